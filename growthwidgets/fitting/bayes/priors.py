"""What is known of a parameter before the data are seen."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from ...errors import FitError
from ...models import Parameter
from ...models.maths import Array
from ...text import number

Z95 = float(ndtri(0.975))


class Prior(ABC):
    support: tuple[float, float]

    @abstractmethod
    def log_density(self, values: Any) -> Array: ...

    @abstractmethod
    def at(self, z: Any) -> Any:
        """The value that is as far out in this prior as z is in a standard normal distribution."""

    @abstractmethod
    def z(self, values: Any) -> Array:
        """The inverse of `at`."""

    @property
    @abstractmethod
    def shape(self) -> str:
        """Its name, for a methods statement."""

    def describe(self) -> str:
        return f"{self.shape}, with 95% from {number(self.at(-Z95))} to {number(self.at(Z95))}"


@dataclass(frozen=True)
class Range(Prior):
    """Normal, or normal in the logarithm, with 95% between the ends."""

    low: float
    high: float
    is_lognormal: bool

    @property
    def support(self) -> tuple[float, float]:  # type: ignore[override]
        return 0.0 if self.is_lognormal else -math.inf, math.inf

    @property
    def shape(self) -> str:
        return "lognormal" if self.is_lognormal else "normal"

    def _scaled(self, values: Any) -> Any:
        return np.log(values) if self.is_lognormal else values

    @property
    def _sd(self) -> float:
        return (self._scaled(self.high) - self._scaled(self.low)) / (2 * Z95)

    def at(self, z: Any) -> Any:
        scaled = self._scaled(self.low) + (z + Z95) * self._sd
        return np.exp(scaled) if self.is_lognormal else scaled

    def z(self, values: Any) -> Array:
        return (self._scaled(values) - self._scaled(self.low)) / self._sd - Z95

    def log_density(self, values: Any) -> Array:
        width = self._sd * math.sqrt(2 * math.pi) * (values if self.is_lognormal else 1)
        return -0.5 * self.z(values) ** 2 - np.log(width)


@dataclass(frozen=True)
class Frozen(Prior):
    """A frozen distribution of ``scipy.stats``."""

    distribution: Any

    @property
    def support(self) -> tuple[float, float]:  # type: ignore[override]
        return self.distribution.support()

    @property
    def shape(self) -> str:
        given = [*map(float, self.distribution.args)]
        named = (f"{name}={float(value)!r}" for name, value in self.distribution.kwds.items())
        return f"{self.distribution.dist.name}({', '.join([*map(repr, given), *named])})"

    def at(self, z: Any) -> Any:
        return self.distribution.ppf(ndtr(z))

    def z(self, values: Any) -> Array:
        return np.clip(ndtri(self.distribution.cdf(values)), -8, 8)

    def log_density(self, values: Any) -> Array:
        return self.distribution.logpdf(values)


def as_prior(parameter: Parameter, given: Any) -> Prior:
    """A size or a rate is lognormal, unless the curve lets it be negative and the range reaches 0."""
    if hasattr(given, "logpdf") and hasattr(given, "dist"):
        prior: Prior = Frozen(given)
    else:
        try:
            low, high = map(float, () if isinstance(given, str) else given)
        except (TypeError, ValueError):
            raise FitError(
                f"The prior on {parameter.symbol} cannot be {given!r}. Give the two ends of the range that holds 95% "
                "of it, or a frozen distribution of scipy.stats."
            ) from None
        if not -math.inf < low < high < math.inf or (parameter.positive and low <= 0):
            rule = "two numbers above 0" if parameter.positive else "two finite numbers"
            raise FitError(
                f"The prior on {parameter.symbol} cannot run from {low:g} to {high:g}. Give {rule}, the lower first."
            )
        prior = Range(low, high, parameter.kind in ("size", "rate") and low > 0)
    least, most = parameter.limits
    if not (parameter.period or (prior.at(Z95) > least and prior.at(-Z95) < most)):
        raise FitError(
            f"The prior on {parameter.symbol} does not lie among its possible values, which run from {least:g} to "
            f"{most:g}. Check its numbers."
        )
    return prior
