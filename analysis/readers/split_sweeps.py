"""Sweeps that were saved as one file for each parameter, or for each part of one."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...models.arrays import Floats
from ...models.errors import InputError
from ..findings import Finding
from ..records import NetworkSweep, Record, remarks_of
from .lexicon import PARTS
from .names import file_sample
from .sweep_tables import TWO_PORT, parameter_of_file, with_evident_units, without_parameter
from .table import Table, listed

# Files of one sweep may round its frequencies differently, by this share.
_SAME_FREQUENCY = 1e-7
# The part of a trace that cannot stand alone, and the one that it completes.
_COMPLETES = {"phase": "mag", "im": "re"}
_PART_WORDS = "|".join(word for part in PARTS if part for word in PARTS[part].split())
_PART = re.compile(rf"(?<![^\W\d_])(?:{_PART_WORDS}|db|deg|rad)(?![^\W\d_])", re.IGNORECASE)
_STATED = ("length", "offsets", "backing", "empty", "gap", "material", "temperature_c")
_WRITTEN = ("operator", "note")


def with_halves_joined(files: dict[Path, Table | Record]) -> dict[Path, Table | Record]:
    """`files`, with a table of phases or imaginary parts laid beside the one that it completes.

    Those are in one folder, and their names differ only by words such as "mag" and "phase".
    """
    found, tables = dict(files), {p: x for p, x in files.items() if isinstance(x, Table)}
    for path, half in tables.items():
        parts = _parts(half)
        if not parts or any(part not in _COMPLETES for _, part in parts):
            continue
        wanted = {(parameter, _COMPLETES[part]) for parameter, part in parts}
        partners = [
            other
            for other, table in tables.items()
            if other in found
            and _whole_path(other) == _whole_path(path)
            and _parts(table) == wanted
        ]
        if len(partners) == 1 and _whole_path(path) not in found.keys() - {*partners}:
            whole = _beside(tables[partners[0]], half, _whole_path(path))
            kept = (each for each in found.items() if each[0] != path)
            found = dict((Path(whole.path), whole) if p == partners[0] else (p, t) for p, t in kept)
    return found


def _parts(table: Table) -> set[tuple[str, str]]:
    return {(c.column.parameter, c.column.role[4:]) for c in table.cells if c.column.parameter}


def _whole_path(path: Path) -> Path:
    stem = re.sub(r"([-_. ])[-_. ]+", r"\1", _PART.sub("", path.stem)).strip("-_. ")
    return path.with_stem(stem or path.resolve().parent.name or "sample")


def _beside(first: Table, second: Table, path: Path) -> Table:
    files = listed([Path(table.path).name for table in (first, second)])
    axes = []
    for table in (first, second):
        table.require("frequency")
        axes.append(with_evident_units(table).required("frequency"))
    _require_one_axis(files, axes)
    shift = 1 + max(cells.column.index for cells in first.cells)
    added = [
        replace(cells, column=replace(cells.column, index=cells.column.index + shift))
        for cells in second.cells
        if cells.column.role not in first.roles - {""}
    ]
    for role in (first.roles & second.roles) - {"", "frequency"}:
        own, other = ([c.texts[i] for c in t.find(role) for i in c.codes] for t in (first, second))
        if own != other:
            raise InputError(f"{files} are parts of one sweep, but differ in their {role}.")
    whole = replace(first, source=files, cells=[*first.cells, *added], path=str(path))
    whole.remarks.append(Finding("files-joined", f"{files} are taken as parts of one sweep."))
    return whole


def _require_one_axis(files: str, axes: list[Floats]) -> None:
    for axis in axes:
        if axis.shape != axes[0].shape or not np.allclose(axis, axes[0], _SAME_FREQUENCY, 0):
            raise InputError(f"{files} are parts of one sweep, but their frequencies differ.")


def joined(files: list[tuple[Path, list[Record]]]) -> list[Record]:
    """The records of all `files`, with sweeps that complete each other as one.

    Those are in one folder, have no parameter in common, and differ in name only by a parameter,
    if their names have one.
    """
    families: dict[tuple[Path, str | None], dict[Path, NetworkSweep]] = defaultdict(dict)
    for path, records in files:
        if len(records) == 1 and isinstance(records[0], NetworkSweep):
            stem = without_parameter(path.stem) if parameter_of_file(path.stem) else None
            families[path.parent, stem][path] = records[0]
    found = dict(files)
    for family in families.values():
        names = [name for path, sweep in family.items() for name in _parameters(path, sweep)]
        if len(family) > 1 and len(set(names)) == len(names) and {"s21", "s12"} & set(names):
            found |= {path: [] for path in family} | {next(iter(family)): [_join(family)]}
    return [_settled(path, record) for path, records in found.items() for record in records]


def _parameters(path: Path, sweep: NetworkSweep) -> tuple[str, ...]:
    """A one-port file cannot say that it holds S21, except by its name."""
    return sweep.measured if sweep.ports == 2 else (parameter_of_file(path.stem) or "s11",)


def _join(family: dict[Path, NetworkSweep]) -> NetworkSweep:
    (path, first), sweeps = next(iter(family.items())), list(family.values())
    files = listed([path.name for path in family])
    _require_one_axis(files, [sweep.frequency for sweep in sweeps])
    if len({sweep.magnitude_only for sweep in sweeps}) > 1:
        raise InputError(f"{files} are parts of one sweep, but only some have a phase.")
    stated: dict[str, Any] = {}
    for name in _STATED:
        values = {getattr(sweep, name) for sweep in sweeps} - {getattr(NetworkSweep, name)}
        if len(values) > 1:
            raise InputError(f"{files} are parts of one sweep, but differ in their {name}.")
        stated |= dict.fromkeys([name] * len(values), next(iter(values), None))
    for name in _WRITTEN:
        texts = dict.fromkeys(getattr(sweep, name) for sweep in sweeps)
        stated[name] = "; ".join(filter(None, texts)) or None
    for name in ("s", "u_s", "u_magnitude"):
        if all(getattr(sweep, name) is not None for sweep in sweeps):
            stated[name] = sum(_as_two_port(*pair, name) for pair in family.items())
    sample = first.sample
    if sample == file_sample(str(path)):
        sample = without_parameter(sample) or path.resolve().parent.name or sample
    parts = (
        f"{'+'.join(_parameters(*pair)).upper()} from {pair[0].name}" for pair in family.items()
    )
    remarks = [r for r in remarks_of(sweeps) if r.code != "trace-named"]
    remarks.append(Finding("files-joined", f"One sweep is made of {listed([*parts])}."))
    return NetworkSweep(sample, first.frequency, **stated, remarks=tuple(remarks))


def _as_two_port(path: Path, sweep: NetworkSweep, name: str) -> Any:
    places = np.isin(TWO_PORT, _parameters(path, sweep)).reshape(2, 2)
    return getattr(sweep, name) * places


def _settled(path: Path, record: Record) -> Record:
    """A sweep that no other file completes, with a word on what it lacks."""
    if not isinstance(record, NetworkSweep):
        return record
    remark = None
    if record.measured == ("s22",):
        arrays = {name: getattr(record, name) for name in ("s", "u_s", "u_magnitude")}
        record = replace(record, **{k: v[:, 1:, 1:] for k, v in arrays.items() if v is not None})
        remark = Finding("one-port", f"{path.name}: S22 alone is taken as a one-port sweep.")
    elif record.ports == 1 and _parameters(path, record)[0] in ("s21", "s12"):
        text = (
            f"{path.name} is named for a transmission, but is read as a reflection, which is what "
            "it says it holds. If the name is right, give it together with the other parameters."
        )
        remark = Finding("one-port", text, "warning")
    elif record.ports == 2 and (
        lacking := [x.upper() for x in TWO_PORT if x not in record.measured]
    ):
        text = f"{path.name}: being absent or zero, {listed(lacking)} count as not measured."
        remark = Finding("parameters-unmeasured", text)
    return replace(record, remarks=(*record.remarks, remark)) if remark else record
