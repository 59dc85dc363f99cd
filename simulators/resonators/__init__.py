"""Resonators solved apart from the inversion, and benches made of them."""
