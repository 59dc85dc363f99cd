"""What the virtual analyser's bench is made of."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from ..flaws import Flaws
from ..media import Tube
from ..resonators.coupled import Coupled


class Line(NamedTuple):
    """A guide of `width` × `height` (m), or without them 7 mm coax, and its band (Hz)."""

    width: float | None
    height: float | None
    start: float
    stop: float


_WR90 = Line(22.86e-3, 10.16e-3, 8.2e9, 12.4e9)
# For each model, a line whose band it covers.
LINES = {
    "pna": _WR90,
    "zna": _WR90,
    "ena": _WR90,
    "cmt": _WR90,
    "fieldfox": _WR90,
    "librevna": Line(47.5488e-3, 22.1488e-3, 3.95e9, 5.85e9),
    "hp8720": _WR90,
    "nanovna-h": Line(None, None, 0.1e9, 1.5e9),
    "nanovna-v2": Line(None, None, 0.2e9, 3e9),
}
_COAX = (7e-3, 3.04e-3)
_POSITIVE = ("eps", "conductivity")
_NON_NEGATIVE = ("tan_delta", "noise", "delay")


@dataclass(frozen=True, kw_only=True)
class AnalyserSetup:
    """The truth behind a virtual analyser of this `model`, in SI units.

    eps, tan_delta: of every sample.
    conductivity: of the walls and the shorts.
    noise: the standard deviation of the real and the imaginary part of each reading.
    drift: the fraction by which the tracking grows with each sweep, and the angle that it turns.
    flaws: `directivity`, `port_match` and `tracking` are what its own correction leaves. The kit's
        load reflects the first, and each flange up to half the second. `cable_phase` is the change
        between two mountings. The samples and the shorts have their flaws too.
    delay: how long a sweep takes.
    resonator: what the changer can connect in place of the holder.
    """

    model: str = "pna"
    eps: float = 31.6
    tan_delta: float = 0.017
    conductivity: float = 5.8e7
    noise: float = 2e-4
    drift: float = 2e-6
    flaws: Flaws = field(default_factory=Flaws)
    seed: int = 0
    delay: float = 0.0
    resonator: Coupled | None = None

    def __post_init__(self) -> None:
        self._require("model", self.model in LINES, f"one of {', '.join(LINES)}")
        for name in (*_POSITIVE, *_NON_NEGATIVE, "drift"):
            self._require(name, math.isfinite(getattr(self, name)), "a finite number")
        for name in _POSITIVE:
            self._require(name, getattr(self, name) > 0, "above zero")
        for name in _NON_NEGATIVE:
            self._require(name, getattr(self, name) >= 0, "zero or more")

    @property
    def line(self) -> Line:
        """The line that the holder and the standards are made of."""
        return LINES[self.model]

    @property
    def tube(self) -> Tube:
        """Its cross-section and its metal."""
        line = self.line
        if line.width is None or line.height is None:
            return Tube(*_COAX, self.conductivity, coaxial=True)
        return Tube(line.width, line.height, self.conductivity)

    @property
    def permittivity(self) -> complex:
        """Of every sample."""
        return self.eps * (1 - 1j * self.tan_delta)

    def _require(self, name: str, holds: bool, condition: str) -> None:
        if not holds:
            raise ValueError(
                f"The simulated analyser's {name} must be {condition}, not {getattr(self, name)!r}."
            )
