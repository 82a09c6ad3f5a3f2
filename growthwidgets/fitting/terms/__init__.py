"""Each kind of observation under an error model. A new kind is a `Term` here, and a line in ``sample.TERMS``."""
