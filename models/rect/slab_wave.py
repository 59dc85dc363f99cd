"""Transverse resonance in a three-layer slab, which the approximate methods are built from."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes, Floats
from ..material import Material
from ..plane_wave import index_squared

_LOSS_STEPS = 8


@dataclass(frozen=True)
class Slab:
    """A core between a lower and an upper medium, in units of k₀, for one polarisation.

    `density` is εμ in the three, from below; `stiffness` is μ for TE and ε for TM.
    """

    thickness: float
    density: tuple[complex, complex, complex]
    stiffness: tuple[complex, complex, complex]

    def wave(self, order: int) -> "SlabWave | None":
        """The mode with `order` zeros, by Eqs. 12 and 13, or None if it is not guided."""
        from scipy.optimize import brentq, newton  # Slow to load, and seldom needed.

        below, core, above = (value.real for value in self.density)
        lossless = self._with_loss(0)
        if core <= max(below, above) or lossless._mismatch(0, order).real <= 0:
            return None
        angle = brentq(lambda at: lossless._mismatch(at, order).real, 0, math.pi / 2, xtol=1e-300)
        for step in range(1, _LOSS_STEPS + 1) if lossless != self else ():
            slab = self._with_loss(step / _LOSS_STEPS)
            angle, report = newton(  # pyright: ignore  # the stubs omit complex roots
                slab._mismatch,  # pyright: ignore
                complex(angle),  # pyright: ignore
                args=(order,),
                x1=angle * (1 - 1e-6),
                tol=1e-14,
                full_output=True,
                disp=False,
            )
            if not report.converged or min(rate.real for rate in slab._rates(angle)) <= 0:
                return None  # the loss has pushed it through cutoff
        below_rate, across, above_rate = self._rates(angle)
        lag = self._lag(0, below_rate, across)
        return SlabWave(self, across, (below_rate, above_rate), lag)

    def closed_form_wave(self, order: int) -> "SlabWave | None":
        """The same by Marcatili's closed form (Eqs. 22 to 29), good far above cutoff."""
        contrasts = [self.density[1] - self.density[side] for side in (0, 2)]
        depths = [
            self.stiffness[side] / self.stiffness[1] / cmath.sqrt(contrast)
            for side, contrast in zip((0, 2), contrasts, strict=True)
        ]
        across = (order + 1) * math.pi / (self.thickness + sum(depths))
        if min((contrast - across**2).real for contrast in contrasts) <= 0:
            return None
        below, above = (cmath.sqrt(contrast - across**2) for contrast in contrasts)
        return SlabWave(self, across, (below, above), math.pi / 2 - across * depths[0])

    def _with_loss(self, share: float) -> "Slab":
        def scaled(values: tuple[complex, complex, complex]) -> tuple[complex, complex, complex]:
            below, core, above = (complex(value.real, share * value.imag) for value in values)
            return below, core, above

        return Slab(self.thickness, scaled(self.density), scaled(self.stiffness))

    def _rates(self, angle: complex) -> tuple[complex, complex, complex]:
        """Decay below, wavenumber inside and decay above; b is sin²(angle), exact at both ends."""
        below, core, above = self.density
        outer = max(below, above, key=lambda value: value.real)
        root = cmath.sqrt(core - outer)
        slowest = root * cmath.sin(angle)
        low, high = (
            slowest if side == outer else cmath.sqrt(slowest**2 + outer - side)
            for side in (below, above)
        )
        return low, root * cmath.cos(angle), high

    def _lag(self, side: int, decay: complex, across: complex) -> complex:
        """Half the phase of the total reflection at one face."""
        rise = decay * self.stiffness[1] / self.stiffness[side]
        if abs(rise) < abs(across):
            return cmath.atan(rise / across)
        return math.pi / 2 - cmath.atan(across / rise)

    def _mismatch(self, angle: complex, order: int) -> complex:
        below, across, above = self._rates(angle)
        lags = self._lag(0, below, across) + self._lag(2, above, across)
        return across * self.thickness - lags - order * math.pi


@dataclass(frozen=True)
class SlabWave:
    """The field cos(`across` u − `lag`), u from the lower face, with its two decaying tails."""

    slab: Slab
    across: complex
    decay: tuple[complex, complex]
    lag: complex

    @property
    def n_squared(self) -> complex:
        """The square of the effective index."""
        return self.slab.density[1] - self.across**2

    def shape(self, u: Floats) -> tuple[Complexes, Complexes]:
        """The field and its derivative."""
        inside = np.clip(u, 0, self.slab.thickness)
        rate = np.where(u < 0, self.decay[0], -self.decay[1])
        phase = self.across * inside - self.lag
        field = np.cos(phase) * np.exp(rate * (u - inside))
        return field, np.where(u == inside, -self.across * np.sin(phase), rate * field)

    def powers(self, index: complex) -> Floats:
        """Power below, inside and above: ∫|field|² Re(`index` / stiffness)."""
        thickness, lag = self.slab.thickness, self.lag
        middle, half_turn = self.across * thickness / 2 - lag, self.across * thickness / math.pi
        fade = self.across.imag * thickness
        growth = math.cosh(2 * middle.imag) * (math.sinh(fade) / fade if fade else 1)
        inside = thickness / 2 * (growth + np.cos(2 * middle.real) * np.sinc(half_turn.real))
        faces = abs(self.shape(np.array([0, thickness]))[0]) ** 2
        below, above = faces / (2 * np.real(self.decay))
        return np.array([below, inside, above]) * (index / np.array(self.slab.stiffness)).real


def slab_of(layers: tuple[Material, Material, Material], thickness: float, kind: str) -> Slab:
    """The "TE" or "TM" slab of three materials, from below; `thickness` in units of 1/k₀."""
    below, core, above = map(index_squared, layers)
    low, middle, high = (
        layer.permeability if kind == "TE" else layer.permittivity for layer in layers
    )
    return Slab(thickness, (below, core, above), (low, middle, high))
