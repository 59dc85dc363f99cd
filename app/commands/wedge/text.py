"""The result of the `wedge` command, for people."""

import math
from collections.abc import Callable

from ...prediction.long_tables import MOST_ROWS, say_shown, spaced
from ...rounding import UNKNOWN, figure, number
from ...sweep import AXES, Row
from ...terminal.output import print_table, say
from .solution import WedgeSolution


def print_wedge(wedge: WedgeSolution) -> None:
    """Print the wedge, its points or the taper with the least echo, and any rays."""
    payload, points = wedge.payload, wedge.rows()
    say(wedge.describe())
    say("Echo widths are in dB over 1 m; 'Metal' is that of a metal wedge of the same shape.")
    say()
    if "design" in payload:
        _print_points(wedge, shown := spaced(_strongest_by_angle(points)))
        say_shown(len(shown), len(points), "points, the strongest at each angle")
        _print_design(payload["design"])
    else:
        _print_points(wedge, shown := spaced(points))
        say_shown(len(shown), len(points), "points")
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


def _strongest_by_angle(points: list[Row]) -> list[Row]:
    def strength(point: Row) -> float:
        return math.inf if point["d_re"] is None else point["echo_width_db"] or -math.inf

    strongest = {point["angle_deg"]: point for point in sorted(points, key=strength)}
    return [strongest[angle] for angle in sorted(strongest)]


def _print_design(design: Row) -> None:
    def echo(key: str) -> str:
        return "no finite level" if design[key] is None else f"{_level(design, key)} dB"

    where = f"φ′ = {design['incidence_deg']:g}°, φ = {design['observation_deg']:g}° and " + AXES[
        "frequency_hz"
    ].text(design["frequency_hz"])
    say(f"\nLeast echo at α = {figure(design, 'angle_deg', 4)}°")
    say(f"  Its strongest echo: {echo('echo_width_db')}, at {where}")
    say(f"  A metal wedge of that angle: {echo('metal_echo_width_db')}")
    if design["metal_angle_deg"] is not None:
        angle = number(design["metal_angle_deg"], 4)
        say(f"  The best metal wedge: {echo('metal_least_echo_width_db')}, at α = {angle}°")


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
            for ray in rays[:MOST_ROWS]
        ),
    )
    if len(rays) > MOST_ROWS:
        say(f"These are the first of {len(rays):,} rays. --json has them all.")
    say()
    print_table(
        ("Part", "Re d", "Im d"),
        (
            (part["name"], figure(part, "d_re", 5), figure(part, "d_im", 5))
            for part in parts[:MOST_ROWS]
        ),
    )
