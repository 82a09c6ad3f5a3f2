"""Lessons: their plans, the widget that asks their questions, and a start page that offers them."""
