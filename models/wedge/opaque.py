"""Wedges that no field enters: the perfect conductor, and the impedance wedge of Eq. 61."""

import cmath
import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complexes, Floats
from ..errors import InputError, require_choice
from .fresnel import GROUND_REFLECTION, step_reflection
from .geometry import checked_geometry
from .result import Diffraction
from .utd import Walls, utd_result

_IMPEDANCE_NOTE = (
    "The impedance wedge's coefficient is a heuristic. It is right near the reflection boundaries "
    "and for a conductor, and its error elsewhere is not known; check it before you rely on it."
)


def conducting_wedge(
    angle: ArrayLike,
    incidence: ArrayLike,
    observation: ArrayLike | None = None,
    *,
    polarization: str = "hard",
    frequency: ArrayLike | None = None,
    distance: ArrayLike | None = None,
) -> Diffraction:
    """A metal wedge: Keller's exact coefficient, or Kouyoumjian and Pathak's at a `distance`.

    The arguments are those of `diffraction`, but `angle` may also be negative, for an edge that
    juts out: −π/2 is a right-angled corner and −π a half-plane.
    """
    geometry = checked_geometry(angle, incidence, observation, lowest_angle=-math.pi)
    require_choice("polarization", polarization, GROUND_REFLECTION)
    metal = partial(_impedance_reflection, 0, polarization)
    return utd_result("conductor", Walls(metal, metal), geometry, frequency, distance, ())


def impedance_wedge(
    impedances: tuple[complex, complex],
    angle: ArrayLike,
    incidence: ArrayLike,
    observation: ArrayLike | None = None,
    *,
    polarization: str = "hard",
    frequency: ArrayLike | None = None,
    distance: ArrayLike | None = None,
) -> Diffraction:
    """Eqs. 61 and 62, for the surface impedances (over η₀) of the walls at φ = 0 and φ = π − α.

    The other arguments are those of `conducting_wedge`.
    """
    geometry = checked_geometry(angle, incidence, observation, lowest_angle=-math.pi)
    require_choice("polarization", polarization, GROUND_REFLECTION)
    for impedance in impedances:
        if not cmath.isfinite(impedance) or impedance.real < 0:
            raise InputError(
                f"A surface impedance of {impedance:g} is not that of a passive wall. "
                "Give a finite one whose real part is zero or more."
            )
    walls = Walls(*(partial(_impedance_reflection, each, polarization) for each in impedances))
    return utd_result("impedance", walls, geometry, frequency, distance, (_IMPEDANCE_NOTE,))


def _impedance_reflection(impedance: complex, polarization: str, grazing_sine: Floats) -> Complexes:
    if impedance == 0:
        return np.full(grazing_sine.shape, GROUND_REFLECTION[polarization])
    return step_reflection(grazing_sine, impedance if polarization == "hard" else 1 / impedance)
