"""Models compared by an information criterion."""

from .ranking import compare
from .result import Comparison

__all__ = ["Comparison", "compare"]
