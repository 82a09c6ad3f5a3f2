"""The students' copy of a lab. That of an assessed lab has no answers, and none has a simulated truth."""

import json
from importlib.resources import files
from typing import Any

from ..fitting.sample import Sample
from ..widgets.core.saving.work import Work, to_bytes
from ..widgets.core.snapshot import Snapshot
from .lab import ENDING, Lab, Question
from .lab_file import FORMAT

COPY_MARK = "# The students' copy of a lab for growthwidgets."
_SEEN_IN_ASSESSMENT = ("text", "points", "model", "errors", "weights", "fixed")


def starter() -> bytes:
    return files(__package__).joinpath("starter.lab.toml").read_bytes()


def handout_files(lab: Lab) -> dict[str, bytes]:
    """By their names. The lab is written anew, since the teacher's comments may hold answers too."""
    head: dict[str, Any] = {"format": FORMAT} | lab.written | {"title": lab.title}
    questions = head.pop("question")
    data_files = {}
    if lab.fish.table_file is not None:
        data_files[lab.fish.table_file.name] = lab.fish.table_file.read_bytes()
    elif not lab.fish.is_example:
        head.pop("simulate", None)
        name = head.setdefault("data", f"{lab.stem}.growth.json")
        data_files[name] = _plain_work(lab)
    if lab.is_assessed:
        questions = [_without_key(question, own) for question, own in zip(lab.questions, questions, strict=True)]
    parts = [COPY_MARK, _lines(head), *(f"[[question]]\n{_lines(question)}" for question in questions)]
    return {lab.stem + ENDING: "\n".join(parts).encode(), **data_files}


def _plain_work(lab: Lab) -> bytes:
    """The fish and how they are to be fitted, with an unfitted curve."""
    model, errors, weights, fixed = lab.fish.setup
    start = Snapshot.rough(Sample.of(lab.pool.whole, errors, weights), model).holding(dict(fixed))
    return to_bytes(Work(start, live=False))


def _without_key(question: Question, written: dict[str, Any]) -> dict[str, Any]:
    answer = question.answer
    asks = {name: getattr(answer, name) for name in ("unit", "options", "models", "remark", "read_off")}
    entries = {name: written[name] for name in _SEEN_IN_ASSESSMENT if name in written}
    return entries | {"show": question.show, "asks": {"kind": answer.asks} | {k: v for k, v in asks.items() if v}}


def _lines(entries: dict[str, Any]) -> str:
    return "".join(f"{name} = {_toml(value)}\n" for name, value in entries.items())


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (
            f"{key if key.isascii() and key.isidentifier() else _toml(key)} = {_toml(item)}"
            for key, item in value.items()
        )
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, str | bool):  # JSON writes these as TOML does, but for one control character
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return str(value)
