"""Objectives, and the search for the curve that suits one best. Numbers only: `reporting` puts them into words."""
