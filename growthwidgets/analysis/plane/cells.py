"""The Pütter curve and its slopes for thousands of exponent pairs at once.

In the coordinates of `putter_coordinates`, x = ln(m/base) obeys dx/dt = G·e^((a−1)x)·B(x), where the factor
B = 1 − κ·stretch(d, x)/stretch(d, extent) vanishes at the asymptote X. As for a single curve, time is integrated
over a variable s that follows x far from X and −ln(X − x) near it, and the table is read backwards. The integrand
changes by about one e-fold per unit of s whatever the parameters, so one step size bounds the error for all cells
(about 1e-7), with no stiffness. The slopes then cost next to nothing:

    ∂x/∂x0 = f(x)/f(x0)      ∂x/∂ln G = t·f(x)      ∂x/∂κ = −f(x)·∫(1/B − 1)/κ dt      with f = dx/dt
"""

import numpy as np

from ...fitting.least_squares import LeastSquares
from ...models.maths import Array, stretch, unstretch
from ...models.putter_coordinates import LOG_G_LIMIT, least_start, start_power

_STEP = 0.75
_TAIL = 10.0  # of s beyond s_turn, where it begins to follow −ln(X − x); then the gap closes at a constant rate
_MARGIN = 3.0  # e-folds above the largest mean, beyond which no curve is integrated
_LEAST_KAPPA = 1e-9  # stands in for no asymptote
_INNER = 0.5 - 0.05**0.5, 0.5 + 0.05**0.5  # of the four-point Lobatto rule, with weights 1, 5, 5, 1 over 12
_CACHE_SIZED = 24_000  # numbers in one working array


