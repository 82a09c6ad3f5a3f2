"""What a reader must know about some data or a result, and what can be done about it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .wording import Message


@dataclass(frozen=True)
class Remedy:
    """The next step that a note advises, as a change that `GrowthState.apply` makes.

    Attributes
    ----------
    label
        What its button says.
    model, errors, design
        The name of a curve, the name of an error model, and a sampling design; None for no change.
    hold, release
        The values to hold beside those that are held, and the names of the holds to give up.
    leave_out
        The ids of aged fish.
    remark
        What the user should still do, such as type the true value in place of a first one.
    tag_method, ageing_error, priors
        As for `fit`, with None for no change; and priors to add.
    other
        Another remedy for the same note, or None.
    """

    label: str
    model: str | None = None
    errors: str | None = None
    design: Any = None
    hold: Mapping[str, float] = field(default_factory=dict)
    release: tuple[str, ...] = ()
    leave_out: tuple[int, ...] = ()
    remark: str = ""
    tag_method: str | None = None
    ageing_error: float | str | None = None
    priors: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    other: "Remedy | None" = None


class Note(Message):
    """One of the ``notes`` of some data or a result. It is a string, with more for programs to go by.

    Attributes
    ----------
    code : str
        What it is about, such as ``"no_asymptote"``. The words may change between releases, and the code does not.
        Where a result can have several of one kind, a colon and the subject follow, as in ``"no_limit:K"``.
    screen : str
        The wording for a widget, which names controls and not arguments.
    remedy : Remedy or None
        The change that it advises, for `GrowthState.apply`.
    about_data : bool
        Whether it is about the fish, and so holds whichever curve is fitted.

    Examples
    --------
    >>> import growthwidgets as gw
    >>> (note,) = gw.fit(gw.datasets.load("simulated_walleye")).notes
    >>> note.code, note.remedy.label
    ('growing_spread', 'Use proportional errors')
    """

    code: str
    remedy: Remedy | None
    about_data: bool

    def __new__(cls, code: str, text: str, remedy: Remedy | None = None, about_data: bool = False) -> "Note":
        note: Any = super().__new__(cls, text)
        note.code = code
        note.remedy = remedy
        note.about_data = about_data
        return note

    def __deepcopy__(self, memo: Any) -> "Note":
        """pandas copies a table's notes at every step, and a note never changes."""
        return self

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        """For pickling, which restores the attributes afterwards."""
        return self.code, str(self)


def reworded(note: Note, text: str) -> Note:
    """The same note in other words, as with the name of its group in front."""
    return Note(note.code, text, note.remedy, note.about_data)


def without_remedy(note: Note) -> Note:
    """For a note on a fit that the state's choices do not control."""
    return Note(note.code, note, None, note.about_data)


def once(notes: Iterable[Note]) -> tuple[Note, ...]:
    """The first note with each code."""
    first: dict[str, Note] = {}
    for note in notes:
        first.setdefault(note.code, note)
    return tuple(first.values())


def facts_of(notes: Iterable[Note]) -> list[list[str]]:
    """What saved work holds beside the text of each note."""
    return [[note.code, note.screen] for note in notes]


def from_facts(texts: Sequence[str], facts: Sequence[Sequence[str]] | None) -> tuple[Note, ...]:
    """The reverse. A file may hold the texts alone."""
    facts = facts or [("saved", text) for text in texts]
    return tuple(Note(str(code), Message(text, str(screen))) for text, (code, screen) in zip(texts, facts, strict=True))
