"""Read a lab's TOML file, and name each of its faults by its line."""

import difflib
import math
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from ..arguments import one_of
from ..data.kinds import AnyData
from ..errors import DataError
from ..fitting.estimate import checked_holds
from ..fitting.sample import Sample
from ..models import Model, as_model
from ..text import listed, quoted
from . import limits
from .answers import Answer, Asks, Setup, answer_from, share_of
from .fish_sources import Fish, from_name, simulated
from .lab import Lab, Question, Tolerance
from .pool import Pool

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

FORMAT = 1
# The explorer's panels, but for those that would replace the student's fish.
PANELS = (
    *("Curve", "Check", "Residuals", "Landscape", "Intervals", "Models", "Groups", "Each group", "Random effects"),
    *("Ages and tags", "Gulland-Holt", "Francis (grotag)", "Ford-Walford", "Exponents", "Sigmoid", "Individuals"),
    *("Readers", "Export"),
)
_NUMBER = (int, float)
_SETUP = {"model": (str, dict), "errors": (str,), "weights": (str,), "fixed": (dict,)}
_OF_LAB = {
    **dict.fromkeys(["title", "about", "background", "data", "mode"], (str,)),
    **dict.fromkeys(["format", "sample"], (int,)),
    **dict.fromkeys(["simulate", "read"], (dict,)),
    "question": (list,),
    **_SETUP,
}
_OF_QUESTION: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(["text", "show", "hint", "reply", "explain", "unit"], (str,)),
    "answer": (str, dict, list, bool, *_NUMBER),
    "within": (str, *_NUMBER),
    "points": _NUMBER,
    "options": (list,),
    "asks": (dict,),
    **_SETUP,
}
_KINDS = {str: "text in quotes", int: "a whole number", float: "a number", dict: "a table in braces", list: "a list"}
_USUAL_TOLERANCE = Tolerance(share=0.02)


class _Faults:
    """Gathers the faults of one part of the file: the head, or a question."""

    def __init__(self, found: list[str], lines: list[str], start: int, name: str = "") -> None:
        self._found = found
        self._lines = lines
        self._start = start
        self._name = name

    @contextmanager
    def at(self, key: str) -> Iterator[None]:
        try:
            yield
        except (ValueError, TypeError, OverflowError, OSError) as error:  # a value of the wrong kind fails in any way
            self.add(key, str(error))

    def add(self, key: str, cause: str) -> None:
        own = (i for i, line in enumerate(self._lines) if re.match(rf"\s*\[?{re.escape(key)}\s*[=\].]", line))
        line = self._start + next(own, 0) + 1
        self._found.append(f"{self._name} (line {line}): {cause}" if self._name else f"Line {line}: {cause}")

    def known(self, entries: dict[str, Any], kinds: dict[str, tuple[type, ...]]) -> dict[str, Any]:
        """The entries that have a known name and a value of its kind."""
        good = {}
        for key, value in entries.items():
            if key not in kinds:
                self.add(key, f"{quoted(key)} is not known here. {_instead_of(key, kinds)}")
            elif type(value) not in kinds[key]:
                wanted = [_KINDS[kind] for kind in kinds[key] if kind in _KINDS]
                self.add(key, f"`{key}` cannot be {quoted(value)}. Write {listed(wanted, 'or')}.")
            else:
                good[key] = value
        return good


def _instead_of(key: str, kinds: dict[str, Any]) -> str:
    if key in _OF_LAB:
        return "Move it above the first [[question]]."
    if close := difflib.get_close_matches(key.lower(), kinds, 1):
        return f"Write `{close[0]}`."
    return f"Use {listed([name for name in kinds if name != 'asks'], 'or')}."


