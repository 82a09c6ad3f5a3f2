"""Priors, the posterior that they make with a likelihood, and draws from it."""
