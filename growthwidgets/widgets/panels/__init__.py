"""One analysis each, as in the tabs of the explorer."""
