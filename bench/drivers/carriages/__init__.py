"""Motion controllers that move the probe."""
