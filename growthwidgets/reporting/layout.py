"""How every result shows itself: a few blocks, each as plain text or as HTML."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from ..fitting.uncertainty.intervals import Limits
from ..notes import Note
from ..text import Markup, html, html_notes, html_python_notes, html_table, number
from ..wording import for_screen


class Sentence(NamedTuple):
    words: str
    bold: bool = False

    def text(self) -> str:
        return self.words

    def html(self) -> Markup:
        return Markup(f"<p><b>{html(self.words)}</b></p>" if self.bold else f"<p>{html(self.words)}</p>")


class Heading(NamedTuple):
    words: str

    def text(self) -> str:
        return f"\n{self.words}"

    def html(self) -> Markup:
        return Markup(f"<h2>{html(self.words)}</h2>")


class TableBlock(NamedTuple):
    """Its first ``left`` columns are words, and the others are numbers."""

    header: Sequence[object]
    rows: Sequence[Sequence[object]]
    left: int = 1

    def text(self) -> str:
        cells = [[str(cell) for cell in row] for row in (self.header, *self.rows)]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines = []
        for row in cells:
            padded = [cell.ljust(widths[i]) if i < self.left else cell.rjust(widths[i]) for i, cell in enumerate(row)]
            lines.append("  " + "  ".join(padded).rstrip())
        return "\n".join(lines)

    def html(self) -> Markup:
        return html_table(self.header, self.rows, left=self.left)


class Notes(NamedTuple):
    notes: Sequence[str]
    on_data: Sequence[str] = ()

    def text(self) -> str:
        return "\n".join([*(f"Note: {note}" for note in self.notes), *(f"Data: {note}" for note in self.on_data)])

    def html(self) -> Markup:
        return html_python_notes([*self.notes, *(f"Data: {note}" for note in self.on_data)])


Block = Heading | Sentence | TableBlock | Notes


def as_text(blocks: Iterable[Block]) -> str:
    return "\n".join(filter(None, (block.text() for block in blocks)))


def as_html(blocks: Iterable[Block]) -> Markup:
    return Markup("".join(block.html() for block in blocks))


def on_screen(blocks: Iterable[Block]) -> Markup:
    """As HTML for a widget, with symbols for the names of parameters, and notes that name controls."""
    return Markup("".join(map(_for_screen, blocks)))


def _for_screen(block: Block) -> Markup:
    if isinstance(block, Notes):
        return html_notes(block.notes)
    if isinstance(block, Heading | Sentence):
        return block._replace(words=for_screen(block.words)).html()
    header, *rows = (
        [for_screen(cell if isinstance(cell, str) else str(cell)) for cell in row]
        for row in (block.header, *block.rows)
    )
    return TableBlock(header, rows, block.left).html()


class NotedFrame(pd.DataFrame):
    """A DataFrame with the ``notes`` and ``methods`` of any result. It shows the notes beneath itself."""

    @property
    def notes(self) -> tuple[Note, ...]:
        """Anything about this result that needs care."""
        return self.attrs.get("notes", ())

    @property
    def methods(self) -> str:
        """How this result was made, in words for a report, followed by the citation."""
        return self.attrs.get("methods", "")

    def __repr__(self) -> str:
        return as_text([Sentence(super().__repr__()), Notes(self.notes)])

    def _repr_html_(self) -> str:
        return (super()._repr_html_() or "").replace("$", "<span>$</span>") + Notes(self.notes).html()


class Intervals(NotedFrame):
    """A DataFrame of ``estimate``, ``lower`` and ``upper``, with ``notes`` and ``methods``."""

    @classmethod
    def of(cls, limits: Limits, index_name: str, methods: str = "") -> Any:
        columns = {"estimate": limits.estimate, "lower": limits.lower, "upper": limits.upper}
        table = cls(columns, index=pd.Index(limits.labels, name=index_name), dtype=float)
        table.attrs.update(notes=tuple(limits.notes), methods=methods)
        return table


def interval_blocks(table: Intervals) -> list[Block]:
    shown = table.attrs.get("shown_names", {})
    rows = [(shown.get(name, name), *map(number, values)) for name, values in table.iterrows()]
    return [TableBlock(("parameter", *table.columns), rows), Notes(table.notes)]
