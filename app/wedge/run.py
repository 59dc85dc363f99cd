"""The wedge command: what it checks, prints and saves."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ...analysis.prediction.predict import MaterialAt
from ...analysis.quantities import format_frequency
from ...models.errors import InputError
from ...models.wedge import RayTrace, trace_rays
from ..files import check_destination, write_csv
from ..options import MagneticMaterialOptions
from ..output import print_json, print_table, print_warnings, say
from ..prediction import open_material
from ..rounding import UNKNOWN, figure, number
from .payload import FIGURES, Row, Sweep, ray_payload, sweep_payload

_LONGEST_TABLE_IF_SAVED = 200


@dataclass(frozen=True)
class Destinations:
    """The files to save, if any."""

    plot: Path | None
    csv: Path | None
    ray_diagram: Path | None


def run_wedge(
    options: MagneticMaterialOptions,
    sweep: Sweep,
    files: Destinations,
    *,
    list_rays: bool,
    as_json: bool,
) -> None:
    """Compute the `sweep`, save the `files` and print the result."""
    _check(sweep, files, list_rays)
    source = open_material(options)

    def model(material_at: MaterialAt) -> Row:
        payload = sweep_payload(sweep, material_at)
        if list_rays:
            (observation,) = sweep.axes.get("observation_deg", (None,))
            payload |= ray_payload(_trace(sweep, material_at), observation)
        return payload

    payload = source.predict(model, FIGURES)
    trace = _trace(sweep, source.at) if files.ray_diagram else None
    if files.csv:
        write_csv(files.csv, payload["points"])
    if files.plot or trace:
        from .figures import save_pattern, save_ray_diagram

        if files.plot:
            save_pattern(sweep, payload["points"], files.plot)
        if trace and files.ray_diagram:
            save_ray_diagram(trace, files.ray_diagram)
    if as_json:
        print_json(payload)
        return
    say(source.describe(sweep.axes["frequency_hz"][0]))
    _print_result(sweep, payload, files)


def _check(sweep: Sweep, files: Destinations, list_rays: bool) -> None:
    if list_rays and (sweep.method != "herman-volakis" or sweep.swept):
        raise InputError(
            "--rays lists the terms of one Herman–Volakis coefficient. "
            "Give --method herman-volakis, and no ranges."
        )
    if files.ray_diagram and set(sweep.swept) - {"observation_deg"}:
        raise InputError("--ray-diagram needs a single frequency, wedge angle and incidence.")
    if files.plot and len(sweep.swept) > 2:
        raise InputError("--plot draws one range as a curve or two as a map. For more, use --csv.")
    if files.csv:
        check_destination(files.csv)
    for path in filter(None, (files.plot, files.ray_diagram)):
        from ..plots.axes import check_plot_destination

        check_plot_destination(path)


def _trace(sweep: Sweep, material_at: MaterialAt) -> RayTrace:
    (frequency,), (angle,), (incidence,), *_ = sweep.axes.values()
    return trace_rays(material_at(frequency), angle, incidence)


def _print_result(sweep: Sweep, payload: Row, files: Destinations) -> None:
    points = payload["points"]
    say(f"Wedge: {sweep.describe()}")
    say("Echo widths are in dB over 1 m; 'metal' is that of a metal wedge of the same shape.")
    say()
    if len(points) > _LONGEST_TABLE_IF_SAVED and (files.csv or files.plot):
        say(f"{len(points):,} points, not listed here.")
    else:
        _print_points(sweep, points)
    if "rays" in payload:
        _print_rays(payload["rays"], payload["parts"])
    print_warnings(payload["warnings"])
    for path in filter(None, vars(files).values()):
        say(f"Saved {path}")


def _print_points(sweep: Sweep, points: list[Row]) -> None:
    columns: dict[str, Callable[[Row], str]] = {}
    if "frequency_hz" in sweep.swept:
        columns["frequency"] = lambda row: format_frequency(row["frequency_hz"])
    if "angle_deg" in sweep.swept:
        columns["α (°)"] = lambda row: number(row["angle_deg"])
    columns |= {
        "φ′ (°)": lambda row: number(row["incidence_deg"]),
        "φ (°)": lambda row: number(row["observation_deg"]),
        "method": lambda row: row["method"],
        "Re d": lambda row: figure(row, "d_re", 5),
        "Im d": lambda row: figure(row, "d_im", 5),
        "error": lambda row: UNKNOWN if row["d_error"] is None else f"{row['d_error']:.0e}",
        "echo (dB)": lambda row: _level(row, "echo_width_db"),
        "metal (dB)": lambda row: _level(row, "metal_echo_width_db"),
    }
    if all(row["d_error"] is None for row in points):
        del columns["error"]
    if sweep.distance is not None:
        columns["total field (dB)"] = lambda row: _level(row, "total_db")
    if any(row["note"] for row in points):
        columns["note"] = lambda row: row["note"] or ""
    print_table(list(columns), ([cell(row) for cell in columns.values()] for row in points), left=0)


def _level(row: Row, key: str) -> str:
    if row[key] is None or row.get(f"u_{key}"):
        return figure(row, key)
    return f"{row[key]:.2f}"


def _print_rays(rays: list[Row], parts: list[Row]) -> None:
    angles = ("ground_angle_deg", "face_angle_deg", "exit_angle_deg")
    say()
    print_table(
        ("ray", "θr (°)", "θi (°)", "θt (°)", "boundary (°)", "path / x′", "|amplitude|"),
        (
            (
                str(ray["number"]),
                *(number(ray[key], 4) for key in angles),
                "trapped" if ray["trapped"] else number(ray["boundary_deg"], 5),
                number(ray["path"], 4),
                number(math.hypot(ray["amplitude_re"], ray["amplitude_im"]), 4),
            )
            for ray in rays
        ),
    )
    say()
    print_table(
        ("part", "Re d", "Im d"),
        ((part["name"], figure(part, "d_re", 5), figure(part, "d_im", 5)) for part in parts),
    )