class Cells:
    """Exponent pairs (a, d = b − a), each with its own least-squares problem in (start, log_g, kappa)."""

    def __init__(self, squares: LeastSquares, base: float, extent: float, start: float, a: Array, d: Array) -> None:
        self.squares = squares
        self.base = base
        self.extent = extent
        self.a = a
        self.d = d
        self.times = (squares.age - start)[:, None]
        self.power = start_power(a)
        self.norm = squares.unit
        self.span = float(self.times[-1, 0])
        ones = np.ones(len(a))
        self.lower = np.array([least_start(self.power), -LOG_G_LIMIT * ones, _LEAST_KAPPA * ones])
        self.upper = np.array([np.inf, LOG_G_LIMIT, np.inf])

    def shape(self, x: Array, rows: np.ndarray | slice) -> tuple[Array, Array, Array]:
        """x0, G and X."""
        a = self.a[rows]
        d = self.d[rows]
        top = unstretch(d, stretch(d, self.extent) / x[2])
        return np.log(x[0]) / self.power[rows], np.exp(x[1]) * stretch(1 - a, self.extent) / self.span, top

    def parameters(self, x: Array) -> tuple[Array, Array, Array]:
        """m0, p and q."""
        a = self.a
        d = self.d
        (x0, G, _) = self.shape(x, slice(None))
        scaled_kappa = np.where(x[2] > _LEAST_KAPPA, x[2], 0) / stretch(d, self.extent)
        q = G * scaled_kappa / np.where(d > 0, d, 1) * self.base ** (1 - a - d)
        p = G * self.base ** (1 - a) + q * np.where(d > 0, self.base**d, np.log(self.base))
        return self.base * np.exp(x0), p, q

    def evaluate(self, x: Array, rows: np.ndarray) -> tuple[Array, Array]:
        """Residuals and slopes, as `minimise_many` wants them. Cells that need equally long tables go together."""
        a = self.a[rows]
        d = np.maximum(self.d[rows], 1e-200)
        (x0, G, top) = self.shape(x, rows)
        scale = np.maximum(np.maximum(np.abs(1 - a), d), 1)
        first = scale * x0 - np.log(-np.expm1(-scale * (top - x0)))
        highest = self.extent + _MARGIN
        last = np.where(top < highest, scale * top + _TAIL, scale * highest)
        last = np.maximum(last, first + _STEP)
        panels = np.ceil(np.nan_to_num((last - first) / _STEP, nan=1, posinf=1)).astype(int)
        order = np.argsort(panels, kind="stable")
        columns = np.array([a, d, scale, top, G, first, last])
        found = np.empty((4, len(self.times), len(rows)))
        done = 0
        while done < len(rows):
            size = max(16, _CACHE_SIZED // (3 * max(panels[order[done]], len(self.times))))
            some = order[done : done + size]
            found[:, :, some] = _solve(self.times, panels[some[-1]], *columns[:, some])
            done += size
        log_size = found[0]
        slopes = found[1:]
        slopes[0] /= x[0] * self.power[rows]
        slopes[2] /= x[2]
        root = np.sqrt(self.squares.weight / self.norm)[:, None]
        if self.squares.deviations.logarithmic:
            return root * (log_size + np.log(self.base) - self.squares.mean[:, None]), root * slopes
        sizes = self.base * np.exp(log_size)
        return root * (sizes - self.squares.mean[:, None]), root * sizes * slopes


def _solve(
    t: Array, panels: int, a: Array, d: Array, scale: Array, top: Array, G: Array, first: Array, last: Array
) -> tuple[Array, Array, Array, Array]:
    """x at the times t, and its slopes by x0, by ln G and by ln κ."""
    s_turn = scale * top
    full = np.expm1(-d * top)
    cells = np.arange(len(a))
    step = (last - first) / panels
    per_scale = 1 / scale
    unit = 1 / (scale * G)

    def at(s: Array) -> tuple[Array, Array, Array, Array]:
        """x, ds/dx over scale, dt/ds, and dI/ds, where I = ∫(1/B − 1) dt."""
        z = np.exp(s - s_turn)
        x = (s - np.log1p(z)) * per_scale
        inverse_B = full / np.expm1(d * (x - top))
        z += 1
        dt_ds = np.exp((1 - a) * x) * unit * inverse_B / z
        return x, z, dt_ds, (inverse_B - 1) * dt_ds

    def lobatto(left: Array, inner: Array, right: Array, width: Array) -> Array:
        return (left + right + 5 * (inner[0] + inner[1])) * (width / 12)

    places = np.arange(panels + 1)
    _, z, dt_ds, dI_ds = at(first + step * np.concatenate([places, *(places[:-1] + u for u in _INNER)])[:, None])
    elapsed, integral = np.zeros((2, panels + 1, len(a)))
    for values, total in (dt_ds, elapsed), (dI_ds, integral):
        inner = values[panels + 1 :].reshape(2, panels, -1)
        np.cumsum(lobatto(values[:panels], inner, values[1 : panels + 1], step), axis=0, out=total[1:])
    initial = per_scale / (z[0] * dt_ds[0])

    # Within its panel, a first guess takes dt/ds as exponential; one Newton step, to second order, finishes.
    inside = np.minimum(t, elapsed[-1])
    panel = (elapsed[1:-1, None] <= inside).sum(axis=0, dtype=np.int16).astype(np.intp)
    here = panel * len(a) + cells
    beyond = (panel + 1) * len(a) + cells
    left = dt_ds.take(here)
    wanted = inside - elapsed.take(here)
    ratio = dt_ds.take(beyond) / left
    ratio[ratio == 1] += 1e-12
    log_slope = np.log(ratio) / step
    width = np.log1p((ratio - 1) * wanted / (elapsed.take(beyond) - elapsed.take(here))) / log_slope
    s = first + step * panel
    _, _, dt_ds_inside, dI_ds_inside = at(s + width * np.array([*_INNER, 1.0])[:, None, None])
    correction = (wanted - lobatto(left, dt_ds_inside, dt_ds_inside[2], width)) / dt_ds_inside[2]
    s += width + correction * (1 - log_slope * correction / 2)
    x, z, final, _ = at(s)
    dx_dt = per_scale / (z * final)
    within = lobatto(dI_ds.take(here), dI_ds_inside, dI_ds_inside[2], width)
    by_kappa = -dx_dt * (integral.take(here) + within + correction * dI_ds_inside[2])

    if (late := t > elapsed[-1]).any():
        closing = np.exp((inside - t) / final)
        x = np.where(late, np.where(last >= s_turn + _TAIL, top - (top - x) * closing, np.inf), x)
        dx_dt = dx_dt * closing
    return x, dx_dt / initial, t * dx_dt, by_kappa
