"""The result of the `rect` command, for people."""

import math

from ....analysis.quantities import format_length
from ...prediction.material import MaterialSource
from ...prediction.mode_text import (
    cell,
    described,
    headings,
    print_fixed,
    print_materials,
    quantity,
)
from ...sweep import Row
from ...terminal.output import print_table, print_warnings, say
from .request import Request


def print_result(
    source: MaterialSource, request: Request, by_method: list[list[Row]], payload: Row
) -> None:
    """Print the guide, its modes by each method, the band if `payload` has it, and warnings."""
    first = by_method[0][0]
    print_materials(source, first["frequency_hz"], request.cladding)
    _print_base(request)
    print_fixed(first, request.swept)
    for points in by_method:
        say(f"\nMethod: {points[0]['method']}")
        _print_modes([point | mode for point in points for mode in point["modes"]], request.swept)
    if band := payload.get("single_mode_band"):
        onset = f"from {quantity(band, 'onset_frequency_hz')} " * bool(band["onset_frequency_hz"])
        say(f"\nSingle mode {onset}up to {quantity(band, 'cutoff_frequency_hz')}.")
    print_warnings(payload["warnings"])


def _print_base(request: Request) -> None:
    if request.substrate is not None:
        thickness = request.substrate_thickness
        depth = "without end" if thickness is None else f"{format_length(thickness)} thick"
        say(f"Substrate: {described(request.substrate)}, {depth}")
    if request.options.ground:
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
