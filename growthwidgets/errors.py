"""The two errors that bad input raises. Each message names the cause and the next step."""

from collections.abc import Iterable
from typing import Any


class DataError(ValueError):
    """A file or table cannot be read as sizes at age, or can be read in several ways.

    Attributes
    ----------
    choices : tuple of dict
        If the error is a question, the arguments of `read` that give each answer. Otherwise empty.
    reader : {"read", "read_tags"} or None
        The function to use instead, if the table holds the other kind of data.
    """

    def __init__(self, *args: object, choices: Iterable[dict[str, Any]] = (), reader: str | None = None) -> None:
        super().__init__(*args)
        self.choices = tuple(choices)
        self.reader = reader


class FitError(ValueError):
    """The model cannot be fitted to these data, or was asked for something that it does not have."""
