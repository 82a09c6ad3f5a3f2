"""Tagged fish as segments laid along the curve. The growth plot shows this while the data have tags."""

from typing import Any

import ipywidgets as ipw
import numpy as np
import traitlets

from ...data.kinds import combined, sources_of, with_source
from ...text import html, number
from ..core import theme
from ..core.layout import button, row, show, styled
from ..core.panel import NESTED, SAMPLE, Panel
from ..core.snapshot import Snapshot
from ..core.state import GrowthState, store_of
from ..preview.control import Control
from ..preview.drawing import Drawing
from ..preview.previews import discard_tables, preview
from .canvas import Canvas, Swarm, age_label, band, extent, points, size_label, sticks
from .cloud import cloud_of, thin
from .gauge import Gauge
from .handle import Handle, draw
from .posterior_layer import PosteriorSlot, top_with_prior
from .row_words import row_places, row_words, size_words

_MOST_SEGMENTS = 500


class TagPlot(Panel):
    """Each fish starts where the curve has its size at release, and so slides as the curve changes."""

    data_kinds = ("tags", "joint")

    def __init__(self, state: GrowthState, **kwargs: Any) -> None:
        self._figure = figure = Canvas(390)
        self._own_curves = figure.area(theme.VERMILION, "95% of the fish's own curves", 0.13)
        self._aged = Swarm(figure, theme.ORANGE, "aged fish", opacity=0.7)
        self._segments = figure.line(theme.BLUE, "release to recapture", 1.2, opacities=[0.7])
        self._ends = Swarm(figure, theme.BLUE, width=5, opacity=0.7)
        self._guide = figure.line(theme.GREEN, width=1.5, style="dashed")
        self._curve = figure.line(theme.VERMILION, "curve", width=3.5)
        self._ring = figure.ring()
        self._selected: int | None = None  # among the fish that are drawn: the tagged, and then the aged
        figure.on_click(self.as_handler(self._select))
        self._asymptote = Handle(self, figure, theme.GREEN, self._drag_asymptote, "y")
        self._caption = styled(ipw.HTML(), "gw-small", "gw-grow")
        self._restore = button("Bring all back", self.as_handler(self._bring_back))
        self._leave = button("Leave out", self.as_handler(self._leave_out))
        gauge = Gauge(state, **NESTED)
        self._posterior = PosteriorSlot(self, figure)
        beneath = row(self._caption, self._leave, self._restore)
        super().__init__(state, [gauge, figure, self._posterior, beneath, self.status_bar], **kwargs)
        traitlets.dlink((self, "active"), (gauge, "active"))
        preview(self, self._drawing, self._controls)

    @property
    def _tags(self) -> Any:
        return sources_of(self.state.data)["tags"]

    def refresh(self) -> None:
        changed = self.state_changes
        now = self.state.snapshot
        if "data" in changed:
            self._choose_fish()
        if "priors" in changed and not self._posterior.dragging:
            changed |= {"fitted"}  # as after a fit, the axes make room
        if changed & {"data", "fitted"} or ("model" in changed and now.model.parameters != self._framed):
            self._frame()
        if changed & (SAMPLE | {"params", "model", "fitted"}):
            self._draw()

    def _choose_fish(self) -> None:
        tags = self._tags
        ages = sources_of(self.state.data).get("ages")
        rows = tags.frame
        rows = rows.iloc[thin(rows["release"].to_numpy(), rows["recapture"].to_numpy(), _MOST_SEGMENTS)]
        self._ids = rows.index
        self._release, self._recapture, self._time = rows[["release", "recapture", "time"]].to_numpy().T
        self._aged_ids = np.empty(0, dtype=int)
        self._aged_at = np.empty(0), np.empty(0)
        if ages is not None:
            cloud = cloud_of(ages)
            self._aged_ids = ages.rows.used.index.to_numpy()[cloud.positions]
            self._aged_at = cloud.x, cloud.y
        self._aged.place(*self._aged_at)
        left_out = len(tags.omitted) + (0 if ages is None else len(ages.rows.omitted))
        words = "Each fish starts on the curve at its size at release, and its dot is the recapture."
        if len(rows) < tags.n:
            words += f" {len(rows):,} of {tags.n:,} are drawn; all are fitted."
        hint = f"<b>{left_out:,} left out.</b>" if left_out else "Click a dot to select it."
        self._summary = f"<b>{html(tags.name)}</b>: {words} {hint}"
        self._selected = None
        show(self._restore, left_out)

    def _starts(self, now: Snapshot) -> Any:
        with np.errstate(all="ignore"):
            return now.curve.ages_to_draw_at(self._release, now.objective.means)

    def _frame(self) -> None:
        """Axes stay still during a drag."""
        now = self.state.snapshot
        self._framed, starts = now.model.parameters, self._starts(now)
        ages = np.concatenate([[0.0], starts, starts + self._time])
        top = max(self._release.max(), self._recapture.max())
        if len(self._aged_ids):
            aged = now.sample.squares.rows
            ages = np.append(ages, aged.age)
            top = max(top, aged.size.max())
        if now.curve.asymptote < 1.6 * top:
            top = max(top, now.curve.asymptote)
        top = top_with_prior(now, top)
        self._figure.frame(extent(ages, 0.06), (0, 1.15 * top), age_label(now.data), size_label(now.data))
        self._posterior.follow_axes()
        discard_tables(self.state)

    def _draw(self) -> None:
        draw(self._drawing(self.state.snapshot), self._asymptote)
        self._describe_selected()

    def _drawing(self, now: Snapshot) -> Drawing:
        (left, right) = self._figure.limits("x")
        top = self._figure.limits("y")[1]
        grid = np.linspace(left, right, 140)
        starts = self._starts(now)
        i = self._selected
        ends = starts + self._time
        level = now.curve.asymptote
        parameter = now.model.asymptote_parameter()
        guide = points()
        asymptote = None
        if parameter and 0 < level <= top:
            guide = points((left + 0.38 * (right - left), right), (level, level))
            asymptote = left + 0.45 * (right - left), level, parameter.symbol
        sizes = now.sizes(grid)
        own_curves = points(display_legend=False)
        if reach := now.sample.term("tags").own_curves(now.curve):
            own_curves = band(self._figure, grid, *np.outer(reach, np.maximum(sizes, 0)), display_legend=True)
        return {
            self._own_curves: own_curves,
            self._curve: points(grid, self._figure.clip(sizes)),
            self._segments: points(sticks(starts, ends), sticks(self._release, self._recapture)),
            self._ends.mark: self._ends.traits_at(ends, self._recapture),
            self._ring: points() if i is None else points(*(values[[i]] for values in self._dots(ends))),
            self._guide: guide,
            self._asymptote.mark: Handle.traits_at(asymptote),
        }

    def _controls(self) -> list[Control]:
        parameter = self.state.model.asymptote_parameter()
        top = self._figure.limits("y")[1]
        return [Control(self._asymptote.mark, "y", parameter.name, (top / 100, top))] if parameter else []

    def _drag_asymptote(self, _: float, y: float) -> None:
        parameter = self.state.model.asymptote_parameter()
        top = self._figure.limits("y")[1]
        if parameter:
            store_of(self.state).move({parameter.name: min(max(y, top / 100), top)})

    def _dots(self, ends: Any) -> tuple[Any, Any]:
        """The ages and the sizes of all that can be selected, given the ages at recapture."""
        return np.append(ends, self._aged_at[0]), np.append(self._recapture, self._aged_at[1])

    def _select(self, x: float, y: float) -> None:
        ends = self._starts(self.state.snapshot) + self._time
        self._selected = self._figure.nearest(*self._dots(ends), (x, y))
        self._draw()
        discard_tables(self.state)

    def _describe_selected(self) -> None:
        i = self._selected
        tags = self._tags
        show(self._leave, i is not None)
        if i is None:
            self._caption.value = self._summary
            return
        if i < len(self._ids):
            (line,) = row_places(tags, self._ids.to_numpy()[[i]])
            growth = f"{number(self._release[i])} to {size_words(tags, self._recapture[i])}"
            words = f"{line.capitalize()}: {growth} in {number(self._time[i], 3)} years"
        else:
            (words,) = row_words(self.state.data.ages, self._aged_ids[[i - len(self._ids)]])
        self._caption.value = f'<span role="status">Selected: <b>{html(words)}</b></span>'

    def _leave_out(self) -> None:
        data = self.state.data
        if self._selected is None:
            return
        if self._selected < len(self._ids):
            fewer = self._tags.without(self._ids[self._selected])
        else:
            fewer = data.ages.without(int(self._aged_ids[self._selected - len(self._ids)]))
        self.state.data = with_source(data, fewer)

    def _bring_back(self) -> None:
        self.state.data = combined(source.restore() for source in sources_of(self.state.data).values())
