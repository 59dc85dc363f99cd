"""Any file of readings as records. Its kind is told from its content."""

import json
import re
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from ...models.errors import InputError
from ..records import Record
from .delimited import read_table, split_lines
from .detector_tables import WAVES, fabry_perot_records, slotted_line_records
from .headings import is_header, parse_headings
from .layout import Layout, build_table
from .names import guard
from .numerals import Stored, parse_decimal
from .sweep_tables import parameters_in, sweep_records
from .table import Table
from .text import decode, read_bytes
from .touchstone import is_touchstone, read_touchstone
from .workbook import is_workbook, read_workbook

_HEADERS = (
    "A scan has sample,length_mm,frequency_GHz,position_mm,voltage_V; hand readings have "
    "minimum_mm in place of the last two, and Fabry–Perot readings have transmitted or reflected."
)


def read_records(
    path: str | Path,
    *,
    columns: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> list[Record]:
    """The records in a table (text, .xlsx or JSON) or a Touchstone file, in the order of the file.

    Each option settles what a file leaves open, and is passed over where the file does not:

    columns: for a file with no header, a sweep's format ("Hz,DB") or a list of headings.
    encoding: for text with no byte-order mark, such as "cp1251".
    decimal: "point" or "comma", for numbers such as 9,375.
    sheet: a workbook's sheet, by name or by number from 1.
    """
    source, mark = str(path), parse_decimal(decimal)
    data = read_bytes(Path(path))
    if is_workbook(data):
        return _records(replace(read_workbook(source, data, sheet, columns), decimal=mark), source)
    text, guessed = decode(data, source, encoding)
    if re.match(r'\s*\{\s*"', text):
        return _records(_json_table(source, text), source)
    lines = split_lines(source, text)
    if is_touchstone(source, lines):
        return [read_touchstone(source, lines, mark)]
    table = read_table(source, lines, columns)
    return _records(replace(table, decimal=mark, guessed_encoding=guessed), source)


def _records(table: Table, source: str) -> list[Record]:
    if parameters_in(table):
        _require_columns(table, "frequency")
        return sweep_records(table, source)
    if table.has("minimum"):
        _require_columns(table, "sample", "frequency")
    elif any(map(table.has, WAVES)) and not table.has("position"):
        _require_columns(table, "sample", "length", "frequency")
        return fabry_perot_records(table)
    else:
        _require_columns(table, "sample", "frequency", "position", "voltage")
    return slotted_line_records(table)


def _require_columns(table: Table, *roles: str) -> None:
    if missing := [role for role in roles if not table.has(role)]:
        raise InputError(f"{table.source} has no column for the {' or '.join(missing)}. {_HEADERS}")


def _json_table(source: str, text: str) -> Table:
    """The table under the key "readings"."""
    try:
        readings = json.loads(text)["readings"]
        keys = list(dict.fromkeys(chain.from_iterable(map(dict.keys, readings))))
    except (ValueError, KeyError, TypeError, RecursionError):
        readings, keys = [], []
    if not is_header(columns := parse_headings(keys)):
        raise InputError(
            f"{source} is not whole JSON with a list of readings. Export the run's readings."
        )
    rows = ((n, [_cell(r.get(key)) for key in keys]) for n, r in enumerate(readings, 1))
    return build_table(source, Layout(columns, len(keys), 0, []), rows, ragged=False)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return guard(value)
    return "" if value is None else Stored(value)
