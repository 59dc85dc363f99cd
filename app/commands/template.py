"""tandelta template"""

from pathlib import Path
from typing import Annotated

import typer

from ..options import Json, option

# Each heading, and what to write under it.
_PIECE = {"sample": "The piece's name, on every row", "length_mm": "Its length along the line"}
_BACKING = {"backing_mm": "Optional: the air between the piece and the short"}
_LOAD = {
    **_PIECE,
    "sample": "The piece's name, on every row; 'short' for the reference, which has no length",
    **_BACKING,
    "frequency_GHz": "The frequency, on every row",
}
_SWEPT = {**_PIECE, "frequency_GHz": "One row for each frequency"}
_GAP = {"gap_um": "Optional: this piece's own air gap along a broad wall"}
_RESONANCE = {
    "sample": "The piece's name; 'empty' for the resonator with none",
    "frequency_GHz": "Of the resonance, to seven digits or more",
    "q": "Optional, for tan δ: the unloaded Q",
}
_CONDITION = {
    "material": "Optional: materials are analysed apart",
    "temperature_C": "Optional: temperatures are analysed apart",
}


def _parts(name: str, when: str = "") -> dict[str, str]:
    return {f"{name}_dB": f"20 log₁₀ |{name.upper()}|{when}", f"{name}_deg": "Its angle"}


_SHEETS = {
    "hand": {
        **_LOAD,
        "minimum_mm": "One row for each minimum; read two or more for each load",
        "vswr": "Optional, for tan δ: the maximum over the minimum of the field",
        "width_mm": "Optional, for a high VSWR: between the points at twice the minimum's power",
        **_GAP,
    },
    "scan": {
        **_LOAD,
        "position_mm": "One row for each place of the probe: 20 or more in a guide wavelength",
        "voltage_mV": "The detector's reading",
        **_GAP,
    },
    "fabry-perot": {
        **_PIECE,
        "frequency_GHz": "One row for each length and frequency",
        "transmitted": "Power over the incident power, from 0 to 1; fill this, the next, or both",
        "reflected": "Power over the incident power, from 0 to 1",
    },
    "one-port": {**_SWEPT, **_BACKING, **_parts("s11"), **_GAP},
    "two-port": {
        **_SWEPT,
        **_parts("s11"),
        **_parts("s21"),
        **_parts("s12", ", if measured"),
        **_parts("s22", ", if measured"),
        **_GAP,
    },
    "angles": {
        **_PIECE,
        "length_mm": "The sheet's thickness; blank for a block whose far face reflects nothing",
        "frequency_GHz": "The frequency, on every row",
        "polarization": "te if the electric field lies along the sheet; tm for Brewster's angle",
        "incidence_deg": "One row for each angle from the sheet's normal",
        "reflected_dB": "Power over a metal plate's; fill this, the next, or both",
        "transmitted_dB": "Power over the empty path's",
    },
    "cavity": {**_RESONANCE, "diameter_mm": "The rod's; it must reach both lids"},
    "open-resonator": {**_RESONANCE, "length_mm": "The slab's thickness"},
}
_OTHER_NAMES = {
    "slotted-line": "hand",
    "resonator": "cavity",
    "brewster": "angles",
    "free-space": "angles",
}


def template(
    method: Annotated[
        str, typer.Argument(metavar="METHOD", help=f"One of {', '.join(_SHEETS)}.")
    ] = "hand",
    out: Annotated[
        Path | None, option("FILE", "A new .csv or .xlsx file; without it, print CSV.", "--out")
    ] = None,
    as_json: Json = False,
) -> None:
    """Write a blank sheet for a method's readings.

    Example: tandelta template hand --out readings.xlsx
    """
    from ...models.errors import require_choice
    from ..terminal.output import print_json, say

    method = _OTHER_NAMES.get(method.casefold(), method.casefold())
    require_choice("method", method, _SHEETS)
    columns = _SHEETS[method] | _CONDITION
    if out:
        _save(out, columns)
    if as_json:
        print_json({"method": method, "file": out and str(out), "columns": columns})
    elif out:
        say(f"Wrote a blank sheet to {out}. Fill it in, and give it to 'tandelta invert'.\n")
        width = max(map(len, columns))
        for heading, meaning in columns.items():
            say(f"  {heading:{width}}  {meaning}")
    else:
        say(",".join(columns))


def _save(out: Path, columns: dict[str, str]) -> None:
    from ...analysis.writers.table import csv_text
    from ...analysis.writers.workbook import workbook_bytes
    from ...models.errors import InputError
    from ..files import write_file

    if out.exists():
        raise InputError(f"{out} exists, and may hold readings. Name a new file.")
    if out.suffix.lower() == ".csv":
        write_file(out, csv_text(list(columns), []))
    elif out.suffix.lower() == ".xlsx":
        explained = (["heading", "what to write"], list(columns.items()))
        write_file(out, workbook_bytes({"Readings": (list(columns), []), "Help": explained}))
    else:
        raise InputError(f"A sheet is saved as .csv or .xlsx, and {out.name} is neither.")
