"""From probe scans and hand readings to reflections."""

from .line import Line
from .live_fit import PatternFit, fit_pattern
from .reading import read_waves, reflections
from .slips import frequency_slip
from .wave import Wave

__all__ = [
    "Line",
    "PatternFit",
    "Wave",
    "fit_pattern",
    "frequency_slip",
    "read_waves",
    "reflections",
]
