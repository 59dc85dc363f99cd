"""The reflection of one load, as read from its standing wave."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..models.arrays import Floats
from ..models.probe import probe_response
from ..models.units import Hertz, Metres, Volts


@dataclass(frozen=True, kw_only=True)
class Pattern:
    """The curve fitted to one scan, and its noise.

    At the position `centre` the line has Γ = `magnitude` exp(j `phase`). `direction` is +1 if the
    scale rises toward the source. `attenuation` and `tilt`, a slow change of the detector's gain,
    are per metre. The probe's normalised admittance is `conductance` + j `susceptance`. The noise
    has a floor, a fraction of the signal, and a `jitter` of the position. `outliers` index the
    readings that the fit left out. The detector's `compression` is per volt.
    """

    centre: Metres
    direction: int
    guide_wavelength: Metres
    attenuation: float
    magnitude: float
    phase: float
    amplitude: Volts
    tilt: float
    offset: Volts
    detector_law: float
    conductance: float
    susceptance: float
    noise_floor: Volts
    noise_fraction: float
    jitter: Metres
    outliers: tuple[int, ...] = ()
    compression: float = 0.0

    def voltage(self, position: ArrayLike) -> Floats:
        """The fitted detector voltage (V) at each `position` (m) on the scale."""
        along = self.direction * (np.asarray(position) - self.centre)
        response = probe_response(
            along,
            complex(self.attenuation, 2 * math.pi / self.guide_wavelength),
            self.magnitude,
            self.phase,
            complex(self.conductance, self.susceptance),
        )
        level = self.detector_law * response.level + self.tilt * along
        signal = self.amplitude * np.exp(level)
        return self.offset + signal / (1 + self.compression * signal)

    def noise(self, position: ArrayLike) -> Floats:
        """The standard deviation (V) of one reading at each `position` (m)."""
        position, step = np.asarray(position), 1e-6 * self.guide_wavelength
        slope = (self.voltage(position + step) - self.voltage(position - step)) / (2 * step)
        signal = self.voltage(position) - self.offset
        return np.hypot(
            self.noise_floor, np.hypot(self.noise_fraction * signal, self.jitter * slope)
        )

    def residuals(self, position: ArrayLike, voltage: ArrayLike) -> Floats:
        """Each reading less the fit, in units of the noise."""
        return (np.asarray(voltage) - self.voltage(position)) / self.noise(position)


@dataclass(frozen=True, kw_only=True)
class Reflection:
    """One load on the slotted line. None is unknown, as when only minima were read.

    vswr: at the probe, so it includes the line's loss.
    first_minimum: from the plane of the reference short toward the source.
    gamma_re, gamma_im: Γ at that plane, with the line's loss removed; the short itself is −1.
    impedance_re, impedance_im: there too, over the line's own impedance.
    u_magnitude, u_phase: standard uncertainties of |Γ| and of its `phase` in radians.
    pattern: the fitted curve, if the load was scanned.
    """

    sample: str
    frequency: Hertz
    length: Metres | None
    backing: Metres
    guide_wavelength: Metres
    u_guide_wavelength: Metres
    vswr: float | None
    first_minimum: Metres
    gamma_re: float | None
    gamma_im: float | None
    phase: float
    u_magnitude: float | None
    u_phase: float
    impedance_re: float | None
    impedance_im: float | None
    pattern: Pattern | None = field(default=None, repr=False)
    warnings: tuple[str, ...] = ()

    @property
    def gamma(self) -> complex | None:
        """Γ at the plane of the reference short."""
        return None if self.gamma_re is None else complex(self.gamma_re, self.gamma_im or 0.0)

    @property
    def impedance(self) -> complex | None:
        """The normalised impedance at that plane."""
        if self.impedance_re is None:
            return None
        return complex(self.impedance_re, self.impedance_im or 0.0)
