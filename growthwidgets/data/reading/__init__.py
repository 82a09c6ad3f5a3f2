"""From bytes to a table (`files`), to its chosen columns (`columns`), to values and `GrowthData`."""
