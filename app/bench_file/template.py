"""A commented bench file to start from. Each driver's keys and their notes come from its class."""

import inspect
import math
import re
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, Field, fields
from pathlib import Path
from typing import Any, Literal, get_args, get_origin, get_type_hints

from ...analysis.quantities import parse_guide
from ...analysis.readers.text import read_text
from ...analysis.serialization import quantity_kind
from ...bench.drivers import DRIVERS, Driver
from ...bench.drivers.operator.manual_roles import MANUAL
from .table import spelled_as
from .writer import toml_value

MARK = "# EDIT"

# A guide's usual band, in cutoff frequencies, and one for a line that has no cutoff (Hz).
_BAND, _TEM_BAND = (1.3, 1.85), (2e9, 6e9)
# The analysers of one path are NanoVNAs, which all cover this.
_ONE_PATH_BAND = (0.3e9, 0.9e9)
# In guide wavelengths. The lengths share no resonance, so together they leave one branch.
_SCAN_SPAN, _LENGTHS, _HOLDER = 1.5, (0.11, 0.27), 0.5
_SHORTS = 5  # Positions of the short, spread over one turn of its phase.
_WIDTH = 100

_SERIAL_KEYS = ("baud_rate", "data_bits", "parity", "stop_bits", "flow_control")
_RESOURCES = "'GPIB0::8::INSTR', 'ASRL3::INSTR' (COM3) or 'TCPIP::host::5025::SOCKET'"
# For keys that have no default to show.
_EXAMPLES: dict[str, Any] = {
    "resource": "",
    "prologix": "TCPIP::host::1234::SOCKET",
    "accept_identity": "MODEL",
    "power": -20.0,
    "microstep": 0.047625e-6,
    "reference_frequency": 1e3,
    "modulation_frequency": 1e3,
    "range": 0.1,
    "interface": "rs232",
    "travel": (0.0, 0.2),
    "full_scale": 100,
    "instrument": "package.module:Class",
    "switch_on": "enable",
    "switch_off": "disable",
    "position": "position",
    "unit": "mm",
    "wait": "wait_for_stop",
    "halt": "stop",
    "reading": "voltage",
}

_HEAD = f"""\
# A bench file for tandelta. Put your own values on the lines marked EDIT, and delete the marks.
# A key behind # shows its default or an example. Quantities need their unit.

[run]
# name = "What this run is for"

[fixture]
guide = {{guide}}
# walls = "copper"  # Or silver, gold, aluminium, brass, stainless, or "2e7S/m".
# gap = "5um"  # Air between a sample and one broad wall, or each conductor of a coax.
{{fixture}}

{{procedure}}

[[samples]]  # One for each piece. All are of one material.
name = "A"
length = {{first}}  {MARK}
{{place}}

[[samples]]
name = "B"
length = {{second}}  {MARK}

[uncertainties]
# length = "10um"
"""
_SLOTTED_FIXTURE = f"""\
# Where the reference short stands: at a sample's front face ("wafer") or back face ("insert").
mount = "insert"  {MARK}
scale = "toward-source"  {MARK}: or "toward-short", the way that the probe's scale rises."""
_SLIDING = "# short_backings = {slides}  # To measure the line."
_SCAN = f"""\
[scan]
frequencies = [{{low}}, {{middle}}, {{high}}]  {MARK}: in the guide, after any multiplier.
start = "1mm"  {MARK}: on the carriage's scale.
stop = {{stop}}  {MARK}
points = {{points}}
# method = "adaptive"  # Or "uniform".
# approach = "0.2mm"  # More than the backlash.
{_SLIDING}"""
_MINIMA = f"""\
[scan]
frequencies = {{middle}}  {MARK}: one, a list or a range.
method = "minima"
# minima = 2  # How many you find for each sample.
# depth = "width"  # What you read at each. Or "vswr", "vswr_dB" or "none".
{_SLIDING}"""
_SWEEP = f"""\
[sweep]
start = {{low}}  {MARK}
stop = {{high}}  {MARK}
points = 101
# bandwidth = "1kHz"
# remounts = 0  # How often each sample is taken out and measured again.

[calibration]
method = "{{method}}"  # "trl", "solt", "one-path", "sol", or "instrument" for the analyser's own.
{{standard}} = {{length}}  {MARK}: the length of that standard, from the flange.
# reuse = 1  # An earlier run, whose sweeps of the standards serve again."""


