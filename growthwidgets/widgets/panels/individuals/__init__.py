"""The widget for individual growth."""

from .individuals_panel import IndividualsPanel

__all__ = ["IndividualsPanel"]
