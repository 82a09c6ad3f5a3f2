"""A curve for each of many groups."""

from .result import EachFit, fit_each

__all__ = ["EachFit", "fit_each"]
