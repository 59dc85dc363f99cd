"""The result of the `wedge` command, for people."""

import math
from collections.abc import Callable

from ...rounding import UNKNOWN, figure, number
from ...sweep import AXES, Row
from ...terminal.output import print_table, say
from .solution import WedgeSolution

_LONGEST_TABLE_IF_SAVED = 200


def print_wedge(wedge: WedgeSolution) -> None:
    """Print the wedge, its points unless they are many and were saved, and any rays."""
    payload, points = wedge.payload, wedge.rows()
    say(f"Wedge: {wedge.describe()}")
    say("Echo widths are in dB over 1 m; 'Metal' is that of a metal wedge of the same shape.")
    say()
    if (wedge.output.csv or wedge.output.plot) and len(points) > _LONGEST_TABLE_IF_SAVED:
        say(f"{len(points):,} points were saved, and are not listed here.")
    else:
        _print_points(wedge, points)
    if "rays" in payload:
        _print_rays(payload["rays"], payload["parts"])


def _print_points(wedge: WedgeSolution, points: list[Row]) -> None:
    columns: dict[str, Callable[[Row], str]] = {}
    if "frequency_hz" in wedge.swept:
        axis = AXES["frequency_hz"]
        columns[axis.heading] = lambda row: number(row["frequency_hz"] * axis.factor, 7)
    if "angle_deg" in wedge.swept:
        columns["α (°)"] = lambda row: number(row["angle_deg"])
    columns |= {
        "φ′ (°)": lambda row: number(row["incidence_deg"]),
        "φ (°)": lambda row: number(row["observation_deg"]),
        "Method": lambda row: row["method"],
        "Re d": lambda row: figure(row, "d_re", 5),
        "Im d": lambda row: figure(row, "d_im", 5),
        "Error": lambda row: UNKNOWN if row["d_error"] is None else f"{row['d_error']:.0e}",
        "Echo (dB)": lambda row: _level(row, "echo_width_db"),
        "Metal (dB)": lambda row: _level(row, "metal_echo_width_db"),
    }
    if all(row["d_error"] is None for row in points):
        del columns["Error"]
    if wedge.distance is not None:
        columns["Total field (dB)"] = lambda row: _level(row, "total_db")
    if any(row["note"] for row in points):
        columns["Note"] = lambda row: row["note"] or ""
    print_table(list(columns), ([cell(row) for cell in columns.values()] for row in points), left=0)


def _level(row: Row, key: str) -> str:
    if row[key] is None or row.get(f"u_{key}"):
        return figure(row, key)
    return f"{row[key]:.2f}"


def _print_rays(rays: list[Row], parts: list[Row]) -> None:
    angles = ("ground_angle_deg", "face_angle_deg", "exit_angle_deg")
    say()
    print_table(
        ("Ray", "θr (°)", "θi (°)", "θt (°)", "Boundary (°)", "Path / x′", "|Amplitude|"),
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
        ("Part", "Re d", "Im d"),
        ((part["name"], figure(part, "d_re", 5), figure(part, "d_im", 5)) for part in parts),
    )
