"""Saved work: a snapshot as one JSON file, whose format docs/results.md describes."""
