"""The heuristic far-field coefficient of Herman and Volakis (1985), Eqs. 67, 69 and 70."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complexes, Floats
from ..material import Material
from .fresnel import refractive_index
from .geometry import ANGLE_TOLERANCE, Geometry, checked_geometry
from .rays import RayTrace, trace_rays
from .result import Masked, sum_of_terms


def ray_parts(trace: RayTrace, observation: ArrayLike | None = None) -> dict[str, Masked]:
    """Each term of Eq. 70, as a part of d, toward `observation` (radians; backscatter by default).

    "ground" and "ray 1" are the cotangents of Eq. 67. "ray 2" and on are the physical-optics terms
    of Eq. 69, one for each ray that emerges. A term is masked at its pole.
    """
    seen = checked_geometry(trace.angle, trace.incidence, observation)
    n = seen.opening / np.pi
    beta = seen.observation + trace.incidence
    first, *inner = trace.rays
    parts = {
        "ground": _cotangent_term(1, np.pi - beta, n),
        "ray 1": _cotangent_term(first.amplitude, np.pi + beta, n),
    }
    index = refractive_index(trace.material)
    from_face = seen.observation + trace.angle
    air_path = np.cos(trace.incidence + trace.angle) + np.cos(from_face)
    for ray in inner:
        if not ray.trapped:
            current = np.sin(from_face) * ray.amplitude
            parts[f"ray {ray.number}"] = _quotient(current, air_path + index * ray.path)
    return parts


def herman_volakis_coefficient(material: Material, geometry: Geometry) -> Masked:
    """d of Eq. 70, from one ray trace for each wedge angle and incidence."""
    d = np.ma.masked_array(np.zeros(geometry.angle.shape, dtype=np.complex128), False)
    for angle, incidence in set(zip(geometry.angle.flat, geometry.incidence.flat, strict=True)):
        here = (geometry.angle == angle) & (geometry.incidence == incidence)
        trace = trace_rays(material, float(angle), float(incidence))
        d[here] = sum_of_terms(ray_parts(trace, geometry.observation[here]).values())
    return d


def _cotangent_term(weight: complex, argument: Floats, n: Floats) -> Masked:
    return _quotient(-weight * np.cos(argument / (2 * n)), 2 * n * np.sin(argument / (2 * n)))


def _quotient(numerator: Complexes, denominator: Complexes) -> Masked:
    pole = abs(denominator) < 2 * ANGLE_TOLERANCE
    return np.ma.masked_array(numerator / np.where(pole, 1, denominator) + 0j, pole)
