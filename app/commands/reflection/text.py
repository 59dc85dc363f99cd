"""What `tandelta reflection` prints."""

from collections.abc import Sequence
from typing import Any

from ....analysis.findings import Finding
from ....analysis.reflection import Reflection
from ....analysis.serialization import to_json
from ....models.errors import require_positive
from ...results.tables import reflection_cells
from ...rounding import UNKNOWN
from ...terminal.output import print_json, print_table, print_warnings, say


def show_reflections(
    reflections: Sequence[Reflection],
    remarks: Sequence[Finding],
    z0: float | None,
    *,
    at_faces: bool,
    as_json: bool,
) -> None:
    """Print each load; with the line's impedance `z0`, in ohms too."""
    if z0 is not None:
        require_positive("line's impedance, --z0,", z0)
    warnings, notes = ([r.message for r in remarks if r.severity == s] for s in ("warning", "note"))
    warnings += [warning for each in reflections for warning in each.warnings]
    if as_json:
        loads = [_json(each, z0) for each in reflections]
        print_json({"loads": loads, "warnings": warnings, "notes": notes})
        return
    header = ["sample", "frequency", "λg (mm)", "VSWR", "|Γ|", "phase (deg)", "Z/Z₀"]
    print_table(header + ["Z (Ω)"] * bool(z0), [_row(each, z0) for each in reflections])
    plane = "each sample's face" if at_faces else "the plane of the reference short"
    say(f"\nThe VSWR is at the probe. Γ and Z are at {plane}, without the line's loss.")
    print_warnings(warnings)
    print_warnings(notes, "Note")


def _json(reflection: Reflection, z0: float | None) -> dict[str, Any]:
    ohms = None if z0 is None or reflection.impedance is None else z0 * reflection.impedance
    return to_json(reflection) | {
        "impedance_re_ohm": None if ohms is None else ohms.real,
        "impedance_im_ohm": None if ohms is None else ohms.imag,
    }


def _row(load: Reflection, z0: float | None) -> list[str]:
    name = load.sample + f" + {load.backing * 1e3:g} mm" * bool(load.backing)
    ohms = [_complex(load.impedance, z0, 1)] if z0 else []
    return [name, *reflection_cells(load), _complex(load.impedance, 1, 3), *ohms]


def _complex(value: complex | None, factor: float, decimals: int) -> str:
    if value is None:
        return UNKNOWN
    real, imaginary = (round(part * factor, decimals) + 0.0 for part in (value.real, value.imag))
    return f"{real:.{decimals}f} {'−' if imaginary < 0 else '+'} j{abs(imaginary):.{decimals}f}"
