"""Diffraction by a material wedge on a ground plane, by any of the three methods."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, require_choice
from ..material import Material
from .fresnel import GROUND_REFLECTION, face_reflection, require_moderate
from .full_wave import ACCURACY, solve_full_wave
from .geometry import Geometry, checked_geometry
from .herman_volakis import herman_volakis_coefficient
from .result import POLE_WARNING, Diffraction, closed_form_result
from .utd import Walls, utd_result

_METHODS = ("full-wave", "herman-volakis", "utd")

_HERMAN_VOLAKIS_NOTE = (
    "The Herman–Volakis coefficient is a heuristic. Over 72 test cases its echo width was off by "
    "5.6 dB in the median and by up to 32 dB. Use the full-wave method for a number to rely on."
)
_BEYOND_REPORT_WARNING = (
    "Some directions lie at or above 90° − α, beyond the range for which Herman and Volakis give "
    "their coefficient. Use the full-wave method there."
)
_UTD_NOTE = (
    "The utd coefficient is a heuristic that leaves out the rays inside the wedge. It is good near "
    "the reflection boundaries and for a metal-like wedge. Elsewhere expect a few dB of error, and "
    "tens of dB for a thin or low-index wedge or in soft polarisation."
)
_ROUGH_WARNING = (
    f"At some points d is so near zero that its error estimate exceeds {ACCURACY:g} of it. "
    "Read d there together with its error."
)


def diffraction(
    material: Material,
    angle: ArrayLike,
    incidence: ArrayLike,
    observation: ArrayLike | None = None,
    *,
    polarization: str = "hard",
    method: str = "full-wave",
    frequency: ArrayLike | None = None,
    distance: ArrayLike | None = None,
) -> Diffraction:
    """Diffraction of a plane wave at the tip of a wedge of `material` that lies on a ground plane.

    The arrays broadcast. All the directions of one wedge angle share one full-wave solution.

    Args:
        angle: The wedge angle α, in radians.
        incidence: The direction φ′ of the source, in radians up from the bare ground plane.
        observation: The direction φ of the observer. The default is backscatter.
        polarization: "hard" (H along the edge) or "soft" (E along the edge).
        method: "full-wave" is exact. "utd" (Eq. 65) and "herman-volakis" (Eq. 70, for hard
            polarisation) are heuristics.
        frequency: In Hz. Only needed with `distance`, as the far-field d does not depend on it.
        distance: From the tip to the observer in metres, for "utd". The default is the far field.
    """
    geometry = _checked(material, angle, incidence, observation, polarization)
    require_choice("method", method, _METHODS)
    if method == "utd":
        return _utd(material, geometry, polarization, frequency, distance)
    if distance is not None:
        raise InputError(
            f"The {method} method gives the far field only. Use `method=utd` with a `distance`."
        )
    if method == "herman-volakis":
        return _herman_volakis(material, geometry, polarization)
    return _full_wave(material, geometry, polarization)


def coarse_diffraction(
    material: Material,
    angle: ArrayLike,
    incidence: ArrayLike,
    observation: ArrayLike | None,
    polarization: str,
) -> Diffraction:
    """The full-wave method on its first mesh alone, for searches and for the spread of a figure.

    It takes a fifth of the time, and is usually good to 10⁻⁵, but its error is not estimated.
    """
    geometry = _checked(material, angle, incidence, observation, polarization)
    return _full_wave(material, geometry, polarization, coarse=True)


def _checked(
    material: Material,
    angle: ArrayLike,
    incidence: ArrayLike,
    observation: ArrayLike | None,
    polarization: str,
) -> Geometry:
    geometry = checked_geometry(angle, incidence, observation)
    require_moderate(material)
    require_choice("polarization", polarization, GROUND_REFLECTION)
    return geometry


def _full_wave(
    material: Material, geometry: Geometry, polarization: str, *, coarse: bool = False
) -> Diffraction:
    shape = geometry.angle.shape
    d, error, pole = np.zeros(shape, dtype=complex), np.zeros(shape), np.zeros(shape, dtype=bool)
    for angle in np.unique(geometry.angle):
        here = geometry.angle == angle
        d[here], error[here], pole[here] = solve_full_wave(
            material,
            angle,
            geometry.incidence[here],
            geometry.observation[here],
            polarization,
            coarse,
        )
    rough = np.any(error > ACCURACY * abs(d))
    return Diffraction(
        d=np.ma.masked_array(d, pole),
        d_error=np.ma.masked_array(error, pole),
        method=np.full(shape, "full-wave"),
        warnings=((_ROUGH_WARNING,) if rough else ()) + ((POLE_WARNING,) if pole.any() else ()),
    )


def _herman_volakis(material: Material, geometry: Geometry, polarization: str) -> Diffraction:
    if polarization != "hard":
        raise InputError(
            "Herman and Volakis give no coefficient for soft polarisation. "
            "Use the full-wave or the utd method."
        )
    notes = (_HERMAN_VOLAKIS_NOTE,) + (() if geometry.in_range.all() else (_BEYOND_REPORT_WARNING,))
    d = herman_volakis_coefficient(material, geometry)
    return closed_form_result("herman-volakis", d, notes)


def _utd(
    material: Material,
    geometry: Geometry,
    polarization: str,
    frequency: ArrayLike | None,
    distance: ArrayLike | None,
) -> Diffraction:
    walls = Walls(
        ground=lambda _: GROUND_REFLECTION[polarization],
        face=partial(face_reflection, material, polarization),
    )
    return utd_result("utd", walls, geometry, frequency, distance, (_UTD_NOTE,))
