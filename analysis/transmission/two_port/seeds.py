"""Starting values on every branch, from the closed form of Nicolson, Ross and Weir."""

import math

import numpy as np

from ....models.arrays import Complexes, Floats
from ..slab import Slab
from .faces import Faces


def closed_form(slab: Slab, faces: Faces, phase: Floats, magnetic: bool) -> Complexes:
    """The material on the branch nearest each one-way `phase` (rad), which may have more axes."""
    face, passage = _face_and_passage(faces)
    wrapped = -np.angle(passage)
    delay = np.where(faces.opaque, phase, _nearest(wrapped, phase))
    gamma = (-np.log(abs(passage)) + 1j * delay) / faces.length
    # The admittance of the filled line is γ/μ.
    admittance = slab.gamma_air(faces.frequency) * (1 - face) / (1 + face)
    if not magnetic:
        gamma = np.where(faces.opaque, admittance, gamma)
    gamma = np.where(gamma == 0, 1e-9j / faces.length, gamma)
    product = slab.index_squared(faces.frequency, gamma)
    if not magnetic:
        return product[..., None]
    mu = gamma / admittance
    return np.stack((product / mu, mu), axis=-1)


def branch_phases(slab: Slab, faces: Faces, highest: float) -> Floats:
    """`[branch, point]`: the one-way phase, for every plausible branch with εμ up to `highest`.

    Each whole number of turns at the top of the band is carried down in two ways: as a constant
    material, which no glitch can lead astray, and from point to point, which follows dispersion.
    One more branch follows the ε that the reflection alone suggests.
    """
    face, passage = _face_and_passage(faces)
    frequency, length, wrapped = faces.frequency, faces.length, -np.angle(passage)
    reflected = (slab.gamma_air(frequency) * (1 - face) / (1 + face)).imag * length
    clear = np.flatnonzero(~faces.opaque)
    if not clear.size:
        return reflected[None]
    top = clear[-1]
    turns = math.ceil(slab.phase(frequency[top], highest, length) / (2 * np.pi)) + 1
    anchors = wrapped[top] + 2 * np.pi * np.arange(turns)

    def carried(phase: Floats, start: int, to: Floats | int) -> Floats:
        product = np.real(slab.index_squared(frequency[start], 1j * phase / length))
        return slab.phase(frequency[to], product, length)

    constant = carried(anchors[:, None], top, np.arange(len(frequency)))
    constant[:, clear] = _nearest(wrapped[clear], constant[:, clear])
    tracked = constant.copy()
    for above, below in zip(clear[:0:-1], clear[-2::-1], strict=True):
        tracked[:, below] = _nearest(wrapped[below], carried(tracked[:, above], above, below))
    phases = np.vstack((constant, tracked, _nearest(wrapped, reflected)))
    turn_counts = np.round((phases - wrapped)[:, clear] / (2 * np.pi)).astype(int)
    return phases[np.unique(turn_counts, axis=0, return_index=True)[1]]


def _nearest(wrapped: Floats, phase: Floats) -> Floats:
    return wrapped + 2 * np.pi * np.round((phase - wrapped) / (2 * np.pi))


def _face_and_passage(faces: Faces) -> tuple[Complexes, Complexes]:
    """Γ of one face, and exp(−γd) of one pass through the sample."""
    r, t = faces.s.T
    k = r**2 - t**2 + 1
    root = np.sqrt(k**2 - 4 * r**2)
    larger = np.where(abs(k + root) >= abs(k - root), k + root, k - root)
    face = 2 * r / np.where(larger == 0, 1, larger) * (1 - 1e-12)
    passage = (t + r - face) / (1 - (t + r) * face)
    return face, np.where(passage == 0, 1e-30, passage)
