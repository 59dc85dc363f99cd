"""The standing waves at one frequency, reduced to reflections and their errors."""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np

from ...models.arrays import Floats
from ..findings import Finding
from ..records import Load
from ..reflection import Pattern, Reflection


@dataclass(frozen=True, eq=False, kw_only=True)
class Wave:
    """Each load's Γ over that of the reference short, which is `loads[0]`.

    `magnitude` (NaN if unknown) and `phase` are those of `loads[1:]`; `at_probe` is each load's own
    |Γ|. The errors are matrices by source. Their rows are β, the magnitudes and the phases, and
    each column is the effect of one independent standard error: `own` to this wave, or `common`
    to all the waves that have that source.

    bounded: the magnitudes still hold some of the line's loss.
    walls: their conductivity (S/m) and the uncertainty of its logarithm, if the readings tell.
    """

    loads: tuple[Load, ...]
    phase_constant: float
    magnitude: Floats
    phase: Floats
    at_probe: Floats
    own: dict[str, Floats]
    common: dict[str, Floats]
    patterns: tuple[Pattern | None, ...]
    findings: tuple[tuple[Finding, ...], ...]
    bounded: bool = False
    walls: tuple[float, float] | None = None

    @property
    def frequency(self) -> float:
        """The nominal frequency in Hz."""
        return self.loads[0].frequency

    def at_faces(self, attenuation: float) -> "Wave":
        """The same at the front faces of inserts, in a line of this `attenuation` (Np/m)."""
        length = np.array([load.length or 0.0 for load in self.loads[1:]])
        change = np.diag(np.concatenate(([1], np.exp(-2 * attenuation * length), 1 + 0 * length)))
        change[1 + len(length) :, 0] = -2 * length
        return replace(
            self,
            magnitude=self.magnitude * np.exp(-2 * attenuation * length),
            phase=self.phase - 2 * self.phase_constant * length,
            own={source: change @ errors for source, errors in self.own.items()},
            common={source: change @ errors for source, errors in self.common.items()},
        )

    def mirrored(self) -> "Wave":
        """Very nearly what the same readings give if the scale runs the other way."""
        sign = np.repeat([1.0, -1.0], [1 + len(self.phase), len(self.phase)])[:, None]
        return replace(
            self,
            phase=-self.phase,
            own={source: sign * errors for source, errors in self.own.items()},
            common={source: sign * errors for source, errors in self.common.items()},
        )

    def reflections(self) -> list[Reflection]:
        """A record for each load."""
        errors = np.hstack([*self.own.values(), *self.common.values()])
        u_beta, *u_ratio = np.linalg.norm(errors, axis=1).tolist()
        count = len(self.phase)
        columns = zip(
            [1.0, *self.magnitude.tolist()],
            [0.0, *self.phase.tolist()],
            [0.0, *u_ratio[:count]],
            [0.0, *u_ratio[count:]],
            strict=True,
        )
        return [self._reflection(i, u_beta, *column) for i, column in enumerate(columns)]

    def _reflection(
        self, i: int, u_beta: float, size: float, phase: float, u_size: float, u_phase: float
    ) -> Reflection:
        load, wavelength = self.loads[i], 2 * math.pi / self.phase_constant
        gamma = None if math.isnan(size) else 0 - cmath.rect(size, phase)
        impedance = None if gamma is None or gamma == 1 else (1 + gamma) / (1 - gamma)
        return Reflection(
            sample=load.sample,
            frequency=load.frequency,
            length=load.length,
            backing=load.backing,
            guide_wavelength=wavelength,
            u_guide_wavelength=wavelength * u_beta / self.phase_constant,
            vswr=vswr_of(float(self.at_probe[i])),
            first_minimum=phase % math.tau / (2 * self.phase_constant),
            gamma_re=None if gamma is None else gamma.real,
            gamma_im=None if gamma is None else gamma.imag,
            phase=math.remainder(phase + math.pi, math.tau),
            u_magnitude=None if gamma is None else u_size,
            u_phase=u_phase,
            impedance_re=None if impedance is None else impedance.real,
            impedance_im=None if impedance is None else impedance.imag,
            pattern=self.patterns[i],
            warnings=tuple(each.message for each in self.findings[i]),
        )


def vswr_of(magnitude: float) -> float | None:
    """The VSWR at this |Γ|; None if that is unknown or not below 1."""
    return (1 + magnitude) / (1 - magnitude) if magnitude < 1 else None
