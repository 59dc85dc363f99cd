"""A slotted line's reflections as a table, and as the sweeps that an analyser would have saved."""

import cmath
import math
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from ...models.errors import InputError
from ...models.shorted_line import short_reflection
from ..fixture import Fixture
from ..quantities import format_frequency
from ..records import REFERENCE, NetworkSweep
from ..reflection import Reflection
from ..serialization import to_json
from ..standing_wave import Line
from .table import Sheet


def reflections_sheet(reflections: Sequence[Reflection]) -> Sheet:
    """One row for each load, in SI and radians, with Γ at the plane of the reference short."""
    rows = [to_json(r) | {"warnings": " ".join(r.warnings) or None} for r in reflections]
    header = [key for key in rows[0] if key != "pattern"]
    return header, [[row[key] for key in header] for row in rows]


def face_sweeps(
    reflections: Sequence[Reflection], fixture: Fixture, *, short_stayed: bool = False
) -> list[NetworkSweep]:
    """Γ at the front face of each sample, as one sweep for each backing and each repeat.

    If `short_stayed`, an insert's backing moved the sample forward, and not the short back.
    """
    series: defaultdict[tuple[str, float | None, float, int], list[Reflection]] = defaultdict(list)
    repeats: Counter[tuple[object, ...]] = Counter()
    for reflection in sorted(reflections, key=lambda r: r.frequency):
        if reflection.sample != REFERENCE:
            load = (reflection.sample, reflection.length, reflection.backing)
            repeats[load, reflection.frequency] += 1
            series[*load, repeats[load, reflection.frequency]].append(reflection)
    return [
        NetworkSweep(
            sample,
            np.array([point.frequency for point in points]),
            np.reshape(
                [_gamma_at_face(point, fixture, short_stayed) for point in points], (-1, 1, 1)
            ),
            length=length,
            backing=backing,
        )
        for (sample, length, backing, _), points in series.items()
    ]


def _gamma_at_face(reflection: Reflection, fixture: Fixture, short_stayed: bool) -> complex:
    if reflection.gamma is None:
        raise InputError(
            f"Only minima were read for {reflection.sample!r} at "
            f"{format_frequency(reflection.frequency)}, so the size of its Γ is unknown. "
            "Export its phase with `what=reflections` and a .csv file."
        )
    inside = (reflection.length or 0.0) + reflection.backing * short_stayed
    distance = inside if fixture.mount == "insert" else 0.0
    guide, frequency = fixture.guide, reflection.frequency
    conductivity = Line(fixture).conductivity
    attenuation = float(np.real(guide.gamma(frequency, conductivity=conductivity)))
    propagation = complex(attenuation, 2 * math.pi / reflection.guide_wavelength)
    # A `Reflection` takes the reference short to be exactly −1, and a metal one is not.
    at_reference = -reflection.gamma * complex(short_reflection(guide, frequency, conductivity))
    return at_reference * cmath.exp(-2 * propagation * distance)
