"""LSM and LSE modes of the guide with a layer of sample and a layer of air."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes, Floats
from .layers import Layers

_MAX_STEPS = 200


@dataclass(frozen=True, eq=False)
class Modes:
    """The modes of a batch of guides. Lengths are in units of the height.

    With every mode ended in T times its own admittance, jωμ₀ times the admittance at the face is
    `shape` diag(`weight` γT) `shape`ᵀ. Its rows are the empty guide's Ey, then its Ex.
    """

    gamma: Complexes
    weight: Complexes
    shape: Complexes


def layered_modes(
    basis: Layers, k0: Floats, kx: Complexes, permittivity: Complexes, permeability: Complexes
) -> Modes:
    """Modes for one-dimensional arrays of the free-space and the across-the-width wavenumber."""
    eps = np.where(basis.in_sample, permittivity[:, None], 1)
    mu = np.where(basis.in_sample, permeability[:, None], 1)
    k0, kx = k0[:, None], kx[:, None]
    k2 = k0**2 * eps * mu
    poles, strength = k2 - 1 / basis.mass, basis.mean**2 / basis.mass
    # Transverse resonance in Λ = kx² − γ²: Σ k tan(kh)/ε = 0 for LSM, Σ μ tan(kh)/k = 0 for LSE.
    lsm = _roots(poles, strength * k2 / eps, strength / eps, _starts(poles, k2))
    lse = _roots(poles, strength * mu, np.zeros_like(mu), _starts(poles, k2)[:, :-1])

    def profile(roots: Complexes) -> Complexes:
        return (basis.mean / basis.mass)[:, None] / (roots[:, None, :] - poles[:, :, None])

    hx_lsm, hx_lse = profile(lsm), profile(lse)
    count = len(basis.mass)
    shape = np.zeros((len(k0), 2 * count - 1, 2 * count - 1), complex)
    shape[:, :count, :count] = basis.cosines.T @ hx_lsm
    shape[:, :count, count:] = basis.cosines.T @ hx_lse * kx[:, None]
    sines = (basis.cosines * basis.orders * basis.mass[:, None]).T[1:]
    shape[:, count:, count:] = sines @ hx_lse * lse[:, None, :]
    norm_lsm = ((1 / eps)[:, None, :] @ hx_lsm**2)[:, 0]
    norm_lse = ((mu * basis.mass)[:, None, :] @ hx_lse**2)[:, 0]
    weight = np.hstack((k0**2 / (lsm * norm_lsm), 1 / ((lse - kx**2) * lse * norm_lse)))
    return Modes(np.sqrt(kx**2 - np.hstack((lsm, lse))), weight, shape)


def _starts(poles: Complexes, k2: Complexes) -> Complexes:
    """Without loss a root lies between each two poles, and the last LSM root above them all."""
    poles = np.sort(poles)
    top = np.take_along_axis(k2, np.argmax(np.real(k2), axis=1)[:, None], axis=1)
    upper = np.hstack((poles[:, 1:], top))
    # Off the real axis, as a real iteration can cycle.
    return poles + (upper - poles) * (0.6 + 0.02j)


def _roots(poles: Complexes, constant: Complexes, slope: Complexes, start: Complexes) -> Complexes:
    """All roots of Σ (constant − slope Λ)/(Λ − pole) in each row, by Aberth's iteration.

    The roots repel each other, so none is lost or found twice however lossy the sample is.
    """
    roots, rows = start.copy(), np.arange(len(start))
    terms = np.stack((constant, slope, np.ones_like(slope)), axis=-1)
    residues = (constant - slope * poles)[:, :, None]
    not_itself = 1e150 * np.eye(start.shape[1])
    for _ in range(_MAX_STEPS):
        z = roots[rows]
        to_poles = np.reciprocal(z[:, :, None] - poles[rows, None, :])
        sums = to_poles @ terms[rows]
        value = sums[..., 0] - z * sums[..., 1]
        derivative = -((to_poles * to_poles) @ residues[rows])[..., 0]
        repulsion = np.reciprocal(z[:, :, None] - z[:, None, :] + not_itself).sum(axis=2)
        step = value / (derivative + value * (sums[..., 2] - repulsion))
        roots[rows] = z - step
        # Convergence is cubic, so a step this small leaves only rounding.
        settled = abs(step) * abs(to_poles).max(axis=2) < 1e-5
        rows = rows[~(settled | (abs(step) < 1e-14 * abs(z))).all(axis=1)]
        if not rows.size:
            return roots
    raise ArithmeticError("The modes of the guide with an air gap did not converge.")
