"""Cavities with a rod, and the hemispherical open resonator with a slab."""
