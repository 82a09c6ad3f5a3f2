"""Widgets that set the state: the data, the model and its parameters."""
