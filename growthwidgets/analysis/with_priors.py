"""What priors add to a study: the posterior of all fish, and of each group alone."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from ..errors import FitError
from ..notes import Note
from ..reporting.layout import Block, Sentence
from ..reporting.result import script_of
from ..text import from_to, number, quoted
from ..wording import sentences
from .fit import Fit
from .posterior import Posterior, posterior_of, posterior_table

_MOST_GROUPS = 60


class WithPriors(NamedTuple):
    posterior: Posterior | None = None
    groups: Mapping[str, Posterior] = {}
    notes: Sequence[Note] = ()
    blocks: Sequence[Block] = ()
    lines: Sequence[str] = ()  # of the script

    @classmethod
    def of(
        cls, fit: Fit, priors: Mapping[str, tuple[float, float]], by_group: bool, size: float | None
    ) -> "WithPriors":
        try:
            found = posterior_of(fit.estimate.sample, fit.model, priors, fit.fixed)
        except FitError as error:
            return cls(notes=[Note("no_posterior", sentences("These results do not use the priors.", error))])
        notes = list(found.notes)
        lines = list(script_of(found).lines)
        blocks = _blocks("The posterior", found, size)
        groups = {}
        if by_group and fit.data.frame["group"].nunique() > _MOST_GROUPS:
            notes.append(
                Note("many_posteriors", f"With over {_MOST_GROUPS} groups, the priors serve all fish together.")
            )
        elif by_group:
            lines.append("posteriors = posterior.each_group()")
            for label, own in found.each_group().items():
                name = f"Group {quoted(label)}"
                if isinstance(own, FitError):
                    notes.append(Note(f"no_posterior:{label}", sentences(f"{name} has no posterior.", own)))
                    continue
                groups[label] = own
                blocks += _blocks(f"{name} alone", own, size)
                on_priors = (note for note in own.notes if note.code in ("prior_conflict", "few_draws"))
                notes += [Note(f"{note.code}:{label}", f"{name}: " + note) for note in on_priors]
        if size is not None and fit.estimate.sample.term("ages"):
            lines.append(f"print(posterior.age_intervals({size!r}))")
        return cls(found, groups, notes, blocks, lines)

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = self.posterior.tables() if self.posterior else {}
        if self.groups:
            each = {label: own.tables()["posterior"] for label, own in self.groups.items()}
            tables["group_posteriors"] = pd.concat(each, names=["group"]).reset_index("group")
        return tables


NO_PRIORS = WithPriors()


def _blocks(title: str, found: Posterior, size: float | None) -> list[Block]:
    blocks: list[Block] = [Sentence(title, bold=True), posterior_table(found)]
    if size is not None and found.drawn.best.sample.term("ages"):
        age, lower, upper = found.age_intervals(size).iloc[0]
        blocks.append(Sentence(f"Size {number(size)} is reached at age {number(age)} ({from_to(lower, upper)})."))
    return blocks
