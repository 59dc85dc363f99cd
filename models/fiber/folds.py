"""Where the dispersion curve of an HE mode folds back, so that it has a backward wave.

That takes a permittivity ratio of several hundred, or a magnetic material.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize.elementwise import find_minimum

from ..arrays import Floats
from .bracket import bracketed_roots
from .equation import Equation
from .labels import HE, Labels
from .lossless import FLOOR, lobe_edges

SAMPLES = np.arange(-24, 3.1, 0.5)  # of z
# No curve of a non-magnetic fiber folds below this permittivity ratio.
_LEAST_FOLDING_RATIO = 100
_ROUNDING = 1e-12  # of V, which does not make a curve fall


@dataclass(frozen=True)
class Folds:
    """For each mode, the band of V with several roots (infinite if none), and z at its low end."""

    low_v: Floats
    high_v: Floats
    turning_z: Floats

    def __getitem__(self, index: Floats) -> "Folds":
        return Folds(self.low_v[index], self.high_v[index], self.turning_z[index])

    def lowest_z(self, v: Floats) -> Floats:
        """A bound on z that leaves only the most tightly bound root of each mode at `v`."""
        return np.where(v > self.low_v, self.turning_z, FLOOR)


def may_fold(eps_ratio: float, mu_ratio: float) -> bool:
    """Whether a search for folds is needed."""
    return bool(np.any((mu_ratio != 1) | (eps_ratio > _LEAST_FOLDING_RATIO)))


def find_folds(labels: Labels, eps_ratio: float, mu_ratio: float) -> Folds:
    """Trace V against z, which has one value even where z against V has three."""
    low_v, high_v, turning_z = np.full((3, len(labels)), np.inf)
    if not may_fold(eps_ratio, mu_ratio):
        return Folds(low_v, high_v, turning_z)
    equation = Equation.of(labels, np.zeros(len(labels)), eps_ratio, mu_ratio)
    edges = lobe_edges(labels, v=np.full(len(labels), 1e-3))

    def phase_error(u: Floats, z: Floats, mode: Floats) -> Floats:
        return replace(equation[mode], v=u * np.sqrt(1 + np.exp(z))).phase_error(z)

    def v_at(z: Floats, mode: Floats) -> Floats:
        z, mode = z.ravel(), mode.ravel()
        u = bracketed_roots(
            lambda u, at: phase_error(u, z[at], mode[at]), edges[0][mode], edges[1][mode]
        )
        return u * np.sqrt(1 + np.exp(z))

    def turn(mode: Floats, sample: Floats, sign: int) -> tuple[Floats, Floats]:
        """z and V at the minimum of `sign` × V beside a sample, or at the sample if it has none."""
        z = SAMPLES[sample]
        bracket = (z - 0.5, z, z + 0.5)
        found = find_minimum(lambda z, mode: sign * v_at(z, mode), bracket, args=(mode,))
        z = np.where(found.success, found.x, z)
        return z, v_at(z, mode)

    (hybrid,) = np.nonzero(labels.family == HE)
    curves = v_at(*np.meshgrid(SAMPLES, hybrid)).reshape(len(hybrid), len(SAMPLES))
    falling = np.diff(curves) < -_ROUNDING * curves[:, 1:]
    folded = falling.any(axis=1)
    if folded.any():
        mode, falling = hybrid[folded], falling[folded]
        high_v[mode] = turn(mode, falling.argmax(axis=1), -1)[1]
        last = falling.shape[1] - falling[:, ::-1].argmax(axis=1)
        turning_z[mode], low_v[mode] = turn(mode, last, 1)
    return Folds(low_v, high_v, turning_z)
