"""A sheet between two horns. Each plane wave is a transmission line, cascaded by scikit-rf."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.constants import c
from skrf.network import a2s, connect_s

Array = NDArray[np.inexact]

# A beam's plane waves lie on so many rings and spokes, out to this many 1/e radii.
_RINGS, _SPOKES, _WIDEST = 8, 12, 2.6


@dataclass(frozen=True)
class SheetInBeam:
    """Of this `thickness` (m), at this `incidence` (rad). With no `waist` (m), a plane wave."""

    eps: complex
    thickness: float
    incidence: float = 0.0
    tm: bool = False
    waist: float | None = None
    mu: complex = 1

    def s(self, frequency: Array) -> Array:
        """`[frequency, 2, 2]` between two planes that both lie at the front face."""
        k = 2 * np.pi * frequency / c
        if self.waist is None:
            return self._plane_wave(k, np.cos(self.incidence) + 0 * k, self.tm)
        normal = np.array([np.sin(self.incidence), 0, np.cos(self.incidence)])
        nodes, weights = np.polynomial.legendre.leggauss(_RINGS)
        radii = _WIDEST * (nodes + 1) / 2
        weights = weights * radii * np.exp(-2 * radii**2)
        # The axes are ring, spoke, frequency and then x, y, z.
        off = np.arcsin(np.minimum(2 * radii[:, None] / (k * self.waist), 1))[:, None, :, None]
        turn = 2 * np.pi * (np.arange(_SPOKES)[:, None] + 0.5) / _SPOKES
        outward, axis = np.stack([np.cos(turn), np.sin(turn), 0 * turn], -1), np.array([0, 0, 1])
        around, ray = np.cross(axis, outward), np.sin(off) * outward + np.cos(off) * axis
        # The horn's polarisation, carried from the axis to each ray without twisting.
        own = [0 if self.tm else 1]
        field = outward[..., own] * np.cross(around, ray) + around[..., own] * around
        level = np.cross(normal, ray)
        te = (np.sum(field * level, -1) ** 2 / np.sum(level**2, -1))[..., None, None]
        te_s, tm_s = (self._plane_wave(k, abs(ray @ normal), tm) for tm in (False, True))
        return np.average(np.mean(te * te_s + (1 - te) * tm_s, axis=1), axis=0, weights=weights)

    def _plane_wave(self, k: Array, cosine: Array, tm: bool) -> Array:
        inside = np.sqrt(self.eps * self.mu - 1 + cosine**2 + 0j)
        z = inside / (self.eps * cosine) if tm else self.mu * cosine / inside
        phase = k * self.thickness * inside
        chain = [[np.cos(phase), 1j * z * np.sin(phase)], [1j * np.sin(phase) / z, np.cos(phase)]]
        matrices = np.moveaxis(np.array(chain), (0, 1), (-2, -1))
        s = a2s(matrices.reshape(-1, 2, 2), np.ones(2)).reshape(matrices.shape)
        back = np.stack([np.ones_like(cosine), np.exp(1j * k * self.thickness * cosine)], axis=-1)
        return s * back[..., :, None] * back[..., None, :]


@dataclass(frozen=True)
class Horn:
    """It passes this `gain` of the amplitude after a `delay` (s). It sends `match` of a wave from
    the sheet back there, `echo_delay` (s) later, and `directivity` back to the analyser at once."""

    gain: complex = 0.7
    delay: float = 5e-9
    match: complex = 0.0
    echo_delay: float = 4e-9
    directivity: complex = 0.0

    def s(self, frequency: Array) -> Array:
        """Port 1 faces the analyser."""
        through, echo = (np.exp(-2j * np.pi * frequency * x) for x in (self.delay, self.echo_delay))
        through = through * self.gain
        s = [[self.directivity + 0 * echo, through], [through, self.match * echo]]
        return np.moveaxis(np.array(s), -1, 0)


def between(horns: tuple[Horn, Horn], frequency: Array, s: Array) -> Array:
    """What an analyser reads with the two-port `s` between the `horns`."""
    first, second = (horn.s(frequency) for horn in horns)
    s = np.broadcast_to(s, first.shape).astype(complex)
    return connect_s(connect_s(first, 1, s, 0), 1, second, 1)
