"""Scattering of TE10 by a sample with one air gap along a broad wall, by mode matching."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complexes, Floats
from ..constants import MU_0
from ..errors import require_non_negative, require_positive
from ..material import wavenumber
from ..metal_guide import Guide
from ..metals import surface_impedance
from .coaxial import Ring
from .layers import Gap, Layers, gap_fraction, gap_pair, layers
from .modes import Modes, layered_modes

# Cases solved at once: enough to hide Python's overhead, few enough to stay in the cache.
_BATCH = 32


def gap_reflection(
    guide: Guide,
    frequency: ArrayLike,
    permittivity: ArrayLike,
    length: ArrayLike,
    gap: Gap,
    *,
    backing: ArrayLike = 0.0,
    conductivity: ArrayLike = math.inf,
    resolution: float = 1.0,
) -> Complexes:
    """Γ of TE10 at the front face of a sample that has `backing` of air and then a short behind it.

    Lengths are in metres, `frequency` in Hz and the walls' `conductivity` in S/m. All but `gap`
    broadcast. Γ is analytic in the complex relative `permittivity`. `resolution` scales the number
    of evanescent modes: 0.3 is coarse and quick, and 2 checks the default. In coax, `gap` lies on
    each conductor, or is a pair: on the inner and on the outer.
    """
    require_non_negative("backing", backing)
    cases = (frequency, permittivity, 1.0, length, backing, conductivity)
    return _solve(_shorted, guide, gap, resolution, cases)[..., 0]


def gap_scattering(
    guide: Guide,
    frequency: ArrayLike,
    permittivity: ArrayLike,
    length: ArrayLike,
    gap: Gap,
    *,
    permeability: ArrayLike = 1.0,
    conductivity: ArrayLike = math.inf,
    resolution: float = 1.0,
) -> tuple[Complexes, Complexes]:
    """S11 and S21 of TE10 at the faces of a sample in a matched guide; see `gap_reflection`."""
    cases = (frequency, permittivity, permeability, length, 0.0, conductivity)
    halves = _solve(_halves, guide, gap, resolution, cases)
    even, odd = halves[..., 0], halves[..., 1]
    return (even + odd) / 2, (even - odd) / 2


@dataclass(frozen=True, eq=False)
class _Batch:
    """Cases in units of the guide's height. `skin` is the short's Zs/(jωμ₀), a complex length."""

    basis: Layers
    modes: Modes
    k0: Floats
    kx_air: Complexes
    length: Floats
    backing: Floats
    skin: Complexes

    def sample(self, ending: Complexes) -> Complexes:
        """jωμ₀Y of the sample, with each mode ended in `ending` times its own admittance."""
        scale = self.modes.weight * self.modes.gamma * ending
        return (self.modes.shape * scale[:, None, :]) @ self.modes.shape.transpose(0, 2, 1)

    @property
    def gamma_air(self) -> Complexes:
        """γ of the empty guide's modes, forward also for lossless walls."""
        return 1j * np.sqrt(self.k0**2 - self.kx_air**2 - self.basis.orders**2 - 1e-300j)

    def add_air(self, admittance: Complexes, ending: Complexes | float = 1.0) -> Complexes:
        """Add the empty guide's jωμ₀Y in place. It couples Ey and Ex of the same order only."""
        orders, scale = self.basis.orders[1:], ending / self.gamma_air
        ey = np.arange(len(orders) + 1)
        ex = ey[1:] + len(orders)
        admittance[:, ey, ey] += (self.kx_air**2 - self.k0**2) * scale
        admittance[:, ex, ex] += (orders**2 - self.k0**2) * scale[:, 1:]
        for rows, columns in ((ex, ey[1:]), (ey[1:], ex)):
            admittance[:, rows, columns] -= self.kx_air * orders * scale[:, 1:]
        return admittance

    def short(self, gamma: Complexes, distance: Floats) -> Complexes:
        """Each mode's relative admittance at `distance` from the short."""
        tanh = np.tanh(gamma * distance)
        return (1 + gamma * self.skin * tanh) / (tanh + gamma * self.skin)

    def reflection(self, load: Complexes) -> Complexes:
        """Γ of TE10 where the empty guide meets the admittance `load`."""
        source = np.zeros((*load.shape[:2], 1), complex)
        source[:, 0] = 2 * self.gamma_air[:, :1]
        return np.linalg.solve(self.add_air(load), source)[:, 0] - 1


