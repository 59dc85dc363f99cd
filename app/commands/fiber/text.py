"""The result of the `fiber` command, for people."""

from ....models.fiber.bend import BEST
from ....models.fiber.mode import GUIDED, UNBOUND, WEAK
from ...prediction.long_tables import MOST_ROWS, say_shown, spaced
from ...prediction.mode_text import (
    cell,
    explain_core_fraction,
    headings,
    print_cladding,
    print_fixed,
    quantity,
)
from ...rounding import figure, number
from ...sweep import Row
from ...terminal.output import WIDTH, print_table, say, table_lines
from .solution import FiberSolution

_MAIN = ("n_eff", "b", "loss_db_per_m", "cladding_loss_db_per_m", "core_fraction")
# JSON key: the key of its method.
_BENDS = {"bend_loss_db_per_m": "bend_method", "tightest_bend_m": "tightest_bend_method"}
_POLARISATIONS = ("bend_in_plane_loss_db_per_m", "bend_normal_loss_db_per_m")
_MOST_MODES = 20  # at one point, where each is in several tables
_DETAIL = ("group_index", "dispersion_s2_per_m", "reach_m", "cutoff_frequency_hz")
_MARKS = {GUIDED: "", WEAK: " (weak)", UNBOUND: " (unbound)"}


def print_fiber(fiber: FiberSolution) -> None:
    """Print the fiber, its modes, and whichever design answers it has."""
    swept, cladding, points, payload = fiber.swept, fiber.cladding, fiber.points, fiber.payload
    print_cladding(cladding)
    print_fixed(points[0], swept)

    rows = [point | mode for point in _some(points) for mode in point["modes"][:_MOST_MODES]]
    keys = [key for key in _MAIN if cladding.tan_delta or key != "cladding_loss_db_per_m"]
    bends = [key for key in _BENDS if key in rows[0]]
    if swept:
        say()
        print_table(*_table(rows, [*swept, *keys, *bends]))
    else:
        left_over = _print_what_fits(rows, [*keys, *bends]) + list(_DETAIL)
        while left_over:
            left_over = _print_what_fits(rows, left_over)
    if "bend_loss_db_per_m" in bends and not swept:
        _print_polarisations(rows)
    total = sum(len(point["modes"]) for point in points)
    say_shown(len(rows), total, "rows" if swept else "modes")
    explain_core_fraction(rows)
    if bends:
        say("\nBend figures are for the polarisation that radiates more.")
        if any(_is_estimate(row, key) for row in rows for key in bends):
            say("Those marked ~ are estimates.")
    if "approximations" in payload:
        _print_approximations(payload)
    if "single_mode_band" in payload:
        _print_band(payload["single_mode_band"])
    if metal := payload.get("metal_guide"):
        say(f"Copper {metal['name']} guide loses {number(metal['loss_db_per_m'], 3)} dB/m.")
    if design := payload.get("design"):
        _print_design(design)


def _some(points: list[Row]) -> list[Row]:
    """Evenly spaced points of those that have a mode, as many as fit a screen or two."""
    points = [point for point in points if point["modes"]]
    widest = min(max(len(point["modes"]) for point in points), _MOST_MODES)
    fits = sum(len(point["modes"]) for point in points) <= MOST_ROWS
    return points if fits else spaced(points, MOST_ROWS // widest)


def _print_polarisations(rows: list[Row]) -> None:
    if exact := [row for row in rows if row["bend_method"] == BEST]:
        say()
        print_table(
            ["Radiation (dB/m)", "E in the bend's plane", "E normal to it", "Error"],
            (
                [
                    row["name"],
                    *(figure(row, key, 3) for key in _POLARISATIONS),
                    f"{100 * row['bend_error']:.0f} %",
                ]
                for row in exact
            ),
        )


def _print_what_fits(rows: list[Row], keys: list[str]) -> list[str]:
    """Print the first columns, as far as the terminal is wide, and return the others."""
    count = len(keys)
    while count > 1 and max(map(len, table_lines(*_table(rows, keys[:count])))) > WIDTH:
        count -= 1
    say()
    print_table(*_table(rows, keys[:count]))
    return keys[count:]


def _table(rows: list[Row], keys: list[str]) -> tuple[list[str], list[list[str]]]:
    cells = [[row["name"] + _MARKS[row["status"]], *(_cell(row, x) for x in keys)] for row in rows]
    return ["Mode", *headings(keys)], cells


def _print_approximations(payload: Row) -> None:
    say()
    print_table(
        ["Without loss", "B", "Core fraction"],
        (
            [row["name"], _cell(row, "b"), _cell(row, "core_fraction")]
            for row in payload["approximations"]
        ),
    )
    estimate = _cell(payload["bulk_loss_estimate"], "loss_db_per_m")
    say(f"Bulk loss times power fraction gives {estimate} dB/m for HE11.")


def _print_band(band: Row) -> None:
    def limit(kind: str) -> str:
        frequency, radius = (quantity(band, f"{kind}_{x}") for x in ("frequency_hz", "radius_m"))
        return f"{frequency}, or a radius of {radius}"

    say(f"\nSingle mode below {limit('cutoff')}.")
    if band["confined_v"] is None:
        say("The core never holds 90 % of the power in that band.")
    else:
        say(f"The core holds 90 % of the power above {limit('confined')}.")


def _print_design(design: Row) -> None:
    say(f"\nFor {design['loss_budget_db_per_m']:g} dB/m in HE11:")
    say(f"  Core radius: {quantity(design, 'core_radius_m')}")
    say(f"  Reach of the field outside it: {quantity(design, 'reach_m', 3)}")
    bend = quantity(design, "equal_loss_bend_m", 3)
    say(f"  Bend that radiates as much again: {bend}")
    if design["tightest_bend_m"] is not None:
        bend = quantity(design, "tightest_bend_m", 3)
        core = quantity(design, "tightest_bend_core_radius_m")
        say(f"  Tightest bend within the budget: {bend}, with a core radius of {core}")


def _cell(row: Row, key: str) -> str:
    if key == "b" and row.get("status") == WEAK:
        return f"~1e{row['log10_b_lossless']:.0f}"
    return ("~" if _is_estimate(row, key) else "") + cell(row, key)


def _is_estimate(row: Row, key: str) -> bool:
    return key in _BENDS and bool(row[key]) and row[_BENDS[key]] != BEST
