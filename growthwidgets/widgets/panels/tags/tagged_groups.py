"""Do the groups of tagged fish differ? The panel for groups shows this while the data have tags."""

from functools import partial
from typing import Any

from ....analysis.groups import compare_groups
from ...core.panel import Panel
from ...core.snapshot import Snapshot
from ...core.state import GrowthState
from ..finished import Finished, FinishedView


def _compared(now: Snapshot) -> Finished:
    return Finished.of(compare_groups(now.data, now.model, fixed=now.held, **now.sample.arguments), "groups", {})


class TaggedGroups(Panel):
    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._view = FinishedView()
        super().__init__(state, [self.status_bar, self._view], **kwargs)

    def refresh(self) -> None:
        now = self.state.snapshot
        if self.inputs_differ(now.fit_inputs):
            work = partial(_compared, now)
            self.run_job("Fitting the nested models", work, self._view.show, patience=0, results=self._view)
