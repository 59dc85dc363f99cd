"""Round step-index fibers, solved exactly at any contrast and loss (Schweig 1982, Part I)."""

from . import approximations
from .bend import FiberBend, fiber_bend, tightest_fiber_bend
from .bend_estimate import bend_loss_estimate, bend_radius_estimate
from .design import FiberBand, FiberDesign, design_fiber, single_mode_band
from .fields import FiberFields, fiber_fields
from .mode import FiberMode
from .solver import fiber_mode, fiber_modes

__all__ = [
    "FiberBand",
    "FiberBend",
    "FiberDesign",
    "FiberFields",
    "FiberMode",
    "approximations",
    "bend_loss_estimate",
    "bend_radius_estimate",
    "design_fiber",
    "fiber_bend",
    "fiber_fields",
    "fiber_mode",
    "fiber_modes",
    "single_mode_band",
    "tightest_fiber_bend",
]
