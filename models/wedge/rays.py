"""The ray trace inside the wedge, after Herman and Volakis (1985), Sections II and III."""

import math
from dataclasses import dataclass

from ..errors import InputError
from ..material import Material
from .fresnel import flux_weight, refractive_index, require_moderate, step_reflection
from .geometry import checked_geometry


@dataclass(frozen=True)
class Ray:
    """One arrival at the face. Ray 1 is the reflection from outside; ray m has met the ground m − 1
    times. Angles are in radians from a surface's normal, positive away from the tip. Lengths are in
    units of x′, the distance from the tip at which the incident ray meets the face.

    Attributes:
        ground_angle: θr at the bounce before this arrival (Eqs. 2 and 4). None for ray 1.
        face_angle: θi at this arrival (Eqs. 3 and 5).
        exit_angle: θt in the air (Eq. 1b). None if the ray is trapped (Eq. 14).
        boundary: The direction φ in which the ray leaves, which is its reflection boundary.
        down_path: ft, the last leg to the ground (Eqs. 42 and 43).
        up_path: fi, the leg from there to the face (Eqs. 40 and 41).
        path: All the legs so far.
        radius: The distance of this arrival from the tip.
        amplitude: The product of its Fresnel coefficients for Hz (Eq. 36), without the path's loss.
    """

    number: int
    ground_angle: float | None
    face_angle: float
    exit_angle: float | None
    boundary: float | None
    down_path: float
    up_path: float
    path: float
    radius: float
    amplitude: complex

    @property
    def trapped(self) -> bool:
        """Whether the ray is totally reflected here, and so at every later arrival."""
        return self.exit_angle is None


@dataclass(frozen=True)
class RayTrace:
    """The rays of one incident wave, up to the first that is trapped or the last to meet the face.

    Attributes:
        entry_angle: θt₁ of Eq. 1a. None if the wave cannot enter, which takes εμ < 1.
    """

    material: Material
    angle: float
    incidence: float
    entry_angle: float | None
    rays: tuple[Ray, ...]


def trace_rays(material: Material, angle: float, incidence: float) -> RayTrace:
    """Follow a hard-polarised wave from direction `incidence` through a wedge of `angle` (radians).

    As in the report, the ray angles are real, and so are the cosines in the Fresnel coefficients.
    """
    checked_geometry(angle, incidence, None)
    require_moderate(material)
    if angle >= math.pi / 2:
        raise InputError(
            f"The Herman–Volakis ray trace needs a wedge angle below 90°, not "
            f"{math.degrees(angle):g}°. Use the full-wave method."
        )
    index = refractive_index(material)
    impedance = index * flux_weight(material, "hard")
    outside = math.pi / 2 - angle - incidence
    sine = (1 / index).real * math.sin(outside)
    cosine = math.sqrt(1 - sine**2) if abs(sine) < 1 else -1j * math.sqrt(sine**2 - 1)
    reflection = complex(step_reflection(math.cos(outside), impedance * cosine))
    first = Ray(
        1, None, outside, outside, _direction(angle, outside), 0.0, 0.0, 0.0, 1.0, reflection
    )
    if abs(sine) >= 1:
        return RayTrace(material, angle, incidence, None, (first,))
    entry = math.asin(sine)
    inner = _inner_rays(index, impedance, angle, entry, 1 + reflection)
    return RayTrace(material, angle, incidence, entry, (first, *inner))


def _inner_rays(
    index: complex, impedance: complex, angle: float, leaving: float, inside: complex
) -> list[Ray]:
    """Bounce a ray that leaves the face inward at `leaving`, with the amplitude `inside`."""
    rays: list[Ray] = []
    radius, path = 1.0, 0.0
    while (arriving := leaving + 2 * angle) < math.pi / 2 and not (rays and rays[-1].trapped):
        ground = leaving + angle
        growth = math.cos(leaving) / math.cos(arriving)
        down = radius * math.sin(angle) / math.cos(ground)
        up = down * growth
        radius, path = radius * growth, path + down + up

        exit_angle, boundary, amplitude = None, None, 0j
        if abs(sine := index.real * math.sin(arriving)) < 1:
            exit_angle = math.asin(sine)
            boundary = _direction(angle, exit_angle)
            back = complex(step_reflection(impedance * math.cos(arriving), math.cos(exit_angle)))
            amplitude, inside = inside * (1 + back), inside * back
        number = len(rays) + 2
        rays.append(
            Ray(number, ground, arriving, exit_angle, boundary, down, up, path, radius, amplitude)
        )
        leaving = arriving
    return rays


def _direction(angle: float, exit_angle: float) -> float:
    return math.pi / 2 - angle + exit_angle
