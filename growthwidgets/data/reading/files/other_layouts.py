"""Text that is not split into cells by a separator, so that an error can say what it is."""

import re
from collections import Counter
from dataclasses import dataclass, field

from growthwidgets.data.reading.files.header_rows import count_numbers, count_roles
from growthwidgets.errors import DataError
from growthwidgets.text import listed, quoted

_FEWEST = 4  # values in a vector, or lines of one width
_WRAPPED = 5  # a long vector is wrapped into lines of at least this many values
_GLUED = 9  # digits in a row that are surely several numbers, if other lines have far fewer


@dataclass
class _Block:
    """Lines of numbers under a label, with the count of numbers on each."""

    label: str
    widths: list[int] = field(default_factory=list)

    @property
    def is_vector(self) -> bool:
        return len(self.widths) == 1 or max(self.widths) == 1


def refuse_stacked_vectors(head: str) -> None:
    """Name a file that gives each variable in turn under a label, as the data of ADMB do."""
    blocks = [block for block in _blocks(head) if sum(block.widths) >= _FEWEST]
    totals = Counter(sum(block.widths) for block in blocks)

    def is_wrapped(block: _Block) -> bool:
        is_header = count_roles(block.label.split()) == 2 or len(block.label.lstrip("#").split()) == block.widths[0]
        return block.widths[0] >= _WRAPPED and totals[sum(block.widths)] > 1 and not is_header

    labels = [block.label for block in blocks]
    is_stacked = len(blocks) > 1 or any(label.startswith("#") for label in labels)
    if not (is_stacked and all(block.is_vector or is_wrapped(block) for block in blocks)):
        return
    shown = listed([quoted(label.lstrip("# ")) for label in labels[:6]], total=len(labels))
    raise DataError(
        f"This file holds stacked vectors, one column of values after another ({shown}), and no table. "
        "Put the ages and the sizes side by side under a header, and save them as CSV."
    )


def _blocks(head: str) -> list[_Block]:
    """Divide lines of numbers at the lines of words; give none if a line mixes them, as a table's rows do."""
    blocks = [_Block("")]
    for line in head.split("\n", 5000)[:5000]:
        cells = re.findall(r"[^\s,;]+", line.partition("#")[0])
        numbers = count_numbers(cells)
        if cells and numbers == len(cells):
            blocks[-1].widths.append(numbers)
            if numbers > 1 and len(blocks[-1].widths) > 2 and not blocks[-1].label.startswith("#"):
                return []
        elif numbers > 1:
            return []
        elif line.strip():
            blocks.append(_Block(line.strip()))
    return blocks


def refuse_fixed_width(head: str, is_ragged: bool) -> None:
    """Name lines whose fields are known only by their positions. Spaces alone would split them wrongly."""
    lines = [line for line in head.split("\n", 200)[:200] if re.search(r"\d", line)]
    if len(lines) < _FEWEST:
        return
    runs = [max(map(len, re.findall(r"\d+", line))) for line in lines]
    is_glued = max(runs) >= _GLUED and len(set(runs)) > 2 and "." not in head[:2000]
    # Padding keeps the fields in place, so the lines are equally long, or a field ends at one position in all.
    ends = Counter(found.end() for line in lines for found in re.finditer(r"\S+", line))
    is_padded = sum("  " in line for line in lines) > len(lines) / 2 and max(ends.values()) > 0.9 * len(lines)
    is_even = max(Counter(map(len, lines)).values()) > 0.9 * len(lines)
    is_unsplit = all(len(line.split()) == 1 for line in lines) and min(runs) > 5
    if is_unsplit or (is_glued and (is_even or is_padded)) or (is_ragged and (is_glued or is_padded)):
        raise DataError(
            f"The lines look fixed-width, with fields known only by their positions, as in {quoted(lines[1])}. "
            "Split them by the positions in the file's description, with a spreadsheet's Text to Columns or "
            "pandas.read_fwf, and save the table as CSV. Or separate the cells, and write NA in empty ones."
        )
