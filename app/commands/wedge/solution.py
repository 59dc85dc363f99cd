"""What `tandelta wedge` solves, and its JSON."""

import math
from functools import partial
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
    design_taper,
    diffraction,
    ray_parts,
    trace_rays,
)
from ....models.wedge.methods import coarse_diffraction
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
    typed_degrees,
)
from .options import WedgeOptions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SYMBOLS = {"angle_deg": "α", "incidence_deg": "φ′", "observation_deg": "φ"}
_RAY_ANGLES = ("ground_angle", "face_angle", "exit_angle", "boundary")
_RAY_PATHS = ("down_path", "up_path", "path")
_POINT_FIGURES = ("d_re", "d_im", "echo_width_db", "total_re", "total_im", "total_db")
_RAY_FIGURES = (
    *(f"{name}_deg" for name in _RAY_ANGLES),
    *(*_RAY_PATHS, "amplitude_re", "amplitude_im", "d_re", "d_im"),
)
_METAL_KEYS = ("d_re", "d_im", "echo_width_db", "total_db")
_DESIGN_FIGURES = ("angle_deg", "echo_width_db", "metal_echo_width_db")


class WedgeSolution(Solution):
    """Every combination of the `ranges`, at a `distance` in metres or in the far field."""

    def __init__(
        self, material: MaterialOptions, options: WedgeOptions, output: OutputOptions
    ) -> None:
        super().__init__(material, output)
        self.options, self.ranges = options, parse_ranges(options)
        self.swept = swept_keys(self.ranges)
        self.exact = options.method == "full-wave"
        require_few_points(self.ranges)
        self.distance = None
        if options.distance is not None:
            self.distance = parse_quantity(options.distance, "length", "--distance")
        if options.rays and (options.method != "herman-volakis" or self.swept):
            raise InputError(
                "--rays lists the terms of one Herman–Volakis coefficient. "
                "Give --method herman-volakis, and no ranges."
            )
        if options.least_echo and not (self.exact and "angle_deg" in self.swept):
            raise InputError(
                "--least-echo chooses among wedge angles by the full-wave method. "
                "Give a range such as --angle 5deg:45deg:21, and no other --method."
            )
        if options.ray_diagram and set(self.swept) - {"observation_deg"}:
            raise InputError("--ray-diagram needs a single frequency, wedge angle and incidence.")
        if output.plot and len(self.swept) > 2:
            raise InputError(
                "--plot draws one range as a curve or two as a map. For more, use --csv."
            )
        self.plots.append((options.ray_diagram, self._draw_rays))

    def solve(self) -> list[Row]:
        parts = [{"polarization": self.options.polarization, "distance_m": self.distance}]
        parts += self._points()
        if self.options.rays:
            parts.append(self.source.predict(self._rays, _RAY_FIGURES))
        if self.options.least_echo:
            parts.append(self._design())
        return parts

    def rows(self) -> list[Row]:
        return self.payload["points"]

    def draw(self) -> "Figure":
        from .figures import pattern

        return pattern(self.ranges, self.rows())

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
        return f"Wedge: {', '.join(words)}"

    def _points(self) -> list[Row]:
        """Every point, and the warnings. Each wedge angle is a full-wave problem of its own."""
        grids = np.meshgrid(*self.ranges.values(), indexing="ij")
        axes = {key: grid.ravel() for key, grid in zip(self.ranges, grids, strict=True)}
        axes.setdefault("observation_deg", axes["incidence_deg"])
        # This is quick, and refuses an impossible direction before the slow work starts.
        metal = conducting_wedge(*_radians(axes), **self._settings(axes))
        groups = [np.arange(grids[0].size)]
        if self.exact:
            solved = ("frequency_hz", "angle_deg") if self.source.dispersive else ("angle_deg",)
            require_few_points({key: self.ranges[key] for key in solved}, MOST_SOLUTIONS)
            groups = [np.flatnonzero(axes["angle_deg"] == x) for x in np.unique(axes["angle_deg"])]
        points, parts = {}, []
        for done, places in enumerate(groups):
            self.progress.counter("wedge angles")(done, len(groups))
            model = partial(self._columns, {key: axis[places] for key, axis in axes.items()})
            rough = partial(model, coarse=True) if self.exact else None
            columns = self.source.predict(model, _POINT_FIGURES, rough)
            parts.append({"warnings": columns.pop("warnings")})
            points.update(zip(places.tolist(), rows_of(columns), strict=True))
        figures = _figures(metal, axes["frequency_hz"])
        beside = rows_of({f"metal_{key}": figures[key] for key in _METAL_KEYS if key in figures})
        rows = [_row(points[i], row) for i, row in enumerate(beside)]
        return [{"points": rows}, *parts]

    def _columns(self, axes: Row, material_at: MaterialAt, *, coarse: bool = False) -> Row:
        """The points at `axes`. Frequencies with the same material share one solution."""
        sharing: dict[Material, list[float]] = {}
        for frequency in self.ranges["frequency_hz"]:
            sharing.setdefault(material_at(frequency), []).append(frequency)
        columns: Row = {}
        warnings: list[str] = []
        for material, frequencies in sharing.items():
            here = np.isin(axes["frequency_hz"], frequencies)
            some = {key: axis[here] for key, axis in axes.items()}
            if coarse:
                result = coarse_diffraction(material, *_radians(some), self.options.polarization)
            else:
                result = diffraction(
                    material, *_radians(some), method=self.options.method, **self._settings(some)
                )
            found = {"method": result.method, **_figures(result, some["frequency_hz"])}
            for key, values in found.items():
                columns.setdefault(key, np.ma.masked_all(here.shape, values.dtype))[here] = values
            warnings += result.warnings
        return {**axes, **columns, "warnings": warnings}

    def _settings(self, axes: Row) -> Row:
        return {
            "polarization": self.options.polarization,
            "frequency": axes["frequency_hz"],
            "distance": self.distance,
        }

    def _design(self) -> Row:
        """The taper with the least echo. Its spread comes from searching beside it only."""
        angles = np.unique(self.ranges["angle_deg"])
        found: list[Row] = []
        self.progress.stage("Finding the least echo")

        def model(material_at: MaterialAt) -> Row:
            found.append(self._taper(angles, material_at))
            return found[0]

        def nearby(material_at: MaterialAt) -> Row:
            nearest = np.argmin(abs(angles - found[0]["design"]["angle_deg"]))
            return self._taper(angles[max(nearest - 1, 0) : nearest + 2], material_at)

        return self.source.predict(model, _DESIGN_FIGURES, nearby)

    def _taper(self, angles_deg: Floats, material_at: MaterialAt) -> Row:
        observation = self.ranges.get("observation_deg")
        design = design_taper(
            material_at,
            np.radians(angles_deg),
            np.radians(self.ranges["incidence_deg"]),
            observation and np.radians(observation),
            frequency=self.ranges["frequency_hz"],
            polarization=self.options.polarization,
        )
        figures = {
            "angle_deg": _degrees(design.angle),
            "echo_width_db": design.echo_width_db,
            "frequency_hz": design.frequency,
            "incidence_deg": _degrees(design.incidence),
            "observation_deg": _degrees(design.observation),
            "metal_echo_width_db": design.metal_echo_width_db,
            "metal_angle_deg": _degrees(design.metal_angle),
            "metal_least_echo_width_db": design.metal_least_echo_width_db,
        }
        return {"design": figures, "warnings": design.warnings}

    def _rays(self, material_at: MaterialAt) -> Row:
        """The JSON of the ray trace, and of each term of Eq. 70."""
        trace = self._trace(material_at)
        (observation,) = self.ranges.get("observation_deg", self.ranges["incidence_deg"])
        parts = [
            {"name": name, "d_re": part.real.tolist(), "d_im": part.imag.tolist()}
            for name, part in ray_parts(trace, math.radians(observation)).items()
        ]
        return {"rays": [_ray_row(ray) for ray in trace.rays], "parts": parts}

    def _draw_rays(self) -> "Figure":
        from .figures import ray_diagram

        return ray_diagram(self._trace(self.source.at))

    def _trace(self, material_at: MaterialAt) -> RayTrace:
        (frequency,), (angle,), (incidence,), *_ = self.ranges.values()
        return trace_rays(material_at(frequency), math.radians(angle), math.radians(incidence))