def bench_template(drivers: Mapping[str, str], guide_name: str) -> str:
    """The text of a bench file for the driver named in each role, on the guide named."""
    guide = parse_guide(guide_name)
    names = {
        role: spelled_as(name, _known(role), f"{role} model") for role, name in drivers.items()
    }
    cutoff = guide.cutoff_frequency
    one_path = "analyser" in names and _known("analyser")[names["analyser"]].one_path
    low, high = _ONE_PATH_BAND if one_path else _TEM_BAND
    if cutoff:
        low, high = (_rounded(cutoff * factor) for factor in _BAND)
    band = {"low": low, "middle": _rounded((low + high) / 2), "high": high}
    longest, middle, shortest = map(float, guide.wavelength(list(band.values())))
    values: dict[str, object] = {key: toml_value(hertz, "frequency") for key, hertz in band.items()}
    slides = [_rounded(middle / 2 * step / _SHORTS) for step in range(1, _SHORTS)]
    values["slides"] = toml_value(slides, "length")
    place = '# backing = "0mm"  # The air between the sample and the short.'
    if "analyser" in names:
        method, standard = ("one-path", "offset_short") if one_path else ("trl", "line")
        length = _length(longest * shortest / (longest + shortest) / 2)
        if one_path and not cutoff:
            standard, length = "open", _length(0)
        fixture = f"holder = {_length(_HOLDER * middle)}  {MARK}: its length."
        place = '# offset = "0mm"  # The air between port 1 and the sample.'
        procedure = _SWEEP.format(**values, method=method, standard=standard, length=length)
    elif names["carriage"] == names["readout"] == "manual":
        fixture, procedure = _SLOTTED_FIXTURE, _MINIMA.format(**values)
    else:
        points = 10 * math.ceil(_SCAN_SPAN * longest / shortest + 1)
        stop = _length(1e-3 + _SCAN_SPAN * longest)
        fixture, procedure = _SLOTTED_FIXTURE, _SCAN.format(**values, stop=stop, points=points)
    first, second = (_length(share * middle) for share in _LENGTHS)
    parts = {"fixture": fixture, "procedure": procedure, "first": first, "second": second}
    head = _HEAD.format(guide=toml_value(guide_name, None), place=place, **parts)
    return "\n".join([head, *("\n".join(_table(*each)) + "\n" for each in names.items())])


def unedited(path: Path) -> list[str]:
    """A warning if the file still has marks: an example's length would pass for a real one."""
    keys = dict.fromkeys(re.findall(rf"(?m)^ *(\w+) *=.*{MARK}\b", read_text(path)))
    remedy = "Put in your own values, and delete the marks."
    return [f"{path} has keys still marked EDIT: {', '.join(keys)}. {remedy}"] if keys else []


def _known(role: str) -> dict[str, Any]:
    return DRIVERS[role] | ({"manual": MANUAL[role]} if role in MANUAL else {})


def _table(role: str, name: str) -> Iterator[str]:
    kind = _known(role)[name]
    yield from (f"[{role}]", f'driver = "{name}"')
    hints = get_type_hints(kind, include_extras=True)
    texts = "\n".join(inspect.cleandoc(base.__doc__ or "") for base in reversed(kind.__mro__))
    notes = dict(re.findall(r"(?m)^(\w+): (.*)$", texts)) | {"resource": f"like {_RESOURCES}."}
    keys = [field for field in fields(kind) if field.init and field.name != "operator"]
    for field in sorted(keys, key=_place):
        if field.name == _SERIAL_KEYS[0]:
            yield "# On a serial port:"
        default = field.default_factory() if callable(field.default_factory) else field.default
        value = _EXAMPLES.get(field.name, "") if default in (MISSING, None) else default
        hint = hints[field.name]
        line = f"{field.name} = {toml_value(value, quantity_kind(hint) if value != '' else None)}"
        note = notes.get(field.name, "")
        if get_origin(hint) is Literal:
            others = [toml_value(word, None) for word in get_args(hint) if word != value]
            note = f"{note} Or {', '.join(others)}.".lstrip()
        if _is_needed(field):
            yield f"{line}  {MARK}: {note}"
            continue
        note = note[:1].upper() + note[1:]
        if len(whole := f"# {line}  # {note}".rstrip("# ")) <= _WIDTH:
            yield whole
        else:
            indent = "#     "
            yield f"# {line}"
            yield textwrap.fill(note, _WIDTH, initial_indent=indent, subsequent_indent=indent)


def _place(field: Field) -> tuple[bool, ...]:
    """What must be given comes first, then the model's own keys, then the connection's."""
    common = field.name in Driver.__dataclass_fields__
    return not _is_needed(field), field.name in _SERIAL_KEYS, common


def _is_needed(field: Field) -> bool:
    return field.name == "resource" or field.default is field.default_factory is MISSING


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


def _length(metres: float) -> str:
    return toml_value(_rounded(metres), "length")
