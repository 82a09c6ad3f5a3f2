"""The data loader and its forms."""
