"""Scattering of the TEM wave by a ring with air on its conductors, by matching the TM0n modes.

The unknown is u = r·Hφ, on quadratic elements that crowd toward the ring's edges, where the field
is singular. At a face, u and the radial electric field (∂u/∂z)/(εr) are continuous.
"""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Complexes, Floats
from ..constants import MU_0
from ..material import wavenumber
from ..metal_guide import Guide
from ..metals import surface_impedance

# Elements on each side of the ring at a resolution of 1, and the least for a search.
_GRADED, _FEWEST = 4, 2


class _Modes(NamedTuple):
    """For each case: γ (1/m) of each mode, its u as a column, and its electric field."""

    gamma: Complexes
    u: Complexes
    field: Complexes

    def impedance(self, ending: Complexes | float = 1.0) -> Complexes:
        """jωε₀Z, with each mode ended in `ending` times its own impedance."""
        return self.field * (self.gamma * ending)[:, None, :] @ np.linalg.inv(self.u)

    def before(self, load: Complexes, length: Floats) -> Complexes:
        """The impedance at `length` (m) ahead of a `load`."""
        own, loaded = self.field * self.gamma[:, None, :], load @ self.u
        decay = np.exp(-self.gamma * length[:, None])
        echo = decay[:, :, None] * np.linalg.solve(own + loaded, own - loaded) * decay[:, None, :]
        return (own - own @ echo) @ np.linalg.inv(self.u + self.u @ echo)


class Ring:
    """A sample in a coaxial `guide`, with `gaps` (m) on the inner and the outer conductor."""

    def __init__(
        self,
        guide: Guide,
        gaps: tuple[float, float],
        resolution: float,
        frequency: Floats,
        conductivity: Floats,
    ) -> None:
        self._guide, self._frequency, self._conductivity = guide, frequency, conductivity
        self._mass, self._stiffness = _matrices(
            guide, gaps, max(round(_GRADED * resolution), _FEWEST)
        )
        self._air = self._modes(np.ones(len(frequency)), np.ones(len(frequency)))

    def halves(self, eps: Complexes, mu: Complexes, length: Floats) -> Complexes:
        """Γ with a magnetic and with an electric wall half way along the sample."""
        modes = self._modes(eps, mu)
        tanh = np.tanh(modes.gamma * length[:, None] / 2)
        return np.column_stack([self._reflection(modes.impedance(x)) for x in (1 / tanh, tanh)])

    def shorted(self, eps: Complexes, length: Floats, backing: Floats) -> Complexes:
        """Γ with `backing` (m) of air and then a plate of the walls' metal behind the sample."""
        metal = surface_impedance(self._frequency, self._conductivity)
        skin = 1j * wavenumber(self._frequency) ** 2 * metal / (2 * np.pi * self._frequency * MU_0)
        load = self._air.before(skin[:, None, None] * self._mass.sum(axis=0), backing)
        return self._reflection(self._modes(eps, np.ones(len(eps))).before(load, length))[:, None]

    def _modes(self, eps: Complexes, mu: Complexes) -> _Modes:
        """The conductors' loss acts on every mode as it does on the gapless TEM wave."""
        k2 = wavenumber(self._frequency) ** 2
        loss = -self._guide.gamma_squared(self._frequency, 1, 1, self._conductivity) - k2
        # Samples that differ only in length share their modes.
        (k2, loss, eps, mu), kind = np.unique([k2, loss, eps, mu], axis=1, return_inverse=True)

        def weighted(pair: Floats, in_air: Complexes | float, in_ring: Complexes) -> Complexes:
            return np.multiply.outer(in_air, pair[0]) + np.multiply.outer(in_ring, pair[1])

        mass = weighted(self._mass, 1.0, 1 / eps)
        rest = weighted(self._stiffness, 1.0, 1 / eps)
        rest = rest - weighted(self._mass, k2 + loss, k2 * mu + loss)
        # Inverted about a shift, or the gap's own huge eigenvalues would drown the TEM wave's.
        shift = 1j / (self._guide.spacing or 1) ** 2
        inverses, u = np.linalg.eig(np.linalg.solve(rest - shift * mass, mass))
        gamma = np.sqrt(1 / inverses + shift)
        gamma *= np.where(np.real(gamma) + np.imag(gamma) < 0, -1, 1)
        return _Modes(*(each[kind.ravel()] for each in (gamma, u, mass @ u)))

    def _reflection(self, load: Complexes) -> Complexes:
        """The TEM wave has a constant u, and its Γ is that of the electric field."""
        air = self._air.impedance()
        total = np.linalg.solve(air + load, 2 * air.sum(axis=2, keepdims=True))[..., 0]
        return 1 - total @ self._mass.sum(axis=(0, 1)) / self._mass.sum()


@lru_cache(maxsize=32)
def _matrices(guide: Guide, gaps: tuple[float, float], graded: int) -> tuple[Floats, Floats]:
    """∫φφ dr/r and ∫φ′φ′ dr/r, each over the air and over the ring."""
    inner, outer = (guide.inner_diameter or 0) / 2, (guide.outer_diameter or 0) / 2
    first, last = inner + gaps[0], outer - gaps[1]
    half = (last - first) / 2
    near, far = (np.geomspace(min(g, half / 4), half, graded)[:-1] if g else [] for g in gaps)
    inside = [first, *np.add(first, near), first + half, *np.subtract(last, far)[::-1], last]
    edges = np.unique([inner, *inside, outer])
    x, weight = np.polynomial.legendre.leggauss(5)
    shapes = np.array([x * (x - 1) / 2, 1 - x**2, x * (x + 1) / 2])
    slopes = np.array([x - 0.5, -2 * x, x + 0.5])
    mass, stiffness = np.zeros((2, 2, 2 * len(edges) - 1, 2 * len(edges) - 1))
    for index, (start, stop) in enumerate(pairwise(edges)):
        size, nodes = (stop - start) / 2, slice(2 * index, 2 * index + 3)
        measure, layer = weight * size / (start + size * (1 + x)), int(first < start + size < last)
        mass[layer, nodes, nodes] += shapes * measure @ shapes.T
        stiffness[layer, nodes, nodes] += slopes * measure @ slopes.T / size**2
    return mass, stiffness
