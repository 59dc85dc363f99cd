"""The field that is left beside the plane waves. It decays, so a radial mesh can hold it.

Each sector becomes an operator Λ, which maps the field on its sides to the flux out through them.
The waves that end on a ray leave a jump there, which drives the remainder.
"""

import math
from functools import cache

import numpy as np

from ..arrays import Complexes
from .plane_waves import PlaneWaves
from .radial_mesh import RadialMesh
from .sectors import Sectors

# The first sliver's error falls as the fourth power of its width, to 10⁻⁸ after this many.
_FEWEST_DOUBLINGS = 7
# The means need to halve the fastest mode's error this much further, to settle on its operator.
_SETTLING = 20
# A wave that has decayed this far is zero, which spares the slow arithmetic of subnormal numbers.
_LOG_NEGLIGIBLE = -100


class Remainder:
    """The remainder on one mesh, at the propagation constant `gamma` in air."""

    def __init__(self, mesh: RadialMesh, gamma: complex, extra_doublings: int) -> None:
        self._mesh, self._gamma, self._extra_doublings = mesh, gamma, extra_doublings
        self._half_sector = cache(self._doubled)

    def reaction(self, waves: PlaneWaves) -> tuple[Complexes, Complexes]:
        """Two factors with a row for each direction. A probe's row of the first times a source's of
        the second is the reaction of the probe's ending waves with all that decays of the source's.
        """
        sectors, nodes = waves.sectors, len(self._mesh.radii)
        field, flux = self._ending(waves)
        rays = len(sectors.sides) // 2
        system = np.zeros((rays, nodes, rays, nodes), dtype=complex)
        driven = [side for side in sectors.sides if waves.ending[side]]
        for row, column, block in self._blocks(sectors):
            system[row // 2, :, column // 2] += block
            if column in driven:
                flux[row] -= block @ field[column]
        load = (flux[::2] + flux[1::2]).reshape(rays * nodes, -1)
        response = _solve(system.reshape(rays * nodes, -1), load)
        return np.vstack((*field[driven], load)).T, np.vstack((*flux[driven], response)).T

    def _ending(self, waves: PlaneWaves) -> tuple[Complexes, Complexes]:
        """The ending waves' field and outward flux, by side, node and direction."""
        radii = self._mesh.radii[:, None]
        shape = (len(waves.ending), len(radii), waves.sources)
        field, flux = np.zeros(shape, dtype=complex), np.zeros(shape, dtype=complex)
        for side, ending in enumerate(waves.ending):
            medium = waves.sectors.medium(side)
            distance = self._gamma * medium.index * radii
            for wave in ending:
                exponent = -distance * np.sin(wave.tilt)
                alive = exponent.real > _LOG_NEGLIGIBLE
                values = wave.amplitude * np.exp(exponent, out=np.zeros_like(exponent), where=alive)
                field[side][:, wave.source] += values
                flux[side][:, wave.source] -= values * np.cos(wave.tilt)
            if ending:
                flux[side] = self._mesh.mass @ (medium.flux_weight * distance * flux[side])
        return field, flux

    def _blocks(self, sectors: Sectors) -> list[tuple[int, int, Complexes]]:
        """Λ between each side and itself, and the opposite side of its sector."""
        blocks = []
        for side in sectors.sides:
            medium, opposite = sectors.medium(side), sectors.opposite(side)
            even, odd = self._half_sector(medium.index, medium.sector_width / 2)
            even, odd = medium.flux_weight * even, medium.flux_weight * odd
            if opposite == side:
                blocks.append((side, side, even if sectors.ground > 0 else odd))
            else:
                blocks += [(side, side, (even + odd) / 2), (side, opposite, (even - odd) / 2)]
        return blocks

    def _doubled(self, index: complex, width: float) -> tuple[Complexes, Complexes]:
        """Λ of a sector on a hard and on a soft wall: s tanh(s·width) and s coth(s·width).

        Here s² = (γnr)² − ∂²/∂t². Start from a sliver and double it: coth 2x and tanh 2x are the
        arithmetic and harmonic means of coth x and tanh x. An eigenvalue solver would lose the
        small eigenvalues of s², which span up to 60 decades; the means subtract nothing.
        """
        mesh, gamma = self._mesh, self._gamma * index
        fastest = width * abs(gamma) * mesh.radii[-1]
        doublings = max(_FEWEST_DOUBLINGS, math.ceil(math.log(_SETTLING * fastest, 4)))
        doublings += self._extra_doublings
        sliver = width / 2**doublings
        square = mesh.stiffness + gamma**2 * mesh.area_mass
        odd = mesh.mass / sliver + sliver * square / 3
        even = mesh.mass @ _solve(odd, square)
        for _ in range(doublings):
            mean = (even + odd) / 2
            even, odd = even @ _solve(mean, odd), mean
        return even, odd


def _solve(matrix: Complexes, right: Complexes) -> Complexes:
    """matrix⁻¹ · right, equilibrated because the rows differ by many decades."""
    scale = abs(matrix.diagonal())[:, None] ** -0.5
    return scale * np.linalg.solve(scale * matrix * scale.T, scale * right)
