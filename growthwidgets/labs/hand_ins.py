"""The file that a student hands in. The browser keeps their progress in the same format."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timezone
from typing import Any

import numpy as np

from ..data.kinds import AnyData, combined, sources_of
from ..data.recipe import same_measurements
from ..data.source import omitted_ids
from ..errors import DataError
from ..widgets.core.choices.priors import checked_priors
from ..widgets.core.saving.curves import curve_entries, curve_from
from ..widgets.core.saving.values import from_json, named_numbers, of_type, to_json
from ..widgets.core.saving.work import method_entries, sample_from, settings_from
from ..widgets.core.snapshot import Snapshot
from . import limits
from .lab import Wording
from .pool import checked_id

FORMAT = 1
ENDING = ".handin.json"
_KIND = "hand-in"
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]")  # in a CSV file, or in UTF-8


@dataclass(frozen=True)
class Response:
    wording: Wording
    given: str | None = None
    curve: dict[str, Any] | None = None  # from `curve_entry`
    outcome: str = ""  # what the student's screen showed; no mark rests on it


@dataclass(frozen=True)
class HandIn:
    lab: str  # its title
    student: str
    fish: str  # their fingerprint
    responses: tuple[Response, ...]
    at: int = 0  # the question on show, from 0
    saved: str = ""  # in UTC, by the student's clock

    @property
    def file_name(self) -> str:
        words = (re.sub(r"\W+", "_", part).strip("_")[:40] for part in (self.lab.lower(), self.student))
        return "-".join(words) + ENDING

    def matching(self, wordings: Sequence[Wording]) -> list[Response | None]:
        """The response to each of these questions, wherever it stood; None for one that the student did not see."""
        unused = list(self.responses)
        found = []
        for wording in wordings:
            response = next((response for response in unused if response.wording == wording), None)
            if response is not None:
                unused.remove(response)
            found.append(response)
        return found

    def to_bytes(self) -> bytes:
        answers = {
            str(number): {"question": r.wording.text, "setup": r.wording.setup, "given": r.given}
            | {"outcome": r.outcome, "curve": r.curve}
            for number, r in enumerate(self.responses, 1)
        }
        saved = datetime.now(timezone.utc).isoformat(timespec="microseconds")
        head = {"format": FORMAT, "kind": _KIND, "lab": self.lab, "student": self.student, "saved": saved}
        return to_json(head | {"fish": self.fish, "at": self.at + 1, "answers": answers})


def read_hand_in(content: bytes, longest: float = limits.ANSWER_CHARACTERS) -> HandIn:
    """``longest`` is the limit on one answer."""
    if len(content) > limits.HAND_IN_BYTES:
        raise DataError(f"It is larger than a hand-in can be, which is {limits.HAND_IN_BYTES >> 20} MB.")
    if not content.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"{"):
        raise DataError(
            "It is not a hand-in. Use the file that the button Hand in gives." if content else "It is empty."
        )
    try:
        return _from_document(from_json(content), longest)
    except DataError:
        raise
    except (ValueError, TypeError, LookupError, RecursionError, OverflowError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:100]
        raise DataError(f"It is damaged or cut short ({cause}). Press Hand in again for a new copy.") from None


def _from_document(document: dict[str, Any], longest: float) -> HandIn:
    if document.get("kind") != _KIND:
        raise DataError("It is not a hand-in, though it may be saved work. Use the file that the button Hand in gives.")
    if of_type(int, document["format"]) > FORMAT:
        raise DataError(f"It has format {document['format']}, which needs a newer growthwidgets. Upgrade to open it.")
    answers = of_type(dict, document["answers"]).values()
    if len(answers) > limits.QUESTIONS:
        raise ValueError("it has more answers than a lab has questions")
    responses = tuple(map(_response, answers))
    if any(len(response.given or "") > longest for response in responses):
        raise DataError(f"An answer is over {limits.ANSWER_CHARACTERS:,} characters long. Shorten it.")
    student = of_type(str, document["student"])
    lab, fish, saved = (_text(document[name]) for name in ("lab", "fish", "saved"))
    return HandIn(lab, student and checked_id(student), fish, responses, of_type(int, document["at"]) - 1, saved)


def read_kept(text: str) -> HandIn:
    """What the browser kept may hold an answer that the student has yet to shorten."""
    return read_hand_in(text.encode("utf-8", "replace"), longest=math.inf)


def _text(value: Any) -> str:
    return _UNWRITABLE.sub("\ufffd", of_type(str, value))


def _response(entry: dict[str, Any]) -> Response:
    wording = Wording(_text(entry["question"]), of_type(str, entry["setup"]))
    given = None if entry["given"] is None else _text(entry["given"])
    curve = None if entry["curve"] is None else of_type(dict, entry["curve"])
    return Response(wording, given, curve, of_type(str, entry["outcome"]))


def curve_entry(now: Snapshot, first: AnyData) -> dict[str, Any] | None:
    """The curve and the choices around it; None once the student has other fish than the ``first``."""
    if not same_measurements(now.data, first):
        return None
    left_out = {kind: list(omitted_ids(source)) for kind, source in sources_of(now.data).items()}
    choices = {"errors": now.errors, "weights": now.weights, "held": now.held, "settings": dict(now.settings)}
    return curve_entries(now.model, now.params, now.curve) | choices | method_entries(now) | {"left_out": left_out}


def snapshot_from(entry: dict[str, Any], data: AnyData) -> Snapshot:
    """The reverse of `curve_entry`, on the fish that the question began with."""
    try:
        with np.errstate(all="ignore"):
            if any(entry["left_out"].values()):
                data = combined(source.without(entry["left_out"][kind]) for kind, source in sources_of(data).items())
            sample = sample_from(data, entry)
            model, params, curve = curve_from(entry, sample.objective.start, (), sample.suited)
            snapshot = Snapshot(sample, model, params, curve).holding(named_numbers(entry["held"]))
        priors = checked_priors(model, entry.get("priors", {}))
        return replace(snapshot, settings=settings_from(entry["settings"]), priors=priors)
    except Exception as error:  # a wrong value fails in whichever code first uses it
        raise DataError(f"A curve in it is damaged ({str(error)[:100]}). Press Hand in again for a new copy.") from None
