"""The Kouyoumjian–Pathak coefficient with reflection coefficients as weights (Eqs. 59–65).

Unfold the air between the ground and the face into a fan of mirror images. The wall at angle
m·nπ is the ground for even m and the face for odd m, and sector m lies just beyond wall m. Each
sector holds one image of the source, which is one ray of geometrical optics. Each cotangent has
its poles on the boundaries of these rays.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfcx

from ..arrays import Complexes, Floats
from ..errors import InputError, require_positive
from ..material import wavenumber
from .geometry import ANGLE_TOLERANCE, Geometry, broadcast_floats
from .result import Diffraction, Masked, closed_form_result, sum_of_terms

# Beyond this kρ, rounding spoils the phase.
_FARTHEST = 1e12
_NEAR_WARNING = (
    "The observer is less than a wavelength from the tip, where the uniform theory loses accuracy. "
    "Use a greater distance."
)


@dataclass(frozen=True)
class Walls:
    """Reflection coefficients of the ground and the face, from the sine of the grazing angle."""

    ground: Callable[[Floats], Complexes | float]
    face: Callable[[Floats], Complexes | float]


def utd_result(
    method: str,
    walls: Walls,
    geometry: Geometry,
    frequency: ArrayLike | None,
    distance: ArrayLike | None,
    notes: tuple[str, ...],
) -> Diffraction:
    """The far-field coefficient, or the uniform one and the total field at `distance` in metres."""
    if distance is None:
        return closed_form_result(method, _coefficient(walls, geometry, None), notes)
    if frequency is None:
        raise InputError("The field at a finite distance depends on frequency. Give that too.")
    require_positive("frequency", frequency)
    require_positive("distance", distance)
    *angles, k, radius = broadcast_floats(
        geometry.angle, geometry.incidence, geometry.observation, wavenumber(frequency), distance
    )
    geometry, k_distance = Geometry(*angles), k * radius
    if np.any(k_distance > _FARTHEST):
        raise InputError(
            "The distance is too great to resolve the phase. Omit it for the far field."
        )
    if np.any(k_distance < 2 * np.pi):
        notes += (_NEAR_WARNING,)
    d = _coefficient(walls, geometry, k_distance)
    return closed_form_result(method, d, notes, _total_field(walls, geometry, k_distance, d))


def transition_function(x: Floats) -> Complexes:
    """F(x) = 2j √x exp(jx) ∫ exp(−jτ²) dτ, from √x to infinity."""
    root = np.sqrt(1j * x)
    return np.sqrt(np.pi) * root * erfcx(root)


def _coefficient(walls: Walls, geometry: Geometry, k_distance: Floats | None) -> Masked:
    """d of Eq. 65 at the electrical distance kρ, or in the far field, where its poles are masked.

    A point exactly on a boundary counts as lit by that boundary's ray.
    """
    n = geometry.opening / np.pi
    terms = []
    for mirrored in (0, 1):
        for side in (1, -1):
            sector = _nearest_boundary(geometry, mirrored, side)
            offset = _boundary_offset(geometry, sector, side)
            weight = _weight(walls, geometry, sector, side)
            term = -weight * _cotangent(offset, n, k_distance) / (2 * n)
            terms.append(np.ma.masked_array(term, (offset == 0) & (k_distance is None)))
    return sum_of_terms(terms)


def _total_field(walls: Walls, geometry: Geometry, k_distance: Floats, d: Masked) -> Complexes:
    """Eq. 59 with every ray that the ground and the face reflect, however often."""
    field = d.data * np.exp(-1j * k_distance) / np.sqrt(2j * np.pi * k_distance)
    reach = int(np.pi / geometry.opening.min(initial=np.pi)) + 2
    for index in range(-reach, reach + 1):
        sector = np.full(d.shape, index)
        lit = np.minimum(*(_boundary_offset(geometry, sector, side) for side in (1, -1))) >= 0
        phase = k_distance * np.cos(geometry.observation - _image(geometry, sector))
        field = field + lit * _amplitude(walls, geometry, sector) * np.exp(1j * phase)
    return np.asarray(field)


def _image(geometry: Geometry, sector: Floats) -> Floats:
    """The direction of the source's image in `sector`."""
    within = np.where(sector % 2, geometry.opening - geometry.incidence, geometry.incidence)
    return sector * geometry.opening + within


def _nearest_boundary(geometry: Geometry, mirrored: int, side: int) -> Floats:
    """The sector whose ray has the pole of cot((π ± β)/2n) nearest the observer (N± of KP)."""
    beta = geometry.observation + (geometry.incidence if mirrored else -geometry.incidence)
    return 2 * np.rint((beta + side * np.pi) / (2 * geometry.opening)).astype(int) - mirrored


def _boundary_offset(geometry: Geometry, sector: Floats, side: int) -> Floats:
    """How far the observer is on the lit side of one of the ray's two boundaries, in radians."""
    offset = np.pi + side * (geometry.observation - _image(geometry, sector))
    return np.where(abs(offset) < 2 * ANGLE_TOLERANCE, 0, offset)


def _amplitude(walls: Walls, geometry: Geometry, sector: Floats) -> Complexes:
    """The product of the reflection coefficients that the ray of `sector` has met."""
    image = _image(geometry, sector)
    amplitude = np.ones(image.shape, dtype=np.complex128)
    for wall in range(sector.min(initial=0) + 1, sector.max(initial=0) + 1):
        reflect = walls.face if wall % 2 else walls.ground
        met = sector >= wall if wall > 0 else sector < wall
        amplitude *= np.where(met, reflect(abs(np.sin(image - wall * geometry.opening))), 1)
    return amplitude


def _weight(walls: Walls, geometry: Geometry, sector: Floats, side: int) -> Complexes:
    """A cotangent's factor: the amplitude of its ray, which keeps the total field continuous.

    Eq. 65 prints the factors of the direct and singly reflected rays only. They stand wherever the
    boundary of a multiply reflected ray is out of sight by α/2 or more; the fade in between keeps
    d continuous in the angle of incidence.
    """
    printed = _amplitude(walls, geometry, side * (sector % 2))
    boundary = _image(geometry, sector) - side * np.pi
    out_of_sight = np.maximum(-boundary, boundary - geometry.opening)
    fade = np.clip(out_of_sight / (abs(geometry.angle) / 2 + ANGLE_TOLERANCE), 0, 1)
    return fade * printed + (1 - fade) * _amplitude(walls, geometry, sector)


def _cotangent(offset: Floats, n: Floats, k_distance: Floats | None) -> Complexes:
    """cot(offset/2n) F(kρ a), with its limit from the lit side where the offset is zero."""
    cotangent = 1 / np.tan(np.where(offset == 0, 1, offset / (2 * n)))
    if k_distance is None:
        return cotangent
    uniform = cotangent * transition_function(2 * k_distance * np.sin(offset / 2) ** 2)
    return np.where(offset == 0, n * np.sqrt(2j * np.pi * k_distance), uniform)
