"""The result of the `rect` command, for people."""

import math

from ....analysis.quantities import format_length
from ...prediction.mode_text import (
    cell,
    described,
    headings,
    print_cladding,
    print_fixed,
    quantity,
)
from ...sweep import Row
from ...terminal.output import print_table, say
from .solution import RectSolution


def print_rect(rect: RectSolution) -> None:
    """Print the guide, its modes by each method, and the band if it was asked for."""
    print_cladding(rect.cladding)
    _print_base(rect)
    print_fixed(rect.points[rect.options.method][0], rect.swept)
    for points in rect.points.values():
        say(f"\nMethod: {points[0]['method']}")
        _print_modes([point | mode for point in points for mode in point["modes"]], rect.swept)
    if band := rect.payload.get("single_mode_band"):
        onset = f"from {quantity(band, 'onset_frequency_hz')} " * bool(band["onset_frequency_hz"])
        say(f"\nSingle mode {onset}up to {quantity(band, 'cutoff_frequency_hz')}.")


def _print_base(rect: RectSolution) -> None:
    if rect.substrate is not None:
        thickness = rect.thickness
        depth = "without end" if thickness is None else f"{format_length(thickness)} thick"
        say(f"Substrate: {described(rect.substrate)}, {depth}")
    if rect.options.ground:
        say("Ground plane: a perfect conductor, which adds no loss")


def _print_modes(rows: list[Row], swept: list[str]) -> None:
    if not rows:
        say("No modes.")
        return
    keys = [*swept, "n_eff", "b", "b_error", "loss_db_per_m", "core_fraction"]
    header = ["Mode", "Walls", "E", *headings(keys)]
    print_table(header, (_cells(row, swept) for row in rows), left=3)


def _cells(row: Row, swept: list[str]) -> list[str]:
    """Digits stop where the numerical error begins; the approximations get four."""
    error = row["b_error"]
    digits = 4 if error is None else min(7, max(1, math.floor(math.log10(row["b"] / error)) + 1))
    return [
        *(row.get("track", row["name"]), row["symmetry"], row["polarization"]),
        *(cell(row, key) for key in swept),
        cell(row, "n_eff", 4 if error is None else 6),
        cell(row, "b", digits),
        cell(row, "b_error"),
        cell(row, "loss_db_per_m", min(4, digits)),
        cell(row, "core_fraction", min(3, digits)),
    ]
