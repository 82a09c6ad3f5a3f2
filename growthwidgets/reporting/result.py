"""What every result offers. A download is made from these members alone."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..notes import Note
from ..text import Markup
from .layout import Block, as_html, as_text, on_screen
from .script import Script


class Result:
    """A subclass lists its blocks and its script, and has ``plot``. It then prints, and shows itself in a notebook."""

    if TYPE_CHECKING:  # a subclass may have a field or a property

        @property
        def data(self) -> Any: ...
        @property
        def notes(self) -> tuple[Note, ...]: ...
        @property
        def methods(self) -> str: ...

    def tables(self) -> dict[str, pd.DataFrame]:
        """The numbers to take away, as plain tables by name."""
        raise NotImplementedError

    def to_python(self, data: str = "source") -> str:
        """A short script that repeats the data choices and this result.

        Parameters
        ----------
        data
            Where it finds the fish. With ``"source"``, it reads the file that you read and repeats each step; pasted
            cells and DataFrames are written into it. With ``"script"``, a file's fish are written into it too.
            With ``"file"``, it reads the table of the fish in use that a download has.

        Examples
        --------
        >>> import growthwidgets as gw
        >>> print(gw.fit(gw.datasets.load("turbot"), "gompertz").to_python())
        import growthwidgets as gw
        <BLANKLINE>
        data = gw.datasets.load('turbot')
        fit = gw.fit(data, 'gompertz', errors='normal', weights='fish')
        ...
        """
        return self._script().written(data)

    def _script(self) -> Script:
        raise NotImplementedError

    def _blocks(self) -> Sequence[Block]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return as_text(self._blocks())

    def _repr_html_(self) -> str:
        return as_html(self._blocks())


def script_of(result: Result) -> Script:
    """For a result that is made of others."""
    return result._script()


def result_on_screen(result: Result) -> Markup:
    return on_screen(result._blocks())
