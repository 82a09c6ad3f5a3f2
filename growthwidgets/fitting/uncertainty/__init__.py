"""How sure an estimate is: Wald, profile and bootstrap intervals, and bands."""
