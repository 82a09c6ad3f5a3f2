"""How the standard deviation of sizes depends on the curve f: it is a sum of terms, each times a spread parameter."""

import numpy as np

from ..models.maths import Array


class Constant:
    names: tuple[str, ...] = ("sd",)

    def terms(self, f: Array, ends: Array) -> Array:
        """One for each name, along a new last axis. ``ends`` holds the curve at the youngest and the oldest age."""
        return np.ones((*f.shape, 1))

    def change(self, f: Array, changes: Array, values: Array) -> Array | float:
        """Of the standard deviation at the ages of the data, when f changes and the parameters keep these values."""
        return 0.0

    def least(self, means: Array, sd: float, cv: float) -> Array:
        """The lowest value searched for each parameter, given the data's means and their usual scatter."""
        return np.array([1e-9 * means.max()])


class Proportional(Constant):
    names = ("cv",)

    def terms(self, f: Array, ends: Array) -> Array:
        return f[..., None]

    def change(self, f: Array, changes: Array, values: Array) -> Array:
        return values * changes

    def least(self, means: Array, sd: float, cv: float) -> Array:
        return np.array([1e-9])


class Varying(Constant):
    """Linear in f, between its values at the youngest and the oldest age."""

    names = ("sd_young", "sd_old")

    def terms(self, f: Array, ends: Array) -> Array:
        share = (f - ends[..., :1]) / (ends[..., 1:] - ends[..., :1])
        return np.stack([1 - share, share], axis=-1)

    def change(self, f: Array, changes: Array, values: Array) -> Array:
        rise = f[..., -1:] - f[..., :1]
        share = (f - f[..., :1]) / rise
        moved = changes - (1 - share) * changes[..., :1] - share * changes[..., -1:]
        return (values[..., 1:] - values[..., :1]) * moved / rise

    def least(self, means: Array, sd: float, cv: float) -> Array:
        """Without a limit, a curve through a lone youngest fish would have an infinite likelihood."""
        return 0.02 * np.minimum(sd, cv * means[[0, -1]]) + 1e-9 * means.max()


class VaryingCV(Varying):
    """The coefficient of variation is linear in f, between its values at the youngest and the oldest age."""

    names = ("cv_young", "cv_old")

    def terms(self, f: Array, ends: Array) -> Array:
        return f[..., None] * super().terms(f, ends)

    def change(self, f: Array, changes: Array, values: Array) -> Array:
        cv = (super().terms(f, f[..., [0, -1]]) * values[..., None, :]).sum(axis=-1)
        return cv * changes + f * super().change(f, changes, values)

    def least(self, means: Array, sd: float, cv: float) -> Array:
        return np.full(2, 0.02 * cv + 1e-9)
