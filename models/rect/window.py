"""Where to look at a mode's fields."""

import numpy as np

from ..arrays import Floats
from .section import CrossSection


def field_window(section: CrossSection, points: int) -> tuple[Floats, Floats]:
    """The centres of `points` cells along x and y, in metres, over the core and a margin."""
    (left, right), (bottom, top) = section.core_box
    margin = 0.6 * np.sqrt((right - left) * (top - bottom))
    floor = bottom - margin if section.ground is None else max(bottom - margin, section.ground)
    centres = (np.arange(points) + 0.5) / points
    x = left - margin + (right - left + 2 * margin) * centres
    return x, floor + (top + margin - floor) * centres
