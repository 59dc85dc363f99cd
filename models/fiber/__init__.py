"""Round step-index fibers, solved exactly at any contrast and loss (Schweig 1982, Part I)."""

from .mode import FiberMode
from .solver import fiber_mode, fiber_modes

__all__ = ["FiberMode", "fiber_mode", "fiber_modes"]
