"""The points that the wedge command computes, as rows of its JSON."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...analysis.prediction.predict import MaterialAt
from ...analysis.quantities import MOST_POINTS, format_frequency, parse_quantities, parse_quantity
from ...models.arrays import Floats
from ...models.errors import InputError
from ...models.material import Material
from ...models.wedge import Diffraction, Ray, RayTrace, conducting_wedge, diffraction, ray_parts

Row = dict[str, Any]

_RAY_ANGLES = ("ground_angle", "face_angle", "exit_angle", "boundary")
_RAY_PATHS = ("down_path", "up_path", "path")
FIGURES = (
    *("d_re", "d_im", "echo_width_db", "total_re", "total_im", "total_db"),
    *(f"{name}_deg" for name in _RAY_ANGLES),
    *(*_RAY_PATHS, "amplitude_re", "amplitude_im"),
)


@dataclass(frozen=True)
class Sweep:
    """Every combination of the values in `axes`, which are in SI and keyed as in the JSON."""

    axes: dict[str, tuple[float, ...]]
    polarization: str
    method: str
    distance: float | None

    @property
    def swept(self) -> list[str]:
        """The keys of the axes that have several values."""
        return [key for key, values in self.axes.items() if len(values) > 1]

    def describe(self) -> str:
        """What all the points have in common, for people."""
        fixed = {key: values[0] for key, values in self.axes.items() if len(values) == 1}
        symbols = {"angle_deg": "α", "incidence_deg": "φ′", "observation_deg": "φ"}
        words = [
            f"{symbols[key]} = {math.degrees(fixed[key]):g}°" for key in symbols if key in fixed
        ]
        if "observation_deg" not in self.axes:
            words.append("backscatter")
        words.append(f"{self.polarization} polarisation")
        if "frequency_hz" in fixed:
            words.append(format_frequency(fixed["frequency_hz"]))
        if self.distance is not None:
            words.append(f"{self.distance:g} m from the tip")
        return ", ".join(words)


def parse_sweep(
    frequency: str,
    angle: str,
    incidence: str,
    observation: str | None,
    polarization: str,
    method: str,
    distance: str | None,
) -> Sweep:
    """The sweep that these options ask for."""
    axes = {
        "frequency_hz": parse_quantities(frequency, "frequency", "--frequency"),
        "angle_deg": parse_quantities(angle, "angle", "--angle"),
        "incidence_deg": parse_quantities(incidence, "angle", "--incidence"),
    }
    if observation is not None:
        axes["observation_deg"] = parse_quantities(observation, "angle", "--observation")
    if (count := math.prod(map(len, axes.values()))) > MOST_POINTS:
        raise InputError(f"These ranges make {count:,} points. Ask for {MOST_POINTS:,} or fewer.")
    metres = None if distance is None else parse_quantity(distance, "length", "--distance")
    return Sweep(axes, polarization, method, metres)


def sweep_payload(sweep: Sweep, material_at: MaterialAt) -> Row:
    """The JSON of the sweep. Frequencies with the same material share one solution."""
    frequencies, *angles = (
        grid.ravel() for grid in np.meshgrid(*sweep.axes.values(), indexing="ij")
    )
    if len(angles) == 2:
        angles.append(angles[1])
    sharing: dict[Material, list[float]] = {}
    for frequency in sweep.axes["frequency_hz"]:
        sharing.setdefault(material_at(frequency), []).append(frequency)

    points: dict[int, Row] = {}
    warnings: list[str] = []
    for material, group in sharing.items():
        (places,) = np.nonzero(np.isin(frequencies, group))
        frequency, (angle, incidence, observation) = (
            frequencies[places],
            np.array(angles)[:, places],
        )
        common: Row = {
            "polarization": sweep.polarization,
            "frequency": frequency,
            "distance": sweep.distance,
        }
        result = diffraction(material, angle, incidence, observation, method=sweep.method, **common)
        metal = conducting_wedge(angle, incidence, observation, **common)
        columns = {
            "frequency_hz": frequency,
            "angle_deg": _degrees(angle),
            "incidence_deg": _degrees(incidence),
            "observation_deg": _degrees(observation),
            **_result_columns(result, metal, frequency),
        }
        cells = zip(*(column.tolist() for column in columns.values()), strict=True)
        rows = (dict(zip(columns, row, strict=True)) for row in cells)
        points.update(zip(places.tolist(), rows, strict=True))
        warnings += result.warnings
    return {
        "polarization": sweep.polarization,
        "distance_m": sweep.distance,
        "points": [{**row, "note": _note(row, sweep.method)} for _, row in sorted(points.items())],
        "warnings": warnings,
    }


def ray_payload(trace: RayTrace, observation: float | None) -> Row:
    """The JSON of a ray trace, and of each term of Eq. 70 toward `observation`."""
    parts = [
        {"name": name, "d_re": part.real.tolist(), "d_im": part.imag.tolist()}
        for name, part in ray_parts(trace, observation).items()
    ]
    return {"rays": [_ray_row(ray) for ray in trace.rays], "parts": parts}


def _ray_row(ray: Ray) -> Row:
    angles = {f"{name}_deg": getattr(ray, name) for name in _RAY_ANGLES}
    return {
        "number": ray.number,
        "trapped": ray.trapped,
        **{key: None if angle is None else math.degrees(angle) for key, angle in angles.items()},
        **{name: getattr(ray, name) for name in _RAY_PATHS},
        "amplitude_re": ray.amplitude.real,
        "amplitude_im": ray.amplitude.imag,
    }


def _degrees(radians: Floats) -> Floats:
    """Degrees as they were typed, without the rounding of the round trip."""
    return np.degrees(radians).round(10)


def _result_columns(result: Diffraction, metal: Diffraction, frequency: Floats) -> Row:
    columns = {
        "method": result.method,
        "d_re": result.d.real,
        "d_im": result.d.imag,
        "d_error": result.d_error,
        "echo_width_db": result.echo_width_db(frequency),
        "metal_d_re": metal.d.real,
        "metal_d_im": metal.d.imag,
        "metal_echo_width_db": metal.echo_width_db(frequency),
    }
    if (total := result.total_field) is not None and metal.total_field is not None:
        columns["total_re"], columns["total_im"] = np.real(total), np.imag(total)
        columns["total_db"] = 20 * np.ma.log10(abs(total))
        columns["metal_total_db"] = 20 * np.ma.log10(abs(metal.total_field))
    return columns


def _note(point: Row, method_asked: str) -> str | None:
    if point["d_re"] is None:
        return "pole at a reflection boundary"
    if point["method"] != method_asked:
        return "heuristic: outside the full-wave range"
    if point["method"] != "full-wave":
        return "heuristic"
    return "no diffracted field" if point["echo_width_db"] is None else None
