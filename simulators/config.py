"""What the virtual bench is made of."""

import cmath
from dataclasses import dataclass, field

from .flaws import Flaws

_CHOICES = {
    "mount": ("wafer", "insert"),
    "scale": ("toward-source", "toward-short"),
    "source": ("e8257d", "sma100b", "smb100a", "hp8350b"),
    "carriage": ("esp300", "esp301", "zaber"),
    "readout": ("sr830", "sr860", "sr865", "34401a", "34461a", "34465a", "keithley2000"),
}
_POSITIVE = ("width", "height", "eps", "line_length", "travel", "detector_law", "multiplier")
_NON_NEGATIVE = ("tan_delta", "noise", "noise_floor", "backlash", "settling", "delay")
_SIGNED = ("offset", "probe_admittance", "drift")


@dataclass(frozen=True, kw_only=True)
class Setup:
    """The truth behind the virtual bench, in SI units. The defaults are KRS-5 wafers in WR-10.

    width, height: of the guide.
    eps, tan_delta: of every sample.
    conductivity: of the walls and the short; may be infinite.
    mount: the reference short stands at a sample's front face ("wafer"), or stays in place
        behind the sample and its backing ("insert").
    scale: which way the carriage's scale rises.
    line_length: from the zero of that scale to the reference short.
    travel: the carriage moves from zero to here.
    detector_law: the power of the field to which the detector's voltage is proportional.
    offset: added to each reading.
    probe_admittance: normalised to the line.
    noise, noise_floor: standard deviations of a reading, as a fraction of it and in volts.
    backlash: how far the probe lags when the carriage moves down its scale.
    settling: how long the source takes to follow a change.
    drift: the fraction by which the signal grows with each reading.
    delay: added to each reading.
    realtime: False makes motion, filters and the source instantaneous.
    multiplier: between the source and the guide.
    serial: serve the carriage and the readout on pseudo-terminals (not on Windows).
    flaws: of the line, the source, the detector and the pieces; none by default.
    """

    width: float = 2.54e-3
    height: float = 1.27e-3
    eps: float = 31.6
    tan_delta: float = 0.017
    conductivity: float = 5.8e7
    mount: str = "wafer"
    scale: str = "toward-source"
    line_length: float = 0.05
    travel: float = 0.02
    detector_law: float = 1.9
    offset: float = 0.0
    probe_admittance: complex = 0.02 + 0.03j
    noise: float = 0.003
    noise_floor: float = 50e-9
    backlash: float = 5e-6
    settling: float = 5e-3
    drift: float = 0.0
    seed: int = 0
    delay: float = 0.0
    realtime: bool = True
    multiplier: int = 6
    source: str = "e8257d"
    carriage: str = "esp300"
    readout: str = "sr830"
    serial: bool = False
    flaws: Flaws = field(default_factory=Flaws)

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            self._require(name, getattr(self, name) in choices, f"one of {', '.join(choices)}")
        for name in (*_POSITIVE, *_NON_NEGATIVE, *_SIGNED):
            self._require(name, cmath.isfinite(getattr(self, name)), "a finite number")
        for name in (*_POSITIVE, "conductivity"):
            self._require(name, getattr(self, name) > 0, "above zero")
        for name in _NON_NEGATIVE:
            self._require(name, getattr(self, name) >= 0, "zero or more")
        if self.scale == "toward-short":
            self._require("travel", self.travel < self.line_length, "less than its line_length")

    def _require(self, name: str, holds: bool, condition: str) -> None:
        if not holds:
            raise ValueError(
                f"The simulated bench's {name} must be {condition}, not {getattr(self, name)!r}."
            )

    def lag(self, seconds: float) -> float:
        """How long something that really takes `seconds` takes on this bench."""
        return seconds if self.realtime else 0.0
