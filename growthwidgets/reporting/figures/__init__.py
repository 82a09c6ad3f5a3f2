"""Results as matplotlib figures. These modules load matplotlib, so import them only where a figure is made."""
