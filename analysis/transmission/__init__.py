"""Methods in which the wave passes through the sample."""

from .fabry_perot.inversion import invert_fabry_perot

__all__ = ["invert_fabry_perot"]
