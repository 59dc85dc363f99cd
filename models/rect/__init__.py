"""Rectangular dielectric guides: full-vector modes, and the methods of Schweig (1982), Part II."""

from .band import RectBand, single_mode_band
from .bend import bent_mode, tightest_bend
from .mode import RectFields, RectMode, RectModes
from .section import CrossSection, Rectangle
from .slab import SlabMode, slab_modes
from .solve import fundamental_mode, rect_modes
from .sweep import RectSweep, sweep_modes
from .tracks import Track

__all__ = [
    "CrossSection",
    "RectBand",
    "RectFields",
    "RectMode",
    "RectModes",
    "RectSweep",
    "Rectangle",
    "SlabMode",
    "Track",
    "bent_mode",
    "fundamental_mode",
    "rect_modes",
    "single_mode_band",
    "slab_modes",
    "sweep_modes",
    "tightest_bend",
]
