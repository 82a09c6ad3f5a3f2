"""The calls that lead from a source to the data."""

from typing import Any, NamedTuple


class Step(NamedTuple):
    """One call, in plain literals, on the way from a file or an example to the present data."""

    call: str
    args: tuple[Any, ...]
    kwargs: dict[str, Any]
