"""Rectangular dielectric guides: full-vector modes, and the methods of Schweig (1982), Part II."""

from .mode import Fields, RectMode, RectModes
from .section import CrossSection, Rectangle
from .solve import METHODS, fundamental_mode, rect_modes

__all__ = [
    "METHODS",
    "CrossSection",
    "Fields",
    "RectMode",
    "RectModes",
    "Rectangle",
    "fundamental_mode",
    "rect_modes",
]