def entries_of(path: Path) -> tuple[dict[str, Any], list[str]]:
    """The file's entries, unchecked, and its lines."""
    try:
        with open(path, "rb") as file:
            content = file.read(limits.LAB_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise DataError(f"The lab {quoted(path)} cannot be opened: {cause}. Check its name and folder.") from None
    if len(content) > limits.LAB_BYTES:
        raise DataError(f"A lab's file may have {limits.LAB_BYTES // 1000} kB, and this is larger. Split it.")
    if content.lstrip().startswith(b"{"):
        raise DataError("This is a hand-in or saved work, and not a lab. Open the lab, and then this file in it.")
    try:
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        return tomllib.loads(text), text.split("\n")
    except UnicodeDecodeError:
        raise DataError("The lab is not plain UTF-8 text. Save it again from a text editor, as UTF-8.") from None
    except (ValueError, RecursionError) as error:
        cause = str(error).replace("(at line", "(line")
        raise DataError(
            f'The lab cannot be read: {cause}. Put text in straight "quotes", write decimals with a point, '
            "and start each question with [[question]]."
        ) from None


def read_lab(source: str | os.PathLike[str]) -> Lab:
    """A `DataError` has a line for each fault."""
    path = Path(source).expanduser()
    written, lines = entries_of(path)
    if type(written.get("format")) is int and written["format"] > FORMAT:
        raise DataError(f"This lab has format {written['format']}, which needs a newer growthwidgets. Upgrade it.")
    starts = [i for i, line in enumerate(lines) if re.match(r"\s*\[\[\s*question\s*\]\]", line)]
    found: list[str] = []
    head = _Faults(found, lines, 0)
    entries = head.known(written, _OF_LAB)
    with head.at("mode"):
        one_of("mode", entries.get("mode", "practice"), ("practice", "assessed"))
    asked = entries.get("question", [])
    if not (0 < len(asked) <= limits.QUESTIONS and all(isinstance(question, dict) for question in asked)):
        head.add("question", f"A lab has 1 to {limits.QUESTIONS} questions. Start each with a line [[question]].")
        asked = []

    fish = pool = None
    with head.at("simulate" if "simulate" in entries else "data"):
        fish = _fish(entries, path.parent)
    with head.at("sample"):
        pool = fish and _pool(fish, entries.get("sample"))
    usual = _setup(entries, fish.setup, fish.data, head) if fish else Setup()
    questions = []
    for index, question in enumerate(asked):
        start, end = [*starts, len(lines)][index : index + 2] if len(starts) == len(asked) else (0, 0)
        faults = _Faults(found, lines[start:end], start, f"Question {index + 1}")
        given = faults.known(question, _OF_QUESTION)
        if fish is not None:
            questions.append(_question(index + 1, start + 1, given, usual, fish.data, faults))
        if "answer" not in question and not ("asks" in question and entries.get("mode") == "assessed"):
            faults.add(
                "answer", 'It has no answer. Add one, such as answer = "K", or answer = "text" to mark it yourself.'
            )
    if found or fish is None or pool is None:
        raise DataError("\n".join(found))
    title = " ".join(entries.get("title", "").split()) or path.name
    return Lab(path, written, title, entries.get("mode") == "assessed", fish, pool, tuple(questions))


def _fish(entries: dict[str, Any], folder: Path) -> Fish:
    if ("data" in entries) == ("simulate" in entries):
        raise DataError('A lab needs either its fish, as in data = "pond.csv", or a [simulate] table. Give one.')
    if "simulate" in entries:
        return simulated(entries["simulate"], entries.get("sample"))
    return from_name(entries["data"], folder, entries.get("read", {}))


def _pool(fish: Fish, sample: int | None) -> Pool:
    if sample is not None and sample < 1:
        raise DataError(f"`sample` cannot be {sample}. Give the number of fish for each student.")
    return Pool(fish.data, sample)


def _model(given: str | dict[str, Any]) -> Model:
    """A name, or a table such as { curve = "von_bertalanffy", L_r = 450 }."""
    chosen: dict[str, Any] = {"curve": given} if isinstance(given, str) else dict(given)
    model = as_model(chosen.pop("curve", "von_bertalanffy"))
    for name, value in chosen.items():
        model = model.with_choice(name, value)
    return model


def _setup(given: dict[str, Any], usual: Setup, data: AnyData, faults: _Faults) -> Setup:
    setup = usual
    with faults.at("errors" if "errors" in given else "weights"):
        errors = given.get("errors", usual.errors)
        weights = given.get("weights", usual.weights)
        sample = Sample.of(data, errors, weights)
        setup = setup._replace(errors=errors, weights=weights)
        if "model" in given:
            with faults.at("model"):
                sample.suited(_model(given["model"]))
                setup = setup._replace(model=_model(given["model"]), fixed=())
    if "fixed" in given:
        with faults.at("fixed"):
            setup = setup._replace(fixed=tuple(sorted(checked_holds(setup.model, given["fixed"]).items())))
    return setup


def _question(number: int, line: int, given: dict[str, Any], usual: Setup, data: AnyData, faults: _Faults) -> Question:
    setup = _setup(given, usual, data, faults)
    if not given.get("text", "").strip():
        faults.add("text", 'It has no text. Add one, as in text = "What is K?".')
    answer = Answer("text")
    within = _USUAL_TOLERANCE
    with faults.at("answer"):
        if "answer" in given:
            answer = answer_from(given["answer"], _options(given), setup, data)
        elif "asks" in given:
            answer = _without_key(given["asks"])
    with faults.at("within"):
        within = _tolerance(given)
    points = given.get("points", 1)
    if not 0 <= points < math.inf:
        faults.add("points", f"`points` cannot be {points}. Give a number from 0 up.")
    panels = {panel.casefold(): panel for panel in PANELS}
    show = panels.get(given.get("show", answer.panel).casefold(), "")
    if not show:
        faults.add("show", f"There is no panel {quoted(given.get('show'))} for a lab. Use {listed(PANELS, 'or')}.")
    answer = replace(answer, unit=given.get("unit", answer.unit))
    words = {name: given.get(name, "").strip() for name in ("text", "hint", "reply", "explain")}
    return Question(number, line, answer=answer, setup=setup, within=within, points=points, show=show, **words)


def _options(given: dict[str, Any]) -> tuple[str, ...]:
    options = tuple(map(str, given.get("options", ())))
    if "options" in given and not 2 <= len(set(options)) == len(options) <= limits.OPTIONS:
        raise DataError(f"Give 2 to {limits.OPTIONS} options, all different.")
    return options


def _without_key(asks: dict[str, Any]) -> Answer:
    """What the students' copy has in place of an answer."""
    one_of("kind", asks.get("kind"), get_args(Asks))
    words: dict[str, Any] = {name: str(asks[name]) for name in ("unit", "remark", "read_off") if name in asks}
    words |= {name: tuple(map(str, asks[name])) for name in ("options", "models") if name in asks}
    return Answer(asks["kind"], **words)


def _tolerance(given: dict[str, Any]) -> Tolerance:
    if "within" not in given:
        return Tolerance() if type(given.get("answer")) is int else _USUAL_TOLERANCE
    within = given["within"]
    if (share := share_of(within)) is not None:
        return Tolerance(share=share)
    if isinstance(within, str) or not 0 <= within < math.inf:
        raise DataError(
            f'`within` cannot be {quoted(within)}. Write a percentage such as "2%", or a number such as 1.5.'
        )
    return Tolerance(amount=within)
