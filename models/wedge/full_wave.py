"""The exact diffraction coefficient, in every direction.

A wedge has no length scale, so d is the same at every wavenumber, complex ones included. We take
jk = γ near 1. The field is then some plane waves, which are traced in closed form until they decay,
and a remainder that decays everywhere. By reciprocity, d is half the reaction of that total field
with the plane waves of a source in the observer's place, along the rays on which those end.

The remainder's matrix depends on neither direction, so one factorisation serves them all.
"""

import cmath
import math

import numpy as np
from numpy.typing import NDArray

from ..arrays import Complexes, Floats
from ..material import AIR, Material
from .fresnel import GROUND_REFLECTION, flux_weight, refractive_index
from .geometry import ANGLE_TOLERANCE
from .plane_waves import GREATEST_PHASE, LEAST_RATE, reaction, trace
from .radial_mesh import radial_mesh
from .remainder import Remainder
from .sectors import Sectors

ACCURACY = 1e-4
_ORDERS = (5, 7, 9, 11)
# Two orders can agree by chance, so the estimate never claims more than this.
_ERROR_FLOOR = 1e-6
# Of the terms that d is the sum of. It matters where they cancel, as for a sliver of nearly air.
_ROUNDING = 5e-14
# The mesh runs from this share of the shortest decay length to this many of the longest.
_INNERMOST, _OUTERMOST = 0.2, 16
# γ turns in steps, so that it stays real, and fast, for a small loss.
_TURN_STEP = math.pi / 16
# Each direction takes some 50 kB while it is solved.
_MOST_DIRECTIONS = 2048
# One matrix product for all pairs beats this many times fewer separate ones.
_MATRIX_PRODUCT_GAIN = 16


def solve_full_wave(
    material: Material,
    angle: float,
    incidence: Floats,
    observation: Floats,
    polarization: str,
    coarse: bool,
) -> tuple[Complexes, Floats, NDArray[np.bool_]]:
    """d, its absolute error estimate and where it has a pole, for flat arrays of directions.

    Each order also widens the mesh and refines the angle, so the change from the order before
    covers every error of the mesh. A `coarse` solution stops at the first, and has no estimate.
    """
    if material == AIR:
        return 0j * incidence, 0 * incidence, np.zeros(incidence.shape, dtype=bool)
    both = np.clip((incidence, observation), 0, math.pi - angle)
    directions, pairs = np.unique(both, return_inverse=True)
    source, probe = pairs.reshape(2, -1)
    is_map = len(directions) ** 2 <= _MATRIX_PRODUCT_GAIN * len(source)
    if (len(directions) if is_map else len(source)) > _MOST_DIRECTIONS:
        halves = np.array_split(both, 2, axis=1)
        parts = (solve_full_wave(material, angle, x, y, polarization, coarse) for x, y in halves)
        d, error, pole = map(np.concatenate, zip(*parts, strict=True))
        return d, error, pole

    index = _real_if_lossless(refractive_index(material))
    weight = flux_weight(material, polarization)
    # Turned so that the fields of both media oscillate about as little as they can.
    turn = _TURN_STEP * round(-cmath.phase(index) / (2 * _TURN_STEP))
    gamma = _real_if_lossless(cmath.exp(1j * turn))
    slowest, fastest = sorted((1, abs(index)))
    ground = GROUND_REFLECTION[polarization]
    # A wedge of air has d = 0. Subtracting it takes away the error that would hide a faint wedge.
    filled, empty = (
        trace(Sectors.of(angle, *medium, ground), directions, gamma, slowest)
        for medium in ((index, weight), (1, 1))
    )
    closed, size, pole = reaction(filled, source, probe)
    closed_empty, size_empty, pole_empty = reaction(empty, source, probe)
    pole |= pole_empty
    silent = _is_silent(directions, angle, index, ground)
    wanted = ~(pole | silent[source] | silent[probe])

    def products(left: Complexes, right: Complexes) -> Complexes:
        if is_map:
            return (left @ right.T)[probe, source]
        return np.einsum("ij,ij->i", left[probe], right[source])

    reach = _OUTERMOST / (LEAST_RATE * slowest * math.cos(GREATEST_PHASE))
    d = change = rounding = np.full(source.shape, np.inf)
    for margin, order in enumerate(_ORDERS[:1] if coarse else _ORDERS):
        remainder = Remainder(
            radial_mesh(_INNERMOST / fastest, reach, order, margin), gamma, margin
        )
        meshed, meshed_empty = remainder.reaction(filled), remainder.reaction(empty)
        finer = wanted * (closed - closed_empty + products(*meshed) - products(*meshed_empty)) / 2
        rounding = wanted * _ROUNDING * (size + size_empty + products(*map(abs, meshed)))
        d, change = finer, abs(finer - d) + _ERROR_FLOOR * abs(finer)
        if np.all(change <= np.maximum(ACCURACY * abs(d), rounding)):
            break
    return d, change + rounding, pole


def _is_silent(
    directions: Floats, angle: float, index: complex, ground: float
) -> NDArray[np.bool_]:
    """Where a wave grazes a wall that reflects it with −1, which leaves no field at all.

    A right-angled wedge and its image are a half-space, which has no edge to diffract any wave.
    """
    on_ground = (directions < ANGLE_TOLERANCE) & (ground < 0)
    on_face = (directions > math.pi - angle - ANGLE_TOLERANCE) & (index != 1)
    return on_ground | on_face | (abs(angle - math.pi / 2) < ANGLE_TOLERANCE)


def _real_if_lossless(value: complex) -> complex:
    """Real arithmetic is faster."""
    return value if value.imag else value.real
