"""Readings exported as JSON: an object for each, with the keys that a table has as headings."""

import json
from itertools import chain
from typing import Any

from ...models.errors import InputError
from .grid import Layout, build_table
from .header import is_header, parse_headings
from .names import guard
from .numerals import Stored
from .table import Table


def is_json(text: str) -> bool:
    """Whether `text` begins as a JSON object does."""
    return "".join(text[:100].split()).startswith('{"')


def read_json(source: str, text: str) -> Table:
    """The table under the key "readings"."""
    try:
        readings = json.loads(text)["readings"]
        keys = list(dict.fromkeys(chain.from_iterable(map(dict.keys, readings))))
    except (ValueError, KeyError, TypeError, RecursionError):
        readings, keys = [], []
    if not is_header(columns := parse_headings(keys)):
        raise InputError(
            f"{source} is not whole JSON with a list of readings. Export it with --what readings."
        )
    rows = ((n, [_cell(r.get(key)) for key in keys]) for n, r in enumerate(readings, 1))
    return build_table(source, Layout(columns, len(keys), 0, []), rows, ragged=False)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return guard(value)
    return "" if value is None else Stored(value)
