"""What users type into boxes: ranges of age, and a length-mass relation."""

import re

import ipywidgets as ipw

from ...data.ages import AgeRange
from ...errors import DataError
from ...typed_numbers import parse

_AGE_RANGE = re.compile(r"(\d+(?:\.\d+)?)\s*(?:\+|[-–]\s*(\d+(?:\.\d+)?))")


def parse_ranges(text: str) -> tuple[AgeRange, ...]:
    """Ranges such as "9-10, 14+", as `merge_ages` takes them."""
    ranges = []
    for part in filter(None, map(str.strip, re.split("[,;]", text))):
        found = _AGE_RANGE.fullmatch(part)
        if not found:
            raise DataError(f"{part!r} is not a range of ages. Type 9-10, or 14+ for all from 14, with commas between.")
        ranges.append((float(found[1]), float(found[2]) if found[2] else None))
    return tuple(ranges)


def write_ranges(ranges: tuple[AgeRange, ...]) -> str:
    return ", ".join(f"{low:.12g}{'+' if high is None else f'-{high:.12g}'}" for low, high in ranges)


class MassRelation(ipw.HBox):
    """The two numbers of g = coefficient · cm^exponent."""

    def __init__(self) -> None:
        boxes = ("0.01", "g ="), ("3", "× cm to the power")
        super().__init__([ipw.Text(text, description=label, continuous_update=False) for text, label in boxes])
        self.add_class("gw-row")

    def read(self) -> tuple[float, float]:
        coefficient, exponent = (parse(box.value) for box in self.children)
        return coefficient, exponent

    def write(self, relation: tuple[float, float]) -> None:
        for box, value in zip(self.children, relation, strict=True):
            box.value = f"{value:.12g}"
