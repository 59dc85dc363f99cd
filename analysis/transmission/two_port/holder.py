"""Lengths of empty line, from phase across the band: the holder's, and the sample's place in it."""

import math
from dataclasses import dataclass

import numpy as np

from ....models.arrays import Complexes, Floats
from ....models.errors import InputError
from ...records import NetworkSweep
from ..slab import Slab, spread_indices

_MAX_TRIALS = 8000
_SEARCH_WAVELENGTHS = 150


@dataclass(frozen=True)
class Holder:
    """The empty holder's electrical `length` (m), and its loss beyond the walls' (Np)."""

    length: float
    u_length: float
    attenuation: float
    u_attenuation: float


def measure_holder(empty: NetworkSweep, slab: Slab, nominal: float) -> Holder:
    """The holder from its transmission. Of lengths that fit alike, the one nearest `nominal`."""
    both = np.stack((empty.s[:, 1, 0], empty.s[:, 0, 1]))
    through = both.sum(axis=0) / max(both.any(axis=1).sum(), 1)
    gamma = slab.gamma_air(empty.frequency)
    reach = _SEARCH_WAVELENGTHS * 2 * np.pi / np.imag(gamma).max()
    length, coherence = fit_delay(through.conj(), np.imag(gamma), nominal, reach)
    reflection = np.median(abs(empty.s[:, [0, 1], [0, 1]]).max(axis=1))
    if coherence < 0.95 or reflection > 0.1 or np.median(abs(through)) < 0.7:
        raise InputError(
            f"{empty.sample!r} does not look like an empty length of {slab.guide.name}. "
            "Check the file given to --empty, and --guide."
        )
    if length * np.imag(gamma).max() < -math.pi:
        # A negative delay is the opposite time convention, which each sample is tested for too.
        length, through = -length, through.conj()
    rest = np.log(through * np.exp(gamma * length) + 1e-300)
    u_length = math.sqrt(np.sum(np.imag(rest) ** 2) / np.sum(np.imag(gamma) ** 2))
    return Holder(length, u_length, -float(rest.real.mean()), float(rest.real.std()))


def fit_delay(phasor: Complexes, beta: Floats, near: float, reach: float) -> tuple[float, float]:
    """The length x within `reach` of `near` for which `phasor` best follows exp(jβx).

    Also returns the coherence, which is 1 for a perfect fit. A narrow or coarse sweep fits many
    lengths alike, and then the one nearest `near` is taken.
    """
    if not phasor.any():
        return near, 0.0
    some = spread_indices(len(beta), 128)
    steps = min(math.ceil(reach * beta.max() / 0.5), _MAX_TRIALS // 2)
    trials = near + np.arange(-steps, steps + 1) * 0.5 / beta.max()
    height = np.pad(_coherence(phasor[some], beta[some], trials), 1, constant_values=-2)
    peaks = trials[(height[1:-1] >= height[:-2]) & (height[1:-1] >= height[2:])]
    peaks = _refined(phasor[some], beta[some], peaks)
    misfit = 1 - _coherence(phasor[some], beta[some], peaks)
    alike = peaks[misfit <= 2 * max(misfit.min(), 0) + 0.005]
    best = _refined(phasor, beta, alike[[np.argmin(abs(alike - near))]])
    return float(best[0]), float(_coherence(phasor, beta, best)[0])


def _coherence(phasor: Complexes, beta: Floats, lengths: Floats) -> Floats:
    aligned = np.cos(np.angle(phasor) - np.outer(lengths, beta)) @ abs(phasor)
    return aligned / max(abs(phasor).sum(), 1e-300)


def _refined(phasor: Complexes, beta: Floats, lengths: Floats) -> Floats:
    weight = abs(phasor) * beta
    for _ in range(3):
        slope = np.sin(np.angle(phasor) - np.outer(lengths, beta)) @ weight
        lengths = lengths + slope / max(weight @ beta, 1e-300)
    return lengths
