"""Three modules solve the Pütter equation. Each one's job is timed here when the others, or SciPy, do it instead.

Times are of the processor. Every line also gives the largest difference in ln size from the module that has the job.
"""

import statistics
import time

import numpy as np
from harness import duration
from scipy.integrate import solve_ivp

import growthwidgets as gw
from growthwidgets.analysis.individuals.curves import log_sizes
from growthwidgets.analysis.plane.cells import Cells
from growthwidgets.fitting.sample import Sample
from growthwidgets.models.maths import stretch
from growthwidgets.models.putter_curve import PutterCurve

SQUARES = Sample.of(gw.datasets.load("walleye_means"), "lognormal", "age").objective
TIMES = SQUARES.age - SQUARES.start
M0, ASYMPTOTE, RATE = 190.0, 2200.0, 0.3
SINGLY = 300  # a loop over curves is timed on this many, and scaled up


def curves(a, d, asymptote=ASYMPTOTE, rate=RATE):
    """a, d, p and q of curves from M0."""
    a, d, asymptote, rate = np.broadcast_arrays(np.atleast_1d(a), d, asymptote, rate)
    q = rate / d * asymptote ** (1 - a - d)
    return np.array([a, d, q * asymptote**d, q])


def putter_curve(a, d, p, q):
    return np.log([PutterCurve.from_pq(0, M0, p, q, a, d)(TIMES) for a, d, p, q in zip(a, d, p, q, strict=True)])


def plane_cells(a, d, p, q):
    """It gives the slopes as well."""
    extent = np.log(ASYMPTOTE / M0)
    g = (p * M0 ** (a - 1) - q * M0 ** (a + d - 1)) * TIMES[-1] / stretch(1 - a, extent)
    x = np.array([np.ones(len(a)), np.log(g), stretch(d, extent) / stretch(d, np.log(p / q) / d - np.log(M0))])
    residuals, _ = Cells(SQUARES, M0, extent, SQUARES.start, a, d).evaluate(x, np.arange(len(a)))
    return residuals.T / np.sqrt(SQUARES.weight / SQUARES.unit) + SQUARES.mean


def individual_curves(a, d, p, q):
    if np.ptp(a) == np.ptp(d) == 0:
        return log_sizes(TIMES, np.log(M0), np.log(p)[:, None], np.log(q)[:, None], a[0], a[0] + d[0])
    pairs = zip(a, d, np.log(p), np.log(q), strict=True)
    return np.array([log_sizes(TIMES, np.log(M0), log_p, log_q, a, a + d) for a, d, log_p, log_q in pairs])


def scipy_system(a, d, p, q):
    """All the curves as one system. LSODA is the quicker for one, and RK45 for many."""

    def slope(t, log_m):
        return p * np.exp((a - 1) * log_m) - q * np.exp((a + d - 1) * log_m)

    method = "LSODA" if len(a) == 1 else "RK45"
    return solve_ivp(slope, TIMES[[0, -1]], np.full(len(a), np.log(M0)), method, TIMES, rtol=1e-8, atol=1e-8).y


def processor_time(solver, values, repeats):
    taken = []
    for _ in range(5):
        start = time.process_time()
        for _ in range(repeats):
            solver(*values)
        taken.append((time.process_time() - start) / repeats)
    return statistics.median(taken)


def compare(job, values, owner, looped=(), calls=None):
    """``calls`` says how many solutions a solver needs for the job, where that is more than one."""
    count, repeats = values.shape[1], 50 if values.shape[1] == 1 else 1
    expected, times = owner(*values), {}
    print(job)
    for solver in dict.fromkeys([owner, putter_curve, plane_cells, individual_curves, scipy_system]):
        some = slice(None, None, count // SINGLY if solver in looped else 1)
        part = values[:, some]
        times[solver] = processor_time(solver, part, repeats) * count / part.shape[1] * (calls or {}).get(solver, 1)
        ratio, difference = times[solver] / times[owner], np.abs(solver(*part) - expected[some]).max()
        print(f"  {solver.__name__}: {duration(times[solver])}, {ratio:.1f}× as long; differs by {difference:.0e}")


def main():
    rng = np.random.default_rng(0)
    compare(f"One curve at {len(TIMES)} ages", curves(0.7, 0.5), putter_curve)
    compare("One curve next to the diagonal, where the walleye's optimum lies", curves(0.685, 1e-4), putter_curve)

    # By forward differences, the curve and its three slopes take four solutions.
    cells = curves(rng.uniform(0, 1, 25_351), rng.uniform(0.05, 2, 25_351))
    differenced = dict.fromkeys([putter_curve, individual_curves, scipy_system], 4)
    compare(
        "25,351 pairs of exponents, with slopes", cells, plane_cells, [putter_curve, individual_curves], differenced
    )

    # With shared exponents the slopes follow from the solution, whichever module gave it.
    fish = curves(0.75, 0.45, ASYMPTOTE * rng.lognormal(0, 0.3, 12_786), RATE * rng.lognormal(0, 0.2, 12_786))
    compare("12,786 fish with the same exponents", fish, individual_curves, [putter_curve])
    compare("100 fish with the same exponents", fish[:, :100], individual_curves)


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        main()
