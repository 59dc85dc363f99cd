"""The result of the `rect` command, for people."""

import math

from ....analysis.quantities import format_length
from ....models.rect import bend_sweep
from ...prediction.long_tables import MOST_ROWS, say_shown, spaced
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
from .question import Question
from .solution import RectSolution

_CONDUCTOR = "conductor_loss_db_per_m"


def print_rect(rect: RectSolution) -> None:
    """Print the guide, its modes by each method, and the band if it was asked for."""
    print_cladding(rect.question.cladding)
    _print_base(rect.question)
    print_fixed(rect.points[rect.options.method][0], rect.question.swept)
    for points in rect.points.values():
        say(f"\nMethod: {points[0]['method']}")
        _print_modes(points, rect.question.swept)
    if band := rect.payload.get("single_mode_band"):
        onset = f"from {quantity(band, 'onset_frequency_hz')} " * bool(band["onset_frequency_hz"])
        say(f"\nSingle mode {onset}up to {quantity(band, 'cutoff_frequency_hz')}.")


def _print_base(question: Question) -> None:
    if question.substrate is not None:
        thickness = question.thickness
        depth = "without end" if thickness is None else f"{format_length(thickness)} thick"
        say(f"Substrate: {described(question.substrate)}, {depth}")
    if math.isfinite(question.conductivity):
        say(f"Ground plane: {question.conductivity:.3g} S/m, smooth; the loss includes it")
    elif question.has_ground:
        say("Ground plane: a perfect conductor, which adds no loss (see --ground-metal)")


def _print_modes(points: list[Row], swept: list[str]) -> None:
    if not (most := max(len(point["modes"]) for point in points)):
        say("No modes.")
        return
    shown = spaced(points, max(2, MOST_ROWS // most))
    rows = [point | mode for point in shown for mode in point["modes"][:MOST_ROWS]]
    first = next(mode for point in points for mode in point["modes"])
    # The straight guide is the same at every radius.
    straight, along = (rows[:most], []) if swept == ["bend_radius_m"] else (rows, swept)
    losses = ["loss_db_per_m", *[_CONDUCTOR] * (_CONDUCTOR in first)]
    header = headings([*along, "n_eff", "b", "b_error", *losses, "core_fraction"])
    cells = (_cells(row, along, losses) for row in straight)
    print_table(["Mode", "Walls", "E", *header], cells, left=3)
    if bend := [key for key in bend_sweep.KEYS if key in first]:
        say()
        keys = [*swept, *bend]
        cells = ([row.get("track", row["name"]), *(cell(row, key) for key in keys)] for row in rows)
        print_table(["Mode", *headings(keys)], cells)
    say_shown(len(shown), len(points), "points")
    say_shown(min(most, MOST_ROWS), most, "modes")


def _cells(row: Row, swept: list[str], losses: list[str]) -> list[str]:
    """Digits stop where the numerical error begins; the approximations get four."""
    error = row["b_error"]
    digits = 4 if error is None else min(7, max(1, math.floor(math.log10(row["b"] / error)) + 1))
    return [
        *(row.get("track", row["name"]), row["symmetry"], row["polarization"]),
        *(cell(row, key) for key in swept),
        cell(row, "n_eff", 4 if error is None else 6),
        cell(row, "b", digits),
        cell(row, "b_error"),
        *(cell(row, key, min(4, digits)) for key in losses),
        cell(row, "core_fraction", min(3, digits)),
    ]
