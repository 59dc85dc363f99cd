"""Records as a table that `read_records` reads back to the very same numbers and names."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np

from ..records import AngleScan, HandReadings, NetworkSweep, PowerReadings, Record, Resonance, Scan
from .table import Sheet, in_unit

_ORDER = (
    *(
        "sample",
        "tandelta_record",
        "empty",
        "diameter_m",
        "length_m",
        "offset1_m",
        "offset2_m",
        "backing_m",
    ),
    *("frequency_hz", "position_m", "voltage_v", "minimum_m", "vswr", "width_m"),
)
# From the suffix of a key in SI to that of the heading, and the power of ten between them.
_BENCH_UNITS = {"m": ("mm", 3), "hz": ("GHz", -9), "v": ("V", 0), "c": ("C", 0)}
_OMITTED_IF_UNUSED = ("empty", "backing_m", "vswr", "width_m")
_OF_A_PIECE = {
    "gap": "gap_m",
    "diameter": "diameter_m",
    "u_q": "u_q",
    "u_frequency": "u_frequency_hz",
}


def readings_sheet(records: Sequence[Record]) -> Sheet:
    """One row for each reading, in mm, GHz and V."""
    keys, tables = _columns(records)
    units = [_BENCH_UNITS.get(key.rpartition("_")[2]) for key in keys]
    header = [
        f"{key.rpartition('_')[0]}_{unit[0]}" if unit else key
        for key, unit in zip(keys, units, strict=True)
    ]
    for table in tables:
        for key, unit in zip(keys, units, strict=True):
            if unit and unit[1] and key in table:
                written = {x: in_unit(x, unit[1]) for x in set(table[key]) - {None}}
                table[key] = list(map(written.get, table[key]))
    return header, _rows(keys, tables)


def readings_json(records: Sequence[Record]) -> list[dict[str, Any]]:
    """One object for each reading, in SI."""
    keys, tables = _columns(records)
    return [dict(zip(keys, row, strict=True)) for row in _rows(keys, tables)]


def _columns(records: Sequence[Record]) -> tuple[list[str], list[dict[str, list[Any]]]]:
    """The keys in use, and each record's columns."""
    tables = [_record_columns(record) for record in records]
    if _would_run_together(records):
        for number, table in enumerate(tables, 1):
            table["tandelta_record"] = [number] * len(table["sample"])
    unused = [key for key in _OMITTED_IF_UNUSED if not any(any(t.get(key, ())) for t in tables)]
    keys = dict.fromkeys(key for table in tables for key in table if key not in unused)
    return sorted(keys, key=lambda k: _ORDER.index(k) if k in _ORDER else len(_ORDER)), tables


def _rows(keys: list[str], tables: list[dict[str, list[Any]]]) -> Iterator[tuple[Any, ...]]:
    for table in tables:
        yield from zip_longest(*(table.get(key, ()) for key in keys))


def _record_columns(record: Record) -> dict[str, list[Any]]:
    if isinstance(record, NetworkSweep):
        shared = {"sample": record.sample, "length_m": record.length, "empty": record.empty}
        shared |= {f"offset{port}_m": x for port, x in enumerate(record.offsets or (), 1)}
        shared["backing_m"] = record.backing
        own = {"frequency_hz": record.frequency, **_sweep_columns(record)}
    elif isinstance(record, Resonance):
        shared = {"sample": record.sample} | ({"length_m": record.length} if record.length else {})
        own = {"frequency_hz": [record.frequency], "q": [record.q]}
    elif isinstance(record, AngleScan):
        shared = {"sample": record.sample, "length_m": record.length}
        shared |= {"frequency_hz": record.frequency, "polarization": record.polarization}
        own = {"incidence_rad": record.incidence, record.wave: record.power}
    elif isinstance(record, PowerReadings):
        shared = {"sample": record.sample}
        own = {"length_m": record.length, "frequency_hz": record.frequency}
        own[record.wave] = record.power
    else:
        load = record.load
        shared = {"sample": load.sample, "length_m": load.length, "backing_m": load.backing}
        shared["frequency_hz"] = load.frequency
        if isinstance(record, Scan):
            own = {"position_m": record.position, "voltage_v": record.voltage}
        else:
            own = {"minimum_m": record.minima, "vswr": record.vswr, "width_m": record.widths}
    piece = getattr(record, "load", record)
    stated = {key: getattr(piece, name, None) for name, key in _OF_A_PIECE.items()}
    stated |= {"material": record.material, "temperature_c": record.temperature_c}
    own_labels = {key: value for key, value in stated.items() if value is not None}
    count = max(map(len, own.values()))
    columns = {key: np.asarray(values).tolist() for key, values in own.items()}
    return columns | {key: [value] * count for key, value in (shared | own_labels).items()}


def _sweep_columns(sweep: NetworkSweep) -> dict[str, Any]:
    entries = {
        f"s{to + 1}{start + 1}": (slice(None), to, start)
        for start in range(sweep.ports)
        for to in range(sweep.ports)
    }
    columns = {}
    for name, entry in entries.items():
        columns |= {f"{name}_re": np.real(sweep.s[entry]), f"{name}_im": np.imag(sweep.s[entry])}
    for suffix, u in (("", sweep.u_s), ("_mag", sweep.u_magnitude)):
        if u is not None:
            columns |= {f"u_{name}{suffix}": u[entry] for name, entry in entries.items()}
    return columns


def _would_run_together(records: Sequence[Record]) -> bool:
    """Whether a reader needs the records numbered to tell them apart."""
    labels, pieces = set(), set()
    for record in records:
        if isinstance(record, Scan | HandReadings):
            labels.add((type(record), record.load))
            pieces.add((record.load.sample, record.load.length))
        elif isinstance(record, AngleScan):
            labels.add((record.sample, record.wave, record.frequency, record.polarization))
        elif isinstance(record, Resonance):
            labels.add(id(record))
        else:
            labels.add((record.sample, isinstance(record, PowerReadings) and record.wave))
    return len(labels) < len(records) or len(dict(pieces)) < len(pieces)
