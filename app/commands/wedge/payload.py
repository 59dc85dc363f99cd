"""The points that the wedge command computes, as rows of its JSON."""

import math

import numpy as np

from ....analysis.prediction.predict import MaterialAt
from ....models.arrays import Floats
from ....models.material import Material
from ....models.wedge import Diffraction, Ray, RayTrace, conducting_wedge, diffraction, ray_parts
from ...sweep import Row, rows_of
from .request import Request

_RAY_ANGLES = ("ground_angle", "face_angle", "exit_angle", "boundary")
_RAY_PATHS = ("down_path", "up_path", "path")
FIGURES = (
    *("d_re", "d_im", "echo_width_db", "total_re", "total_im", "total_db"),
    *(f"{name}_deg" for name in _RAY_ANGLES),
    *(*_RAY_PATHS, "amplitude_re", "amplitude_im"),
)


def points_payload(request: Request, material_at: MaterialAt) -> Row:
    """The JSON of every point. Frequencies with the same material share one solution."""
    frequencies, *angles = (
        grid.ravel() for grid in np.meshgrid(*request.ranges.values(), indexing="ij")
    )
    if len(angles) == 2:
        angles.append(angles[1])
    sharing: dict[Material, list[float]] = {}
    for frequency in request.ranges["frequency_hz"]:
        sharing.setdefault(material_at(frequency), []).append(frequency)

    points: dict[int, Row] = {}
    warnings: list[str] = []
    for material, group in sharing.items():
        (places,) = np.nonzero(np.isin(frequencies, group))
        frequency, degrees = frequencies[places], np.array(angles)[:, places]
        angle, incidence, observation = np.radians(degrees)
        common: Row = {
            "polarization": request.polarization,
            "frequency": frequency,
            "distance": request.distance,
        }
        result = diffraction(
            material, angle, incidence, observation, method=request.method, **common
        )
        metal = conducting_wedge(angle, incidence, observation, **common)
        columns = {
            "frequency_hz": frequency,
            **dict(zip(("angle_deg", "incidence_deg", "observation_deg"), degrees, strict=True)),
            **_result_columns(result, metal, frequency),
        }
        rows = rows_of({key: column.tolist() for key, column in columns.items()})
        points.update(zip(places.tolist(), rows, strict=True))
        warnings += result.warnings
    return {
        "polarization": request.polarization,
        "distance_m": request.distance,
        "points": [
            {**row, "note": _note(row, request.method)} for _, row in sorted(points.items())
        ],
        "warnings": warnings,
    }


def ray_payload(trace: RayTrace, observation: float) -> Row:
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
