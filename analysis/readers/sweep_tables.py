"""Tables of S-parameters, such as those of METAS VNA Tools, as records."""

import math
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from ...models.arrays import Complexes, Floats
from ...models.errors import InputError
from ..records import NetworkSweep, Record
from .detector_tables import require_constant
from .headerless import ONLY_DEGREES, ONLY_HERTZ
from .statements import with_statements
from .table import Table

# In the order of s[frequency, to, from].
TWO_PORT = ("s11", "s12", "s21", "s22")

# Far above any noise or fault of calibration in a passive sample.
_LARGEST_MAGNITUDE = 10
_TRUTH = {"": False, "0": False, "false": False, "no": False, "1": True, "true": True, "yes": True}


def parameters_in(table: Table) -> list[str]:
    """The S-parameters that `table` has columns for, such as "s11"."""
    return sorted({c.column.role[:3] for c in table.cells if c.column.role[1:3].isdigit()})


def sweep_records(table: Table, path: str) -> list[Record]:
    """One sweep for each sample in `table`, or one named after its file's `path`."""
    parameters = parameters_in(table)
    if parameters not in (["s11"], ["s22"], list(TWO_PORT)):
        raise InputError(
            f"{table.source} has {', '.join(parameters).upper()}. Save S11 alone for a shorted "
            "sample, or all of S11, S21, S12 and S22 for a two-port holder."
        )
    table = _with_evident_units(table)
    shape = (len(table.rows), math.isqrt(len(parameters)), math.isqrt(len(parameters)))
    s = np.stack([_parameter(table, name) for name in parameters], axis=-1)
    pairs = [_uncertainties(table, name, s[:, i]) for i, name in enumerate(parameters)]
    u_s, u_magnitude = np.stack(pairs, axis=-1).reshape(2, *shape)
    s = s.reshape(shape)
    frequency = table.required("frequency")
    names, sample = table.names("sample")
    groups = table.groups([sample, table.names("record")[1]])
    stated = {role: table.numbers(role) for role in ("length", "offset1", "offset2", "backing")}
    for role, values in stated.items():
        require_constant(table, role, values, groups)
    table.refuse(stated["length"] <= 0, "length", "is not above zero. Correct it.")
    empty = _flags(table, "empty")

    records: list[Record] = []
    for group in groups:
        rows = rising(table, frequency, group)
        length, *offsets, backing = (float(values[rows[0]]) for values in stated.values())
        sweep = NetworkSweep(
            names[sample[rows[0]]] if table.has("sample") else file_sample(path),
            frequency[rows],
            s[rows],
            u_s=_if_complete(u_s[rows]),
            u_magnitude=_if_complete(u_magnitude[rows]),
            length=None if math.isnan(length) else length,
            offsets=tuple(offset for offset in offsets if not math.isnan(offset)) or None,
            backing=0.0 if math.isnan(backing) else backing,
            empty=bool(empty[rows[0]]),
        )
        records.append(with_statements(sweep, table.preamble, table.source))
    return records


def file_sample(source: str) -> str:
    """The name for the sample of a file that does not name it."""
    return PurePath(source).stem.encode("utf-8", "replace").decode("utf-8")


def rising(table: Table, frequency: Floats, rows: Floats) -> Floats:
    """One sweep's `rows` by rising frequency, less any point at 0 Hz."""
    table.refuse(frequency < 0, "frequency", "is below zero. Correct it.")
    falls = np.diff(frequency[rows]) < 0
    if falls.any() and len(np.unique(frequency[rows])) < len(rows):
        raise table.error(
            rows[falls.argmax() + 1],
            "frequency",
            "goes back over frequencies already given. Keep one sweep in each file.",
        )
    if not frequency[rows].any():
        raise table.error(rows[0], "frequency", "is not above zero. Correct it.")
    rows = rows[frequency[rows] > 0]
    return rows[np.argsort(frequency[rows], kind="stable")]


def require_plausible(table: Table, role: str, s: Complexes) -> None:
    """Refuse values of `s` that only a wrongly stated format can explain."""
    table.refuse(
        ~(np.abs(s) <= _LARGEST_MAGNITUDE),
        role,
        f"goes with an S-parameter larger than {_LARGEST_MAGNITUDE}, which no sample has. Check "
        "whether the file holds dB and angle, magnitude and angle, or real and imaginary parts.",
    )


def magnitudes(table: Table, role: str) -> Floats:
    """A column of magnitudes, linear or in dB, as ratios."""
    magnitude = table.required(role)
    table.refuse(magnitude < 0, role, "is a negative magnitude. If it is in dB, label it so.")
    return magnitude


def _parameter(table: Table, name: str) -> Complexes:
    re, im, mag, phase = (f"{name}_{part}" for part in ("re", "im", "mag", "phase"))
    if table.has(re) and table.has(im):
        s = np.column_stack([table.required(re), table.required(im)]).view(complex)[:, 0]
        require_plausible(table, re, s)
    elif table.has(mag) and table.has(phase):
        s = magnitudes(table, mag) * np.exp(1j * table.required(phase))
        require_plausible(table, mag, s)
    else:
        raise InputError(
            f"{table.source} has only half of {name.upper()}. It needs columns like {name}_re "
            f"and {name}_im, or {name}_dB and {name}_deg."
        )
    return s


def _uncertainties(table: Table, name: str, s: Complexes) -> tuple[Floats, Floats]:
    """The root mean square of those of the real and imaginary parts, and that of |S|."""
    radial = np.full(len(s), np.nan)
    for cells in table.find(f"u_{name}_mag"):
        slope = np.abs(s) * np.log(10) / 20 if cells.column.in_decibels else 1
        radial = table.values(cells) * slope
    if table.has(f"u_{name}"):
        return table.numbers(f"u_{name}"), radial
    if table.has(f"u_{name}_re"):
        parts = table.numbers(f"u_{name}_re"), table.numbers(f"u_{name}_im")
    else:
        parts = radial, np.abs(s) * table.numbers(f"u_{name}_phase")
    return np.hypot(*parts) / np.sqrt(2), radial


def _if_complete(values: Floats) -> Floats | None:
    return None if np.isnan(values).any() else values


def _with_evident_units(table: Table) -> Table:
    """Analysers leave out "Hz" and "deg". Take them where the numbers allow no other unit."""
    evident = {}
    for kind, unit, at_least in (("frequency", "hz", ONLY_HERTZ), ("angle", "deg", ONLY_DEGREES)):
        bare = [c for c in table.cells if c.column.kind == kind and not c.column.unit]
        as_numbers = (replace(c, column=replace(c.column, kind="fraction")) for c in bare)
        try:
            if any((np.abs(table.values(cells)) >= at_least).any() for cells in as_numbers):
                evident[kind] = unit
        except InputError:
            continue  # The cells have units of their own, or a fault that will be named later.
    cells = [
        replace(c, column=replace(c.column, unit=c.column.unit or evident.get(c.column.kind, "")))
        for c in table.cells
    ]
    return replace(table, cells=cells)


def _flags(table: Table, role: str) -> Floats:
    words, codes = table.names(role)
    known = np.array([word.casefold() in _TRUTH for word in words])
    table.refuse(~known[codes], role, "is neither true nor false. Correct it.")
    return np.array([_TRUTH[word.casefold()] for word in words])[codes]
