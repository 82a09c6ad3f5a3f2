"""Random effects by the Laplace approximation, for any model and any number of effects per unit (a fish, or a lake)."""
