"""The points of a prediction: the values that its options take, and the rows that result."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, TypeAlias

from ..analysis.quantities import MOST_POINTS, format_frequency, format_length, parse_quantities
from ..models.errors import InputError

Row: TypeAlias = dict[str, Any]
Ranges: TypeAlias = dict[str, tuple[float, ...]]
"""The values of each option, under its JSON key and in that key's unit."""

# A finite-element solution takes about a fifth of a second, so this many take a quarter hour.
MOST_SOLUTIONS = 5000


@dataclass(frozen=True)
class Axis:
    """A quantity that can be swept. `factor` leads from the JSON's unit to `unit`."""

    name: str
    unit: str
    factor: float

    @property
    def heading(self) -> str:
        """For a table's column or a plot's axis."""
        return f"{self.name} ({self.unit})"

    def text(self, value: float) -> str:
        """One value with its unit."""
        if self.unit == "°":
            return f"{value:g}°"
        return format_frequency(value) if self.unit == "GHz" else format_length(value)

    def parse(self, text: str, flag: str) -> tuple[float, ...]:
        """The values that were typed."""
        if self.unit == "°":
            return tuple(map(typed_degrees, parse_quantities(text, "angle", flag)))
        return parse_quantities(text, "frequency" if self.unit == "GHz" else "length", flag)


AXES = {
    "frequency_hz": Axis("Frequency", "GHz", 1e-9),
    "radius_m": Axis("Radius", "mm", 1e3),
    "bend_radius_m": Axis("Bend radius", "mm", 1e3),
    "width_m": Axis("Width", "mm", 1e3),
    "height_m": Axis("Height", "mm", 1e3),
    "angle_deg": Axis("Wedge angle α", "°", 1),
    "incidence_deg": Axis("Incidence φ′", "°", 1),
    "observation_deg": Axis("Observation φ", "°", 1),
}


def typed_degrees(angle: float) -> float:
    """An angle in degrees, without the rounding of its trip through radians."""
    return float(f"{math.degrees(angle):.14g}")


def parse_ranges(options: object) -> Ranges:
    """The values of each option that is an axis and was given: --bend-radius is bend_radius_m."""
    names = {key: key.rpartition("_")[0] for key in AXES}
    return {
        key: AXES[key].parse(text, "--" + name.replace("_", "-"))
        for key, name in names.items()
        if (text := getattr(options, name, None)) is not None
    }


def swept_keys(ranges: Ranges) -> list[str]:
    """The keys that have several values."""
    return [key for key, values in ranges.items() if len(values) > 1]


def require_few_points(ranges: Ranges, most: int = MOST_POINTS) -> None:
    """Refuse `ranges` that have more than `most` combinations."""
    if (count := math.prod(map(len, ranges.values()))) > most:
        raise InputError(f"These ranges make {count:,} points. Ask for {most:,} or fewer.")


def grid(ranges: Ranges) -> list[Row]:
    """Every combination, with the last key changing fastest."""
    require_few_points(ranges)
    return [dict(zip(ranges, values, strict=True)) for values in product(*ranges.values())]


def rows_of(columns: Mapping[str, Any]) -> list[Row]:
    """A table's rows, from its lists or arrays. Only a row that has an interval gets its key."""
    lists = (each.tolist() if hasattr(each, "tolist") else each for each in columns.values())
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]
    for key in columns:
        if key.startswith("interval_"):
            for row in rows:
                if row[key] is None:
                    del row[key]
    return rows


def mode_rows(points: Iterable[Row]) -> list[Row]:
    """A flat row for each mode at each point. A point without a mode still gets one."""
    return [
        {key: value for key, value in (point | mode).items() if key != "modes"}
        for point in points
        for mode in point["modes"] or [{}]
    ]


def laid_out(points: list[Row]) -> Row:
    """The JSON of one point is that point, and a sweep lists them under "points"."""
    return dict(points[0]) if len(points) == 1 else {"points": points}
