"""Fits, comparisons and Python's share of a slider move."""

import itertools

import numpy as np
from harness import duration, public, report, seconds, some_of
from scipy.optimize import curve_fit
from support.samples import bertalanffy
from support.widgets import errors, open_tab, slider_rows

import growthwidgets as gw


def dragging(data, model, name, live=False):
    """A function that moves one slider of a full explorer by a step, as the browser's message does."""
    explorer = gw.GrowthExplorer(data, model)
    gw.FitButton(explorer.state).click()
    explorer.state.live = live
    slider = slider_rows(explorer)[name].slider
    places = itertools.cycle(slider.value + slider.step * np.array([*range(1, 20), *range(20, 0, -1)]))
    return lambda: setattr(slider, "value", next(places))


def main():
    walleye = public("WalleyeErie2")
    age, size = walleye.frame["age"].to_numpy(), walleye.frame["size"].to_numpy()
    unchecked = [walleye.restore() for _ in range(200)]  # copies, since data keep their suspect rows
    ours, noted, scipy = seconds(
        lambda: gw.fit(walleye),
        lambda: gw.fit(unchecked.pop()).notes,
        lambda: curve_fit(bertalanffy, age, size, [600, 0.3, -1]),
        rounds=200,
    )
    report("von Bertalanffy fit to 33,734 fish", ours, "curve_fit with good starts", scipy, "must reach 2×")
    report("the same with its notes, on new data", noted, "curve_fit with good starts", scipy, "must reach 1×")

    few = some_of(walleye, 300)
    large, small = seconds(*(dragging(data, "von_bertalanffy", "L_inf") for data in (walleye, few)), rounds=300)
    report("slider move, 33,734 fish", large, "300 fish", small, "must be within 1.5×; aim 2 ms")

    def plain():
        state = gw.GrowthState()
        return [kind(state) for kind in (gw.ModelPicker, gw.ParameterSliders, gw.FitButton, gw.GrowthPlot)]

    whole, core = seconds(gw.GrowthExplorer, plain, rounds=20)
    report("building the explorer", whole, "its first screen alone", core, "aim 1×")

    by_line, by_slider = gw.GrowthExplorer(walleye), gw.GrowthExplorer(walleye)
    grip, slider = open_tab(by_line, "Ford-Walford")._handles[1].mark, slider_rows(by_slider)["L_inf"].slider
    open_tab(by_slider, "Ford-Walford")
    wobble, height, asymptote = itertools.cycle(np.linspace(0.98, 1, 21)), grip.y, slider.value
    drag, move = seconds(
        lambda: setattr(grip, "y", height * next(wobble)),
        lambda: setattr(slider, "value", asymptote * next(wobble)),
        rounds=300,
    )
    assert not errors(by_line)
    report("dragging the Ford-Walford line", drag, "a slider move on that tab", move, "aim 1×")

    for model, name in (
        ("von_bertalanffy", "L_inf"),
        ("gompertz", "K"),
        ("bertalanffy_mass", "rate"),
        ("putter", "a"),
    ):
        (step,) = seconds(dragging(walleye, model, name, live=True), rounds=78)
        report(f"Live step, {model}", step, "a frame at 60 Hz", 1 / 60, "aim 1×")

    (taken,) = seconds(lambda: gw.compare(walleye), rounds=5)
    print(f"compare, all models: {duration(taken)}, or {taken / scipy:.0f} of those curve_fit calls (aim 1 s)")

    rng = np.random.default_rng(0)
    age = rng.uniform(0.5, 15, 10_000)
    table = gw.read(
        walleye.frame[:10_000].assign(age=age, size=bertalanffy(age, 600, 0.3, -1) * rng.lognormal(0, 0.1, 10_000))
    )
    one, move = seconds(lambda: gw.fit(table), dragging(table, "von_bertalanffy", "L_inf"))
    (every,) = seconds(lambda: gw.compare(table), rounds=3)
    print(
        f"10,000 distinct ages: fit {duration(one)} ({one / ours:.1f}× the walleye's), slider move {duration(move)} "
        f"({move / large:.1f}×), compare {duration(every)} ({every / taken:.1f}×)"
    )


if __name__ == "__main__":
    main()
