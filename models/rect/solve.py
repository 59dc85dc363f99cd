"""The modes of a cross-section at one frequency, by any method."""

import numpy as np

from ..errors import InputError, require_choice
from ..material import Material
from .full_vector import full_vector
from .layout import Layout
from .mode import RectMode, RectModes
from .section import CrossSection

METHODS = ("full-vector",)


def rect_modes(
    section: CrossSection,
    frequency: float,
    *,
    count: int = 4,
    method: str = "full-vector",
    tolerance: float = 1e-5,
) -> RectModes:
    """The first `count` guided modes of `section` at `frequency` in Hz, by falling index."""
    require_choice("method", method, METHODS)
    layout = Layout(section, frequency)
    modes, warnings = full_vector(layout, count, tolerance)
    modes.sort(key=lambda mode: -mode.n_eff)
    return RectModes(
        layout.frequency,
        method,
        float(np.sqrt(layout.cutoff).real),
        tuple(modes[:count]),
        tuple(warnings),
    )


def fundamental_mode(material: Material, width: float, height: float, frequency: float) -> RectMode:
    """The full-vector fundamental mode of a rod in air; sizes in metres, `frequency` in Hz."""
    result = rect_modes(CrossSection.rod(material, width, height), frequency, count=1)
    if not result.modes:
        raise InputError(
            "The fundamental mode is too weakly bound to resolve. Use a larger guide or a higher frequency."
        )
    return result.modes[0]
