"""A rod in a cavity, or a slab in an open resonator."""
