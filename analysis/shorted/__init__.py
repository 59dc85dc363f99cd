"""The shorted-line method of Roberts and von Hippel, from a slotted line or a one-port sweep."""

from .classical import classical_route
from .one_port import invert_one_port
from .roots import permittivity_roots
from .slotted_line import invert_slotted_line

__all__ = ["classical_route", "invert_one_port", "invert_slotted_line", "permittivity_roots"]
