"""The panels for tag returns."""
