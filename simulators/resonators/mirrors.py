"""A hemispherical open resonator as layers of a line, with a Gaussian beam's phase after them.

Plane waves of the beam's mean slope cross the layers, which gives the phase and the spreading that
the slab adds. Each mirror's loss follows from moving it.
"""

from dataclasses import dataclass

import numpy as np

from .mode import Mode, complex_root

_STEP = 1e-6


@dataclass(frozen=True)
class Mirrors:
    """The `curvature` radius and `spacing` in metres, the empty resonance's `order`, and the air
    `gap` under the slab."""

    curvature: float
    spacing: float
    order: int
    gap: float = 0.0

    def mode(self, size: float, eps: complex) -> Mode:
        """The resonance nearest to the empty one, with a slab of this thickness."""
        start = (self.order + 0.3) * np.pi / self.spacing
        k = self._root(start + 0j, 0.0, size, eps)
        step = _STEP / k.real
        return Mode(k, np.log(k.real / self._root(k, step, size, eps).real) / step)

    def _root(self, start: complex, receded: float, size: float, eps: complex) -> complex:
        def phase(k: complex) -> complex:
            return self._phase(k, receded, size, eps)

        whole = np.pi * np.round(phase(start).real / np.pi)
        return complex_root(lambda k: np.tan((phase(k) - whole) / 2), start)

    def _phase(self, k: complex, receded: float, size: float, eps: complex) -> complex:
        air = self.spacing + receded - size - self.gap
        layers = ((self.gap + receded, 1.0), (size, eps))
        slope = 1e-4
        # A beam of linear polarisation is half TE and half TM.
        straight = _short_to_face(k, layers, 0.0, tm=False)
        tilted = np.mean([_short_to_face(k, layers, slope, tm=tm) for tm in (False, True)])
        seen = air + (straight - tilted) / (k * slope / 2)
        gouy = np.arcsin(np.sqrt(seen / self.curvature))
        return straight + k * air - gouy + 1 / (4 * k * self.curvature)


def _short_to_face(
    k: complex, layers: tuple[tuple[float, complex], ...], sin_squared: float, *, tm: bool
) -> complex:
    """The length of air, as a phase, that ends in the mirror as the `layers` do."""
    voltage, current, total = 0j, 1 + 0j, 0j
    for thickness, eps in layers:
        along = np.sqrt(eps - sin_squared + 0j)
        impedance, turn = along / eps if tm else 1 / along, k * along * thickness
        voltage, current = (
            voltage * np.cos(turn) + impedance * current * np.sin(turn),
            current * np.cos(turn) - voltage / impedance * np.sin(turn),
        )
        total += turn
    found = np.arctan(voltage / current / (1 - sin_squared) ** (0.5 if tm else -0.5))
    return found + np.pi * np.round((total - found).real / np.pi)
