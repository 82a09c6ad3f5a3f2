"""The growth plot, and the canvases and marks that all plots are drawn with."""
