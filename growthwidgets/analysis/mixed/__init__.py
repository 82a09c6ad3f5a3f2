"""Any curve, with parameters that vary between fish, cohorts or lakes."""

from .fit import fit_mixed
from .result import MixedFit

__all__ = ["MixedFit", "fit_mixed"]