def _halves(batch: _Batch) -> Complexes:
    tanh = np.tanh(batch.modes.gamma * batch.length / 2)
    return np.hstack([batch.reflection(batch.sample(ending)) for ending in (tanh, 1 / tanh)])


def _shorted(batch: _Batch) -> Complexes:
    gamma, backed = batch.modes.gamma, batch.backing[:, 0] > 0
    if not backed.any():
        return batch.reflection(batch.sample(batch.short(gamma, batch.length)))
    decay, rest = np.exp(-gamma * batch.length), -np.expm1(-2 * gamma * batch.length)
    own, mutual = batch.sample((1 + decay**2) / rest), batch.sample(2 * decay / rest)
    behind = batch.short(batch.gamma_air, np.where(backed[:, None], batch.backing, 1))
    load = own - mutual @ np.linalg.solve(batch.add_air(own.copy(), behind), mutual)
    if not backed.all():
        load[~backed] = batch.sample(batch.short(gamma, batch.length))[~backed]
    return batch.reflection(load)


def _solve(
    solver: Callable[[_Batch], Complexes],
    guide: Guide,
    gap: Gap,
    resolution: float,
    cases: tuple[ArrayLike, ...],
) -> Complexes:
    arrays = np.broadcast_arrays(*cases)
    frequency, eps, mu, length, backing, conductivity = (np.ravel(array) for array in arrays)
    fraction, height = gap_fraction(guide, gap), guide.height or 0.0
    require_positive("sample's length", length)
    require_positive("size of the permittivity", abs(eps * mu))
    require_positive("resolution", resolution)
    if not frequency.size:
        return np.empty((*arrays[0].shape, 2), complex)
    guide.require_propagating(frequency)
    if guide.inner_diameter:
        ring = Ring(guide, gap_pair(gap), resolution, frequency, conductivity)
        found = (
            ring.halves(eps, mu, length)
            if solver is _halves
            else ring.shorted(eps, length, backing)
        )
        return found.reshape(*arrays[0].shape, -1)
    eps, mu, k0 = eps.astype(complex), mu.astype(complex), wavenumber(frequency) * height
    basis = layers(fraction, float(np.max(k0 * np.sqrt(abs(eps * mu)))), resolution)
    # Wall loss enters as a complex kx, so that every mode has the loss of the gapless TE10.
    kx = np.sqrt(
        guide.gamma_squared(frequency, eps, mu, conductivity) * height**2 + k0**2 * eps * mu
    )
    kx_air = np.sqrt(guide.gamma_squared(frequency, 1, 1, conductivity) * height**2 + k0**2)
    skin = surface_impedance(frequency, conductivity) / (2j * np.pi * frequency * MU_0)
    columns = (k0, kx_air, length / height, backing / height, skin / height)
    # Finding the modes is most of the work, and samples that differ only in length share them.
    _, first, kind = np.unique([k0, kx, eps, mu], axis=1, return_index=True, return_inverse=True)
    kind = kind.ravel()
    order = np.argsort(kind)
    edges = np.searchsorted(kind[order], np.arange(_BATCH, len(first), _BATCH))
    results = []
    for start, alike in zip(range(0, len(first), _BATCH), np.split(order, edges), strict=True):
        known = layered_modes(basis, *(x[first[start : start + _BATCH]] for x in (k0, kx, eps, mu)))
        for part in np.split(alike, range(_BATCH, len(alike), _BATCH)):
            own = kind[part] - start
            modes = Modes(known.gamma[own], known.weight[own], known.shape[own])
            results.append(solver(_Batch(basis, modes, *(x[part, None] for x in columns))))
    return np.concatenate(results)[np.argsort(order)].reshape(*arrays[0].shape, -1)
