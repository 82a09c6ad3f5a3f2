"""The Ford-Walford method (Krüger 1967)."""

from .method import FordWalford, ford_walford

__all__ = ["FordWalford", "ford_walford"]
