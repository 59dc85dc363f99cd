"""Any file of readings as records. Its kind is told from its content."""

import json
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from ...models.errors import InputError
from ...models.metal_guide import Guide
from ..quantities import parse_guide
from ..records import EMPTY, WAVES, Record
from .account import account_for_columns
from .angle_scans import angle_records, with_angles_named
from .delimited import read_table, split_lines
from .fabry_perot import fabry_perot_records
from .headings import MINIMA, UNNAMED
from .layout import Row, build_table, find_layout
from .mapping import ColumnMap
from .names import guard
from .numerals import Stored, parse_decimal
from .resonances import resonance_records
from .slotted_line import slotted_line_records
from .split_sweeps import joined, with_halves_joined
from .sweep_tables import parameters_in, sweep_records
from .table import Table
from .text import decode, read_bytes
from .touchstone import is_touchstone, read_touchstone
from .workbook import is_workbook, read_workbook


def read_records(
    path: str | Path | Sequence[str | Path],
    *,
    columns: str | Mapping[str, str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    guide: Guide | str | None = None,
) -> list[Record]:
    """The records in a table (text, .xlsx or JSON) or a Touchstone file, in the order of the file.

    `path` may be a list, and files that each hold part of one sweep are then joined. A record's
    `remarks` say what was assumed, and which columns were not used. Each option settles what a
    file leaves open:

    columns: pairs of the file's heading and ours, or of ours and a value for every row
        ("Lage=minimum_mm,frequency=9.4GHz", or a dict). For a file with no header, a sweep's
        format ("Hz,DB") or a list of headings.
    encoding: for text with no byte-order mark, such as "cp1251".
    decimal: "point" or "comma", for numbers such as 9,375.
    sheet: a workbook's sheet, by name or by number from 1.
    guide: for a table with no frequency, or with positions in volts.
    """
    paths = [Path(p) for p in ([path] if isinstance(path, str | os.PathLike) else path)]
    resolved = [path.resolve() for path in paths]
    if twice := next((p for p in resolved if resolved.count(p) > 1), None):
        raise InputError(f"{twice.name} is named twice, which would count its readings twice.")
    mark, mapping = parse_decimal(decimal), ColumnMap.of(columns)
    headings = columns if isinstance(columns, str) and not mapping.pairs else None

    def read(path: Path) -> Table | Record:
        source, data = str(path), read_bytes(path)
        if is_workbook(data):
            table = read_workbook(source, data, sheet, headings, mapping)
            return replace(table, decimal=mark, path=source)
        text, guessed = decode(data, source, encoding)
        if re.match(r'\s*\{\s*"', text):
            return _table_of(source, _json_rows(source, text), mapping)
        lines = split_lines(source, text)
        if is_touchstone(source, lines):
            return read_touchstone(source, lines, mark)
        table = read_table(source, lines, headings, mapping)
        return replace(table, decimal=mark, guessed_encoding=guessed, path=source)

    files = with_halves_joined({path: read(path) for path in paths})
    return joined(
        [(p, _records(x, guide) if isinstance(x, Table) else [x]) for p, x in files.items()]
    )


def read_rows(
    source: str,
    rows: Iterable[Sequence[object]],
    *,
    columns: str | Mapping[str, str] | None = None,
    guide: Guide | str | None = None,
) -> list[Record]:
    """As `read_records`, for `rows` of text and numbers with a header first, called `source`."""
    header, *body = list(rows) or [[]]
    numbered = [(0, [*map(str, header)]), *((n, [*map(_cell, r)]) for n, r in enumerate(body, 1))]
    table = _table_of(source, numbered, ColumnMap.of(columns))
    return joined([(Path(source), _records(table, guide))])


def _records(table: Table, guide: Guide | str | None) -> list[Record]:
    table = with_angles_named(table)
    parameters = parameters_in(table)
    # Beside a probe's readings, a column headed "phase" is a lock-in's.
    by_detector = any(map(table.has, ("position", "load", *MINIMA, *WAVES)))
    if table.has("incidence") and any(map(table.has, WAVES)):
        records = angle_records(table)
    elif parameters and not (by_detector and parameters == [UNNAMED]):
        records = sweep_records(table)
    elif (
        table.has("q") or table.has("diameter") or _has_only_frequencies(table)
    ) and not by_detector:
        records = resonance_records(table)
    elif any(map(table.has, WAVES)) and not (table.has("voltage") or table.has("minimum")):
        table.require("sample", "length", "frequency")
        records = fabry_perot_records(table)
    else:
        records = slotted_line_records(
            table, parse_guide(guide) if isinstance(guide, str) else guide
        )
    account_for_columns(table)
    return [replace(record, remarks=tuple(table.remarks)) for record in records]


def _has_only_frequencies(table: Table) -> bool:
    """Whether a table with no other reading has a row for an empty resonator."""
    names = (name for cells in table.find("sample") for name in cells.texts)
    return table.has("frequency") and any(name.strip().casefold() == EMPTY for name in names)


def _table_of(source: str, rows: list[Row], mapping: ColumnMap) -> Table:
    if not (layout := find_layout(rows, mapping)):
        raise InputError(
            f"{source} has no headings that we know among {', '.join(map(repr, rows[0][1]))}. "
            "Head its columns like sample, length_mm, frequency_GHz and minimum_mm."
        )
    return replace(build_table(source, layout, rows, mapping, ragged=False), path=source)


def _json_rows(source: str, text: str) -> list[Row]:
    """The objects under the key "readings", below a header of their keys."""
    try:
        readings = json.loads(text)["readings"]
        keys = list(dict.fromkeys(chain.from_iterable(map(dict.keys, readings))))
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(
            f"{source} is not whole JSON with a list of readings. Export the run's readings."
        ) from None
    rows = ((n, [_cell(row.get(key)) for key in keys]) for n, row in enumerate(readings, 1))
    return [(0, keys), *rows]


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return guard(value)
    return (
        "" if value is None or (isinstance(value, float) and math.isnan(value)) else Stored(value)
    )
