"""Results in words, tables, scripts and files."""
