"""Tables, and CSV that is safe to open in a spreadsheet."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from functools import lru_cache
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from ..readers.names import guard

Sheet: TypeAlias = tuple[Sequence[str], Iterable[Sequence[object]]]
"""A header, and rows of cells."""

# Semicolons and tabs too, for the spreadsheets that split on them.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


class Numeral(str):
    """A number already written out, which needs no guard although it may begin with a minus."""


def in_unit(value: float, power: int) -> Numeral:
    """`value` × 10^`power`, by moving its decimal point, so that no digit is rounded."""
    moved = Decimal(repr(float(value))).scaleb(power).normalize()
    return Numeral(f"{moved:f}" if abs(moved.adjusted()) < 16 else f"{moved:e}")


def sheet_of(rows: Sequence[Mapping[str, Any]]) -> Sheet:
    """JSON `rows` as a table. Objects are flattened; lists and empty columns are left out."""
    flat = [dict(_flattened(row)) for row in rows]
    header = list(dict.fromkeys(key for row in flat for key in row))
    header = [key for key in header if any(row.get(key) is not None for row in flat)]
    return header, [[row.get(key) for key in header] for row in flat]


def _flattened(values: Mapping[str, Any], prefix: str = "") -> Iterable[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        elif not isinstance(value, list):
            yield prefix + key, value


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table with its `header` first, and lines that end in "\\n". Save it as UTF-8.

    Numbers keep full precision. None, NaN and infinity are empty cells. Text that a spreadsheet
    would run as a formula, or change, goes behind an apostrophe, which `read_records` removes.
    """
    return "".join(",".join(map(_cell, row)) + "\n" for row in chain([header], rows))


def _cell(value: object) -> str:
    if isinstance(value, Numeral):
        return value
    if isinstance(value, float | np.floating):
        return repr(float(value)) if math.isfinite(value) else ""
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, int | np.integer):
        return str(value)
    if value is None:
        return ""
    return _text_cell(str(value))


@lru_cache(maxsize=256)
def _text_cell(text: str) -> str:
    text = guard(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
