"""Starting values on each branch: by the closed form of Nicolson, Ross and Weir, or by a scan."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from ....models.arrays import Complexes, Floats
from ...estimation.terms import Starts
from ..analyser import as_readings
from ..slab_scan import valleys
from .faces import Faces

# The search for a magnetic sample reaches this many times the highest ε′ in εμ.
_HIGHEST_MU = 10
# Starts are kept that lie off the readings by up to so many times as much as the best, and this.
_AS_NEAR, _NEAR = 2.0, 0.1
_MOST_STARTS, _MOST_WITH_GAP = 40, 4
_LOWEST_EPS = 0.5


class Curves(NamedTuple):
    """ε and μ as `[branch, point]`, at the points that are searched."""

    eps: Complexes
    mu: Complexes


def find_starts(faces: Faces, top: float, magnetic: bool) -> list[Starts]:
    """Near every branch up to ε′ = `top` that could fit."""
    frequency, slab = faces.frequency[faces.searched], faces.slab
    eps, mu = closed_forms(faces, top, magnetic)
    if magnetic:
        index = np.log(eps * mu)
        # Every branch fits, but a wrong one bends in a way that its loss cannot account for.
        distance = np.std(np.real(index), axis=1) / (1 + 10 * abs(np.imag(index)).mean(axis=1))
    elif len(faces.traces) == 2:
        distance = distances(faces, eps)
    else:
        constant, scanned = scan(faces, top)
        steady = np.median(np.real(eps), axis=1) + 1j * np.median(np.imag(eps), axis=1)
        distance = np.append(scanned, distances(faces, (steady[:, None] + eps) / 2))
        eps = np.vstack((np.outer(constant, np.ones(len(frequency))), eps))
        mu = np.ones_like(eps)
    order = np.argsort(distance)[: _MOST_WITH_GAP if slab.is_full_wave else _MOST_STARTS]
    kept = order[distance[order] < _AS_NEAR * np.min(distance, initial=np.inf) + _NEAR]
    eps, mu = _smoothed(eps[kept]), _smoothed(mu[kept])
    return [Starts(slab.actual(frequency, eps), mu, frequency)]


def closed_forms(faces: Faces, top: float, magnetic: bool = False) -> Curves:
    """The gapless material on each branch, from each point alone."""
    slab, frequency, opaque = (
        faces.slab,
        faces.frequency[faces.searched],
        faces.opaque[faces.searched],
    )
    face, passage = face_and_passage(faces)
    # The admittance of the filled line is γ/μ.
    admittance = slab.gamma_air(frequency) * (1 - face) / (1 + face)
    highest = top * (_HIGHEST_MU if magnetic else 1.1)
    phase = _phases(faces, -np.angle(passage), np.imag(admittance) * faces.length, highest)
    gamma = (-np.log(abs(passage)) + 1j * phase) / faces.length
    if not magnetic and not faces.traces[0].transmitted:
        gamma = np.where(opaque, admittance, gamma)
    gamma = np.where(gamma == 0, 1e-9j / faces.length, gamma)
    mu = gamma / admittance if magnetic else np.ones_like(gamma)
    eps = slab.index_squared(frequency, gamma) / mu
    size = np.median(abs(eps), axis=1)
    kept = (np.median(np.real(eps), axis=1) > _LOWEST_EPS) & (size < 2 * top)
    return Curves(eps[kept], mu[kept])


def distances(faces: Faces, eps: Complexes) -> Floats:
    """How far the readings typically lie from those of each gapless `eps[curve, point]`."""
    model = faces.slab.filled(faces.frequency[faces.searched], faces.length, eps)[..., faces.waves]
    return np.median(np.linalg.norm(model - faces.s[faces.searched], axis=-1), axis=-1)


def scan(faces: Faces, top: float, free: Sequence[Floats] = ()) -> tuple[Complexes, Floats]:
    """Constant materials and their distances, best first. Each of the `free` marks some traces,
    which may share any phase at each point."""
    some = faces.searched[:: 1 + len(faces.searched) // 25]
    s = faces.s[some]

    def residual(model: Complexes) -> Floats:
        model = model[..., faces.waves]
        for traces in free:
            turn = np.sum(model.conj() * s * traces, axis=-1, keepdims=True)
            model = model * np.where(traces, turn / (abs(turn) + 1e-300), 1)
        return as_readings(model - s).reshape(*model.shape[:-2], -1)

    eps, rms = valleys(faces.slab, faces.frequency[some], faces.length, residual, top)
    return eps, rms * math.sqrt(2 * len(faces.traces))


def face_and_passage(faces: Faces) -> tuple[Complexes, Complexes]:
    """Γ of one face and exp(−γd) of one pass, at the points searched. A missing trace is zero."""
    s = np.zeros((len(faces.searched), 2), complex)
    s[:, faces.waves] = faces.s[faces.searched]
    r, t = s.T
    k = r**2 - t**2 + 1
    root = np.sqrt(k**2 - 4 * r**2)
    larger = np.where(abs(k + root) >= abs(k - root), k + root, k - root)
    face = 2 * r / np.where(larger == 0, 1, larger) * (1 - 1e-12)
    passage = (t + r - face) / (1 - (t + r) * face)
    return face, np.where(passage == 0, 1e-30, passage)


def _phases(faces: Faces, wrapped: Floats, reflected: Floats, highest: float) -> Floats:
    """`[branch, point]`: the one-way phase, for every plausible branch with εμ up to `highest`.

    Each whole number of turns at the top of the band is carried down in two ways: as a constant
    material, which no glitch can lead astray, and from point to point, which follows dispersion.
    One more branch follows the phase that the reflection alone suggests.
    """
    slab, frequency, length = faces.slab, faces.frequency[faces.searched], faces.length
    clear = np.flatnonzero(~faces.opaque[faces.searched])
    if not clear.size:
        return reflected[None]
    top = clear[-1]
    turns = math.ceil(slab.phase(frequency[top], highest, length) / math.tau) + 1
    anchors = wrapped[top] + math.tau * np.arange(turns)

    def carried(phase: Floats, start: int, to: Floats | int) -> Floats:
        product = np.real(slab.index_squared(frequency[start], 1j * phase / length))
        return slab.phase(frequency[to], product, length)

    constant = carried(anchors[:, None], top, np.arange(len(frequency)))
    constant[:, clear] = _nearest(wrapped[clear], constant[:, clear])
    tracked = constant.copy()
    for above, below in zip(clear[:0:-1], clear[-2::-1], strict=True):
        tracked[:, below] = _nearest(wrapped[below], carried(tracked[:, above], above, below))
    phases = np.vstack((constant, tracked, _nearest(wrapped, reflected)))
    turn_counts = np.round((phases - wrapped)[:, clear] / math.tau).astype(int)
    return phases[np.unique(turn_counts, axis=0, return_index=True)[1]]


def _nearest(wrapped: Floats, phase: Floats) -> Floats:
    return wrapped + math.tau * np.round((phase - wrapped) / math.tau)


def _smoothed(curves: Complexes) -> Complexes:
    """Without the spikes that glitches and half-wave resonances leave."""
    if not curves.size:
        return curves
    parts = np.real(curves), np.imag(curves)
    real, imaginary = (median_filter(x, (1, 5), mode="reflect") for x in parts)
    return real + 1j * imaginary
