"""The reflection of one load, as read from its standing wave."""

from dataclasses import dataclass

from ..models.units import Hertz, Metres


@dataclass(frozen=True, kw_only=True)
class Reflection:
    """Placeholder fields; the inversion's owner completes this record."""

    sample: str
    frequency: Hertz
    length: Metres | None
    backing: Metres
    guide_wavelength: Metres
    vswr: float | None
    gamma_re: float | None
    gamma_im: float | None
