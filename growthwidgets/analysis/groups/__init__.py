"""Do groups of fish differ in growth, and in which parameters? (Ogle & Isermann 2017)"""

from .compare import compare_groups
from .fit import GroupFit
from .result import GroupComparison

__all__ = ["GroupComparison", "GroupFit", "compare_groups"]
