"""Methods in which the wave passes through the sample."""

from .two_port.inversion import invert_two_port

__all__ = ["invert_two_port"]
