"""From a file, pasted cells or a DataFrame to a `Table`."""
