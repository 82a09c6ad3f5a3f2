"""The three ways in which least squares measures how far a size y lies from the curve f."""

import numpy as np

from ..models.maths import Array


class Normal:
    """y − f."""

    logarithmic = False
    spread_name = "sd"

    def scaled(self, sizes: Array) -> Array:
        """Sizes on the scale on which deviations are measured."""
        return sizes

    def unscaled(self, values: Array) -> Array:
        return values

    def slope(self, sizes: Array) -> Array | float:
        """Of the scaled size by the size."""
        return 1.0

    def weights(self, size: Array, count: Array) -> Array:
        """Of each row's squared deviation."""
        return count

    def log_jacobian(self, size: Array, count: Array) -> float:
        """What turns the log-likelihood of the deviations into that of the sizes."""
        return 0.0

    def centred(self, size: Array, count: Array, fitted: Array) -> Array:
        """Each row's deviation, shifted so that the curve is the best fit to any large resample of them."""
        deviation = self.scaled(size) - self.scaled(fitted)
        return deviation - np.average(deviation, weights=count)

    def with_deviation(self, fitted: Array, deviation: Array) -> Array:
        """The size of a fish that has this deviation."""
        return self.unscaled(self.scaled(fitted) + deviation)

    def summands(self, deviation: Array) -> list[Array]:
        """What `summarised` needs the sums of."""
        return [deviation]

    def summarised(self, fitted: Array, sums: list[Array], count: Array) -> tuple[Array, Array]:
        """The mean and the weight at each age, for resampled fish."""
        return self.scaled(fitted) + sums[0] / count, np.broadcast_to(count, sums[0].shape)

    def band(self, fitted: Array, doubt: Array, scatter: Array) -> tuple[Array, Array]:
        """The ends of a band, from the half-widths for the scaled curve and for the deviations of single fish."""
        half = np.hypot(doubt, scatter)
        return self.with_deviation(fitted, -half), self.with_deviation(fitted, half)


class Lognormal(Normal):
    """ln y − ln f."""

    logarithmic = True

    def scaled(self, sizes: Array) -> Array:
        return np.log(sizes)

    def unscaled(self, values: Array) -> Array:
        return np.exp(values)

    def slope(self, sizes: Array) -> Array:
        return 1 / sizes

    def log_jacobian(self, size: Array, count: Array) -> float:
        return -float((count * np.log(size)).sum())


class Relative(Normal):
    """(f − y)/y, which is resampled as the ratio f/y."""

    spread_name = "cv"

    def weights(self, size: Array, count: Array) -> Array:
        return count / size**2

    log_jacobian = Lognormal.log_jacobian

    def centred(self, size: Array, count: Array, fitted: Array) -> Array:
        ratio = fitted / size
        return ratio * np.average(ratio, weights=count) / np.average(ratio**2, weights=count)

    def with_deviation(self, fitted: Array, deviation: Array) -> Array:
        return fitted / deviation

    def summands(self, deviation: Array) -> list[Array]:
        return [deviation, deviation**2]

    def summarised(self, fitted: Array, sums: list[Array], count: Array) -> tuple[Array, Array]:
        return fitted * sums[0] / sums[1], sums[1] / fitted**2

    def band(self, fitted: Array, doubt: Array, scatter: Array) -> tuple[Array, Array]:
        if not scatter.any():
            return fitted - doubt, fitted + doubt
        half = np.hypot(doubt / fitted, scatter)
        return fitted / (1 + half), fitted / np.maximum(1 - half, 0)
