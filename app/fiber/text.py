"""The result of the `fiber` command, for people."""

from ...models.fiber.mode import GUIDED, UNBOUND, WEAK
from ...models.material import AIR, Material
from ..output import print_table, print_warnings, say
from ..prediction import MaterialSource, Payload
from ..rounding import figure, number

# JSON key: heading, factor from SI, digits.
_COLUMNS = {
    "frequency_hz": ("f (GHz)", 1e-9, 7),
    "radius_m": ("Radius (mm)", 1e3, 6),
    "bend_radius_m": ("Bend (mm)", 1e3, 6),
    "n_eff": ("n_eff", 1, 7),
    "b": ("B", 1, 4),
    "loss_db_per_m": ("Loss (dB/m)", 1, 5),
    "cladding_loss_db_per_m": ("in cladding", 1, 4),
    "core_fraction": ("Core fraction", 1, 4),
    "group_index": ("Group index", 1, 5),
    "dispersion_s2_per_m": ("β₂ (ps²/m)", 1e24, 4),
    "reach_m": ("Reach (mm)", 1e3, 4),
    "cutoff_frequency_hz": ("Cutoff (GHz)", 1e-9, 5),
    "bend_loss_db_per_m": ("Bend estimate (dB/m)", 1, 3),
    "tightest_bend_m": ("Tightest bend estimate (mm)", 1e3, 4),
}
_MAIN = (
    *("n_eff", "b", "loss_db_per_m", "cladding_loss_db_per_m", "core_fraction"),
    *("bend_loss_db_per_m", "tightest_bend_m"),
)
_DETAIL = ("group_index", "dispersion_s2_per_m", "reach_m", "cutoff_frequency_hz")
_MARKS = {GUIDED: "", WEAK: " (weak)", UNBOUND: " (unbound)"}


def print_result(
    source: MaterialSource, cladding: Material, points: list[Payload], payload: Payload
) -> None:
    """Print the fiber, its modes, whichever design answers `payload` has, and the warnings."""
    first = points[0]
    say(source.describe(first["frequency_hz"]))
    if cladding != AIR:
        say(f"Cladding: ε′ = {cladding.eps:.5g}, tan δ = {cladding.tan_delta:.4g}")
    given = {"frequency_hz": "Frequency", "radius_m": "Radius", "bend_radius_m": "Bend radius"}
    swept = [key for key in given if any(point.get(key) != first.get(key) for point in points)]
    fixed = [
        f"{label}: {_quantity(first, key, 7)}"
        for key, label in given.items()
        if key in first and key not in swept
    ]
    say("   ".join(fixed if swept else [*fixed, f"V = {figure(first, 'v', 5)}"]))

    rows = [point | mode for point in points for mode in point["modes"]]
    shown = [key for key in _MAIN if key in rows[0]]
    if not cladding.tan_delta:
        shown.remove("cladding_loss_db_per_m")
    _print_modes(rows, [*swept, *shown])
    if not swept:
        _print_modes(rows, list(_DETAIL))
    if "bend_loss_db_per_m" in shown or "tightest_bend_m" in shown:
        say("\nBend figures rest on an order-of-magnitude estimate of the radiation.")
    if "approximations" in payload:
        _print_approximations(payload)
    if "single_mode_band" in payload:
        _print_band(payload["single_mode_band"])
    if metal := payload.get("metal_guide"):
        say(f"Copper {metal['name']} guide loses {number(metal['loss_db_per_m'], 3)} dB/m.")
    if design := payload.get("design"):
        _print_design(design)
    print_warnings(payload["warnings"])


def _print_modes(rows: list[Payload], keys: list[str]) -> None:
    say()
    print_table(
        ["Mode", *(_COLUMNS[key][0] for key in keys)],
        ([row["name"] + _MARKS[row["status"]], *(_cell(row, key) for key in keys)] for row in rows),
    )


def _print_approximations(payload: Payload) -> None:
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


def _print_band(band: Payload) -> None:
    def limit(kind: str) -> str:
        frequency, radius = (_quantity(band, f"{kind}_{x}") for x in ("frequency_hz", "radius_m"))
        return f"{frequency}, or a radius of {radius}"

    say(f"\nSingle mode below {limit('cutoff')}.")
    if band["confined_v"] is None:
        say("The core never holds 90 % of the power in that band.")
    else:
        say(f"The core holds 90 % of the power above {limit('confined')}.")


def _print_design(design: Payload) -> None:
    say(f"\nFor {design['loss_budget_db_per_m']:g} dB/m in HE11:")
    say(f"  Core radius: {_quantity(design, 'core_radius_m')}")
    say(f"  Reach of the field outside it: {_quantity(design, 'reach_m', 3)}")
    bend = _quantity(design, "equal_loss_bend_m", 3)
    say(f"  Bend that radiates as much again (estimate): {bend}")
    if design["tightest_bend_m"] is not None:
        bend = _quantity(design, "tightest_bend_m", 3)
        core = _quantity(design, "tightest_bend_core_radius_m")
        say(f"  Tightest bend within the budget (estimate): {bend}, with a core radius of {core}")


def _cell(row: Payload, key: str) -> str:
    if key == "b" and row.get("status") == WEAK:
        return f"~1e{row['log10_b_lossless']:.0f}"
    return _scaled(row, key, *_COLUMNS[key][1:])


def _quantity(row: Payload, key: str, digits: int = 4) -> str:
    """A frequency in GHz, or a length in mm or m."""
    if key.endswith("_hz"):
        factor, unit = 1e-9, "GHz"
    else:
        factor, unit = (1e3, "mm") if (row[key] or 0) < 0.9 else (1, "m")
    return f"{_scaled(row, key, factor, digits)} {unit}"


def _scaled(row: Payload, key: str, factor: float, digits: int) -> str:
    scaled = {name: row.get(name) and row[name] * factor for name in (key, f"u_{key}")}
    if interval := row.get(f"interval_{key}"):
        scaled[f"interval_{key}"] = [end * factor for end in interval]
    return figure(scaled, key, digits)
