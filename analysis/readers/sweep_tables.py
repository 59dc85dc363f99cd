"""Tables of S-parameters, such as those of METAS VNA Tools, as records."""

import math
import re
from dataclasses import replace

import numpy as np

from ...models.arrays import Complexes, Floats
from ...models.errors import InputError
from ..records import NetworkSweep, Record
from .headerless import ONLY_DEGREES, ONLY_HERTZ
from .headings import UNNAMED
from .labels import or_none, read_labels
from .lexicon import WAVE_NAMES
from .names import file_sample
from .numerals import BLANKS, complex_value, is_number
from .statements import with_statements
from .table import Table, listed

# In the order of s[frequency, to, from].
TWO_PORT = ("s11", "s12", "s21", "s22")

# Far above any noise or fault of calibration in a passive sample.
_LARGEST_MAGNITUDE = 10
_BELOW_ANY_NOISE = 1.01e-10
_NAMED = re.compile(r"(?:(?<![A-Za-z])s|(?<![A-Z])S)(11|21|12|22)(?!\d)")
_TRUTH = {"": False, "0": False, "false": False, "no": False, "1": True, "true": True, "yes": True}


def parameters_in(table: Table) -> list[str]:
    """The S-parameters that `table` has columns for, such as "s11"."""
    traces = (cells for cells in table.cells if cells.column.parameter)
    filled = (c for c in traces if any(text.strip().casefold() not in BLANKS for text in c.texts))
    return sorted({cells.column.parameter or "" for cells in filled})


def parameter_named_in(text: str) -> str | None:
    """The S-parameter that `text` names, if it names one and no other."""
    named = set(_NAMED.findall(text))
    return f"s{named.pop()}" if len(named) == 1 else None


def parameter_of_file(name: str) -> str | None:
    """The S-parameter that a file's `name` gives, as such or as a reflection or transmission."""
    return parameter_named_in(_with_waves_as_parameters(name))


def without_parameter(name: str) -> str:
    """A file's `name`, less any S-parameter in it."""
    bare = _NAMED.sub("", _with_waves_as_parameters(name))
    return re.sub(r"([-_. ])[-_. ]+", r"\1", bare).strip("-_. ")


def _with_waves_as_parameters(name: str) -> str:
    for parameter, words in () if _NAMED.search(name) else WAVE_NAMES.items():
        name = re.sub(words, f"_{parameter}_", name, flags=re.IGNORECASE)
    return name


def sweep_records(table: Table) -> list[Record]:
    """One sweep for each sample in `table`, or one named after its file."""
    table.require("frequency")
    table = with_evident_units(_with_trace_named(table))
    parameters = [name for name in parameters_in(table) if name != UNNAMED]
    if not set(parameters) <= set(TWO_PORT):
        raise InputError(
            f"{table.source} has {', '.join(parameters).upper()}. Save the sample's two ports as "
            "ports 1 and 2."
        )
    ports = 1 if parameters == ["s11"] else 2
    s = np.zeros((len(table.rows), ports**2), complex)
    u = np.zeros((2, *s.shape))
    for name in parameters:
        s[:, TWO_PORT.index(name)] = values = _parameter(table, name)
        u[:, :, TWO_PORT.index(name)] = _uncertainties(table, name, values)
    _check_phases(table, parameters)
    s = without_fillers(table, s).reshape(-1, ports, ports)
    u_s, u_magnitude = u.reshape(2, *s.shape)
    frequency = table.required("frequency")
    names, sample = table.names("sample")
    pieces = [sample, table.names("record")[1]]
    labels = read_labels(table, table.groups(pieces))
    groups = table.groups([*pieces, *labels.keys])
    roles = ("length", "diameter", "offset1", "offset2", "backing")
    stated = {role: table.numbers(role) for role in roles}
    for role, values in stated.items():
        table.require_constant(role, values, groups)
    table.refuse(stated["length"] <= 0, "length", "is not above zero. Correct it.")
    empty = _flags(table, "empty")

    records: list[Record] = []
    for group in groups:
        rows = rising(table, frequency, group)
        length, diameter, *offsets, backing = (float(each[rows[0]]) for each in stated.values())
        sweep = NetworkSweep(
            names[sample[rows[0]]] if table.has("sample") else file_sample(table.path),
            frequency[rows],
            s[rows],
            u_s=_if_complete(u_s[rows]),
            u_magnitude=_if_complete(u_magnitude[rows]),
            length=or_none(length),
            offsets=tuple(offset for offset in offsets if not math.isnan(offset)) or None,
            backing=0.0 if math.isnan(backing) else backing,
            empty=bool(empty[rows[0]]),
            diameter=or_none(diameter),
            gap=or_none(labels.gap[rows[0]]),
            **labels.of(rows[0]),
        )
        records.append(with_statements(sweep, table.preamble, table.source))
    return records


