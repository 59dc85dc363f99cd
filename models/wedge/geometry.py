"""The angles of a wedge on a ground plane, and their checks.

Directions φ′ (incidence) and φ (observation) rise from the bare ground plane. The wedge's face lies
at φ = π − α.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Floats
from ..errors import InputError

# Closer angles count as equal, so that 70° lies exactly on the normal of a 20° wedge.
ANGLE_TOLERANCE = 1e-9
# The sums over rays grow without limit as the wedge, or the air above it, closes.
THINNEST = math.radians(0.01)
WIDEST = math.radians(179)


@dataclass(frozen=True)
class Geometry:
    """Wedge angles α and directions φ′ and φ, in radians, as arrays of one shape."""

    angle: Floats
    incidence: Floats
    observation: Floats

    @property
    def opening(self) -> Floats:
        """The angle nπ of air between the ground and the face (Eq. 66)."""
        return np.pi - self.angle

    @property
    def in_range(self) -> NDArray[np.bool_]:
        """Where both directions lie below the face's normal, at π/2 − α."""
        highest = np.maximum(self.incidence, self.observation)
        return highest < np.pi / 2 - self.angle - ANGLE_TOLERANCE

    def __getitem__(self, where: NDArray[np.bool_]) -> "Geometry":
        return Geometry(self.angle[where], self.incidence[where], self.observation[where])


def checked_geometry(
    angle: ArrayLike,
    incidence: ArrayLike,
    observation: ArrayLike | None,
    *,
    lowest_angle: float = THINNEST,
) -> Geometry:
    """Broadcast the angles and refuse impossible ones. No `observation` means backscatter."""
    given = (angle, incidence, incidence if observation is None else observation)
    geometry = Geometry(*broadcast_floats(*given))
    _require_between("wedge angle", geometry.angle, lowest_angle, WIDEST, ".")
    for name in ("incidence", "observation"):
        reason = ", which is the air between the bare ground plane and the wedge's face."
        _require_between(f"angle of {name}", getattr(geometry, name), 0, geometry.opening, reason)
    return geometry


def broadcast_floats(*values: ArrayLike) -> tuple[Floats, ...]:
    """The values as float arrays of one shape."""
    arrays = [np.asarray(value, dtype=np.float64) for value in values]
    try:
        return np.broadcast_arrays(*arrays)
    except ValueError:
        shapes = ", ".join(str(array.shape) for array in arrays)
        raise InputError(
            f"Arrays of shapes {shapes} do not broadcast. For a map, make one a column: x[:, None]."
        ) from None


def _require_between(name: str, value: Floats, low: float, high: ArrayLike, reason: str) -> None:
    high = np.broadcast_to(high, value.shape)
    wrong = ~((value >= low - ANGLE_TOLERANCE) & (value <= high + ANGLE_TOLERANCE))
    if wrong.any():
        given, top = np.degrees(value[wrong][0]), np.degrees(high[wrong][0])
        raise InputError(
            f"The {name} cannot be {given:g}°. "
            f"Give one from {math.degrees(low):g}° to {top:g}°{reason}"
        )
