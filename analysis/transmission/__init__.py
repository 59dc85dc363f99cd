"""Methods in which the wave passes through the sample."""

from .fabry_perot.inversion import invert_fabry_perot
from .two_port.inversion import invert_two_port

__all__ = ["invert_fabry_perot", "invert_two_port"]