def without_fillers(table: Table, s: Complexes) -> Complexes:
    """`s[frequency, parameter]`, with zeros for what an analyser wrote for lack of a measurement.

    That is a zero; or in dB, where there is none, 0 dB at 0° or a level far below any noise.
    """
    fixed = (s == s[0]).all(axis=0)
    filler = fixed & ((abs(s[0]) <= _BELOW_ANY_NOISE) | ((s[0] == 1) & ~fixed.all()))
    if filler.all() or not s[:, filler].any():
        return s
    table.remark("fillers", "A parameter that is 0 dB or nil throughout is taken as not measured.")
    return np.where(filler, 0, s)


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


def _with_trace_named(table: Table) -> Table:
    """A trace whose headings name no parameter is the one that its file names, or else S11."""
    if parameters_in(table) != [UNNAMED]:
        return table
    name = parameter_named_in(" ".join(table.preamble))
    name = name or parameter_of_file(file_sample(table.path))
    remedy = "" if name else " If it is not, add its name to `columns` or to the file's name."
    name = name or "s11"
    table.remark("trace-named", f"The one trace is taken to be {name.upper()}.{remedy}")
    return table.with_role(UNNAMED, name)


def _has_phase(table: Table, name: str) -> bool:
    return any(map(table.has, (name, f"{name}_re", f"{name}_im", f"{name}_phase")))


def _check_phases(table: Table, parameters: list[str]) -> None:
    lacking = [name.upper() for name in parameters if not _has_phase(table, name)]
    if 0 < len(lacking) < len(parameters):
        raise InputError(
            f"{table.source} has no phase for {listed(lacking)}, though it has for the others. "
            "Add it, or put # before the heading of the magnitude."
        )


def _complex_cells(table: Table, name: str) -> Complexes:
    (cells,) = table.use(name)
    values = [complex_value(text) for text in cells.texts]
    for code, text in enumerate(cells.texts):
        # A program may write a number with no imaginary part, such as 0, as a real one.
        if values[code] is None and is_number(text) and (any(values) or cells.texts == ["0"]):
            values[code] = complex_value(f"{text}+0j")
        if values[code] is None:
            raise table.text_error(
                cells,
                code,
                f"is not a complex number like 0.5+0.4j. For a magnitude alone, head the column "
                f"'{name}_dB' or '{name}_mag'.",
            )
    return np.array(values)[cells.codes]


def _parameter(table: Table, name: str) -> Complexes:
    real, imag, mag, phase = (f"{name}_{part}" for part in ("re", "im", "mag", "phase"))
    if table.has(real) and table.has(imag):
        s = np.column_stack([table.required(real), table.required(imag)]).view(complex)[:, 0]
        require_plausible(table, real, s)
    elif table.has(mag) and (table.has(phase) or not _has_phase(table, name)):
        s = magnitudes(table, mag) * np.exp(1j * (table.required(phase) if table.has(phase) else 0))
        require_plausible(table, mag, s)
    elif table.has(name):
        require_plausible(table, name, s := _complex_cells(table, name))
    else:
        raise InputError(
            f"{table.source} has only half of {name.upper()}. It needs columns like {name}_re "
            f"and {name}_im, or {name}_dB and {name}_deg. If the other half is in a file of its "
            "own, give both, named alike: a-mag.csv and a-phase.csv."
        )
    return s


def _uncertainties(table: Table, name: str, s: Complexes) -> tuple[Floats, Floats]:
    """The root mean square of those of the real and imaginary parts, and that of |S|."""
    radial = np.full(len(s), np.nan)
    for cells in table.use(f"u_{name}_mag"):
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


def with_evident_units(table: Table) -> Table:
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
