"""Lets the browser draw a drag by itself, from tables that Python makes. See docs/architecture.md."""