def _radians(axes: Row) -> tuple[Floats, Floats, Floats]:
    angle, incidence, observation = (np.radians(axes[key]) for key in _SYMBOLS)
    return angle, incidence, observation


def _degrees(angle: float | None) -> float | None:
    return None if angle is None else typed_degrees(angle)


def _ray_row(ray: Ray) -> Row:
    return {
        "number": ray.number,
        "trapped": ray.trapped,
        **{f"{name}_deg": _degrees(getattr(ray, name)) for name in _RAY_ANGLES},
        **{name: getattr(ray, name) for name in _RAY_PATHS},
        "amplitude_re": ray.amplitude.real,
        "amplitude_im": ray.amplitude.imag,
    }


def _figures(result: Diffraction, frequency: Floats) -> Row:
    columns = {
        "d_re": result.d.real,
        "d_im": result.d.imag,
        "d_error": result.d_error,
        "echo_width_db": result.echo_width_db(frequency),
    }
    if (total := result.total_field) is not None:
        columns["total_re"], columns["total_im"] = np.real(total), np.imag(total)
        columns["total_db"] = 20 * np.ma.log10(abs(total))
    return columns


def _row(point: Row, metal: Row) -> Row:
    """The far field's columns keep their places when a distance adds the total field's."""
    columns = sorted((point | metal).items(), key=lambda column: "total_" in column[0])
    return dict(columns) | {"note": _note(point)}


def _note(point: Row) -> str | None:
    if point["d_re"] is None:
        return "pole at a reflection boundary"
    if point["method"] != "full-wave":
        return "heuristic"
    return "no diffracted field" if point["echo_width_db"] is None else None
