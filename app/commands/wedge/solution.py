"""What `tandelta wedge` solves, and its JSON."""

import math
from typing import TYPE_CHECKING

import numpy as np

from ....analysis.prediction.predict import MaterialAt
from ....analysis.quantities import parse_quantity
from ....models.arrays import Floats
from ....models.errors import InputError
from ....models.material import Material
from ....models.wedge import (
    Diffraction,
    Ray,
    RayTrace,
    conducting_wedge,
    diffraction,
    ray_parts,
    trace_rays,
)
from ...options import MaterialOptions, OutputOptions
from ...prediction.delivery import Solution
from ...sweep import (
    AXES,
    MOST_SOLUTIONS,
    Row,
    parse_ranges,
    require_few_points,
    rows_of,
    swept_keys,
)
from .options import WedgeOptions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SYMBOLS = {"angle_deg": "α", "incidence_deg": "φ′", "observation_deg": "φ"}
_RAY_ANGLES = ("ground_angle", "face_angle", "exit_angle", "boundary")
_RAY_PATHS = ("down_path", "up_path", "path")
FIGURES = (
    *("d_re", "d_im", "echo_width_db", "total_re", "total_im", "total_db"),
    *(f"{name}_deg" for name in _RAY_ANGLES),
    *(*_RAY_PATHS, "amplitude_re", "amplitude_im"),
)


class WedgeSolution(Solution):
    """Every combination of the `ranges`, at a `distance` in metres or in the far field."""

    def __init__(
        self, material: MaterialOptions, options: WedgeOptions, output: OutputOptions
    ) -> None:
        super().__init__(material, output)
        self.options, self.ranges = options, parse_ranges(options)
        self.swept = swept_keys(self.ranges)
        require_few_points(self.ranges)
        if options.method == "full-wave":
            require_few_points({"angle_deg": self.ranges["angle_deg"]}, MOST_SOLUTIONS)
        self.distance = None
        if options.distance is not None:
            self.distance = parse_quantity(options.distance, "length", "--distance")
        if options.rays and (options.method != "herman-volakis" or self.swept):
            raise InputError(
                "--rays lists the terms of one Herman–Volakis coefficient. "
                "Give --method herman-volakis, and no ranges."
            )
        if options.ray_diagram and set(self.swept) - {"observation_deg"}:
            raise InputError("--ray-diagram needs a single frequency, wedge angle and incidence.")
        if output.plot and len(self.swept) > 2:
            raise InputError(
                "--plot draws one range as a curve or two as a map. For more, use --csv."
            )
        self.plots.append((options.ray_diagram, self._draw_rays))

    def solve(self) -> list[Row]:
        def model(material_at: MaterialAt) -> Row:
            payload = self._points(material_at)
            if self.options.rays:
                observation = math.radians(payload["points"][0]["observation_deg"])
                payload |= _rays(self._trace(material_at), observation)
            return payload

        return [self.source.predict(model, FIGURES)]

    def rows(self) -> list[Row]:
        return self.payload["points"]

    def draw(self) -> "Figure":
        from .figures import pattern

        return pattern(self.ranges, self.rows(), self.describe())

    def describe(self) -> str:
        """What all the points have in common, for people."""
        fixed = {
            key: AXES[key].text(values[0])
            for key, values in self.ranges.items()
            if key not in self.swept
        }
        words = [f"{symbol} = {fixed[key]}" for key, symbol in _SYMBOLS.items() if key in fixed]
        if "observation_deg" not in self.ranges:
            words.append("backscatter")
        words.append(f"{self.options.polarization} polarisation")
        if "frequency_hz" in fixed:
            words.append(fixed["frequency_hz"])
        if self.distance is not None:
            words.append(f"{self.distance:g} m from the tip")
        return ", ".join(words)

    def _draw_rays(self) -> "Figure":
        from .figures import ray_diagram

        return ray_diagram(self._trace(self.source.at))

    def _trace(self, material_at: MaterialAt) -> RayTrace:
        (frequency,), (angle,), (incidence,), *_ = self.ranges.values()
        return trace_rays(material_at(frequency), math.radians(angle), math.radians(incidence))

    def _points(self, material_at: MaterialAt) -> Row:
        """The JSON of every point. Frequencies with the same material share one solution."""
        frequencies, *angles = (
            grid.ravel() for grid in np.meshgrid(*self.ranges.values(), indexing="ij")
        )
        if len(angles) == 2:
            angles.append(angles[1])
        sharing: dict[Material, list[float]] = {}
        for frequency in self.ranges["frequency_hz"]:
            sharing.setdefault(material_at(frequency), []).append(frequency)

        points: dict[int, Row] = {}
        warnings: list[str] = []
        for material, group in sharing.items():
            (places,) = np.nonzero(np.isin(frequencies, group))
            frequency, degrees = frequencies[places], np.array(angles)[:, places]
            angle, incidence, observation = np.radians(degrees)
            common: Row = {
                "polarization": self.options.polarization,
                "frequency": frequency,
                "distance": self.distance,
            }
            result = diffraction(
                material, angle, incidence, observation, method=self.options.method, **common
            )
            metal = conducting_wedge(angle, incidence, observation, **common)
            columns = {
                "frequency_hz": frequency,
                **dict(
                    zip(("angle_deg", "incidence_deg", "observation_deg"), degrees, strict=True)
                ),
                **_result_columns(result, metal, frequency),
            }
            rows = rows_of({key: column.tolist() for key, column in columns.items()})
            points.update(zip(places.tolist(), rows, strict=True))
            warnings += result.warnings
        return {
            "polarization": self.options.polarization,
            "distance_m": self.distance,
            "points": [
                {**row, "note": _note(row, self.options.method)}
                for _, row in sorted(points.items())
            ],
            "warnings": warnings,
        }


def _rays(trace: RayTrace, observation: float) -> Row:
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
