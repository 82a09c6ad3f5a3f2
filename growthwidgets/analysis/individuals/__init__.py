"""Every fish its own Pütter curve, from a correlated population."""

from .fit import fit_individuals
from .result import IndividualsFit

__all__ = ["IndividualsFit", "fit_individuals"]
