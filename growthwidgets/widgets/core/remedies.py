"""From the remedy of a note to the state's inputs."""

from typing import Any

from ...data.first_designs import with_design
from ...data.kinds import leading_source, with_source
from ...notes import Remedy
from .snapshot import Snapshot


def changes_for(remedy: Remedy, now: Snapshot) -> dict[str, Any]:
    """The arguments of `GrowthState.update`."""
    changes: dict[str, Any] = {}
    for name in "model", "errors", "tag_method", "ageing_error":
        if getattr(remedy, name):
            changes[name] = getattr(remedy, name)
    if remedy.priors:
        changes["priors"] = {**now.priors, **remedy.priors}
    if remedy.hold or remedy.release:
        kept = {name: value for name, value in now.held.items() if name not in remedy.release}
        changes["fixed"] = kept | dict(remedy.hold)
    if remedy.design is not None:
        changes["data"] = with_source(now.data, with_design(leading_source(now.data), remedy.design))
    if remedy.leave_out:
        changes["data"] = with_source(now.data, leading_source(now.data).without(remedy.leave_out))
    return changes
