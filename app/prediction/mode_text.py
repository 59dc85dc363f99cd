"""What the `fiber` and `rect` commands share: the materials around a core, and tables of modes."""

from collections.abc import Sequence

from ...models.errors import require_non_negative, require_positive
from ...models.material import AIR, Material
from ..rounding import figure
from ..sweep import AXES, Row
from ..terminal.output import say

# JSON key: heading, factor from SI, digits.
COLUMNS = {
    **{key: (axis.heading, axis.factor, 7) for key, axis in AXES.items()},
    "n_eff": ("n_eff", 1, 7),
    "b": ("B", 1, 4),
    "b_error": ("B error", 1, 1),
    "loss_db_per_m": ("Loss (dB/m)", 1, 5),
    "cladding_loss_db_per_m": ("in cladding", 1, 4),
    "conductor_loss_db_per_m": ("in ground", 1, 4),
    "bend_n_eff": ("Bent n_eff", 1, 5),
    "junction_loss_db": ("Each junction (dB)", 1, 2),
    "core_fraction": ("Core fraction", 1, 4),
    "group_index": ("Group index", 1, 5),
    "dispersion_s2_per_m": ("β₂ (ps²/m)", 1e24, 4),
    "reach_m": ("Reach (mm)", 1e3, 4),
    "cutoff_frequency_hz": ("Cutoff (GHz)", 1e-9, 5),
    "bend_loss_db_per_m": ("Bend radiation (dB/m)", 1, 3),
    "tightest_bend_m": ("Tightest bend (mm)", 1e3, 4),
}
_LONGEST_IN_MM = 0.9  # Metres. Any longer, and rounding could show 1e+03 mm.


def surrounding(name: str, eps: float, tan_delta: float) -> Material:
    """The cladding or the substrate, which an error calls by its `name`."""
    require_positive(f"{name}'s ε′", eps)
    require_non_negative(f"{name}'s tan δ", tan_delta)
    return Material(eps, tan_delta)


def described(material: Material) -> str:
    """A surrounding material, for people."""
    return f"ε′ = {material.eps:.5g}, tan δ = {material.tan_delta:.4g}"


def print_cladding(cladding: Material) -> None:
    """Print the cladding's material, unless it is air."""
    if cladding != AIR:
        say(f"Cladding: {described(cladding)}")


def guide_text(name: str, point: Row, swept: Sequence[str], cladding: Material) -> str:
    """The guide of this `name` in one line, with whatever is not `swept`."""
    fixed = (
        f"{axis.name.lower()} {axis.text(point[key])}"
        for key, axis in AXES.items()
        if key in point and key not in swept
    )
    return ", ".join((f"{name} in {'air' if cladding == AIR else described(cladding)}", *fixed))


def print_fixed(point: Row, swept: Sequence[str]) -> None:
    """Print the frequency and sizes that are not `swept`, and V if none is."""
    fixed = [
        f"{axis.name}: {quantity(point, key, 7)}"
        for key, axis in AXES.items()
        if key in point and key not in swept
    ]
    say("   ".join(fixed if swept else [*fixed, f"V = {figure(point, 'v', 5)}"]))


def explain_core_fraction(rows: Sequence[Row]) -> None:
    """A share above 1 looks like a fault, but is usual at a high contrast."""
    if any(round(row.get("core_fraction") or 0, 2) > 1 for row in rows):
        say("A core fraction above 1 means that some power flows backward outside the core.")


def headings(keys: Sequence[str]) -> list[str]:
    """Of the columns with these JSON `keys`."""
    return [COLUMNS[key][0] for key in keys]


def cell(row: Row, key: str, digits: int | None = None) -> str:
    """A figure in its column's unit, and by default to its column's digits."""
    _, factor, usual = COLUMNS[key]
    return _scaled(row, key, factor, digits or usual)


def quantity(row: Row, key: str, digits: int = 4) -> str:
    """A frequency in GHz, or a length in mm or m."""
    if key.endswith("_hz"):
        factor, unit = 1e-9, "GHz"
    else:
        factor, unit = (1e3, "mm") if (row[key] or 0) < _LONGEST_IN_MM else (1, "m")
    return f"{_scaled(row, key, factor, digits)} {unit}"


def _scaled(row: Row, key: str, factor: float, digits: int) -> str:
    scaled = {name: row.get(name) and row[name] * factor for name in (key, f"u_{key}")}
    if interval := row.get(f"interval_{key}"):
        scaled[f"interval_{key}"] = [end * factor for end in interval]
    return figure(scaled, key, digits)
