"""Which columns of a table hold what."""
