"""The result of the `rect` command, for people."""

import math

from ...analysis.quantities import format_frequency, format_length
from ...models.material import AIR, Material
from ..output import print_table, print_warnings, say
from ..prediction import MaterialSource, Payload
from ..rounding import figure, interval_text, number
from .request import Request

SWEEPS = {
    "frequency_hz": ("Frequency (GHz)", 1e-9),
    "width_m": ("Width (mm)", 1e3),
    "height_m": ("Height (mm)", 1e3),
}


def print_result(
    source: MaterialSource, request: Request, by_method: list[list[Payload]], payload: Payload
) -> None:
    """Print the guide, its modes by each method, the band if `payload` has it, and warnings."""
    first = by_method[0][0]
    say(source.describe(first["frequency_hz"]))
    _print_surroundings(request)
    given = {
        "frequency_hz": f"Frequency: {format_frequency(first['frequency_hz'])}",
        "width_m": f"Width: {format_length(first['width_m'])}",
        "height_m": f"Height: {format_length(first['height_m'])}",
    }
    fixed = [text for key, text in given.items() if key not in request.swept]
    say("   ".join(fixed if request.swept else [*fixed, f"V = {figure(first, 'v', 4)}"]))
    for points in by_method:
        say(f"\nMethod: {points[0]['method']}")
        _print_modes([point | mode for point in points for mode in point["modes"]], request.swept)
    if band := payload.get("single_mode_band"):
        low = f"from {_gigahertz(band, 'low_hz')} " if band["low_hz"] else ""
        say(f"\nSingle mode {low}up to {_gigahertz(band, 'high_hz')}.")
    print_warnings(payload["warnings"])


def _print_surroundings(request: Request) -> None:
    def described(material: Material) -> str:
        return f"ε′ = {material.eps:.5g}, tan δ = {material.tan_delta:.4g}"

    if request.cladding != AIR:
        say(f"Cladding: {described(request.cladding)}")
    if request.substrate is not None:
        thickness = request.substrate_thickness
        depth = "without end" if thickness is None else f"{format_length(thickness)} thick"
        say(f"Substrate: {described(request.substrate)}, {depth}")
    if request.options.ground:
        say("Ground plane: a perfect conductor, which adds no loss")


def _print_modes(rows: list[Payload], swept: list[str]) -> None:
    if not rows:
        say("No modes.")
        return
    header = ["Mode", "Walls", "E", *(SWEEPS[key][0] for key in swept)]
    header += ["n_eff", "B", "B error", "Loss (dB/m)", "Core fraction"]
    print_table(header, (_cells(row, swept) for row in rows), left=3)


def _cells(row: Payload, swept: list[str]) -> list[str]:
    """Digits stop where the numerical error begins; the approximations get four."""
    error = row["b_error"]
    digits = 4 if error is None else min(7, max(1, math.floor(math.log10(row["b"] / error)) + 1))
    return [
        *(row.get("track", row["name"]), row["symmetry"], row["polarization"]),
        *(number(row[key] * SWEEPS[key][1], 7) for key in swept),
        figure(row, "n_eff", 4 if error is None else 6),
        figure(row, "b", digits),
        number(error, 1),
        figure(row, "loss_db_per_m", min(4, digits)),
        figure(row, "core_fraction", min(3, digits)),
    ]


def _gigahertz(band: Payload, key: str) -> str:
    u, interval = band.get(f"u_{key}"), band.get(f"interval_{key}")
    ends = interval and [end / 1e9 for end in interval]
    return f"{interval_text(band[key] / 1e9, u and u / 1e9, ends, 4)} GHz"
