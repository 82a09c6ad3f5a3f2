"""Numbers as people type them."""

import re

from .errors import FitError

_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_LEAD_IN = re.compile(r"^[^=≈~]*[=≈~]|^(?:about|approx\.?|ca\.?) ")  # as in "K = 0.3"
# After the number: "mm", "/yr", " per year", " y⁻¹" or " yr^-1". An exponent such as that of 2e-3 is no unit.
_UNIT = re.compile(r"(?<=\d)\s*(?![eE][-+]?\d)/?\s*(?:[^\W\d]|%)+(?: [^\W\d]+)?(?:⁻¹|\^?-1)?\.?$")
_LONGEST_ANSWER = 100


def parse(text: str) -> float:
    """A typed number. A comma is a decimal mark unless that is in doubt, as in 1,234."""
    cleaned = text.strip().replace("−", "-").replace(" ", "")
    whole, comma, rest = cleaned.partition(",")
    if comma and len(rest) == 3 and rest.isdigit() and whole.lstrip("-") not in ("", "0"):
        raise FitError(f"{text} could be {whole}{rest} or {whole}.{rest}. Type one of those.")
    try:
        top, slash, bottom = cleaned.replace(",", ".").partition("/")
        return float(top) / (float(bottom) if slash else 1)
    except (ValueError, ZeroDivisionError):
        raise FitError(f"{text!r} is not a number. Type one such as 0.25 or 2/3.") from None


def parse_answer(typed: str, unit: str, near: float) -> float:
    """A student's answer, which may carry its name and unit.

    2,200 may be 2200 or 2.2. They lie so far apart that the student can only mean the one ``near`` the right answer.
    """
    if len(typed) > _LONGEST_ANSWER:
        raise FitError("That is too long for a number. Type one such as 0.25 or 2/3.")
    typed = _UNIT.sub("", _LEAD_IN.sub("", typed.strip()).removesuffix(unit)).strip()
    if not typed:
        raise FitError("Type a number in the box first.")
    if not _THOUSANDS.fullmatch(typed):
        return parse(typed)
    readings = [float(typed.replace(",", ""))]
    if typed.count(",") == 1 and "." not in typed:
        readings.append(float(typed.replace(",", ".")))
    return min(readings, key=lambda reading: abs(reading - near))
