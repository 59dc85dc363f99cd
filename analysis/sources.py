"""Whatever `invert` is given, as records: files, scikit-rf networks and pandas tables too."""

import sys
from collections.abc import Iterable, Mapping
from itertools import groupby
from os import PathLike
from typing import Any, TypeAlias

from ..models.metal_guide import Guide
from .arguments import wrong_type
from .records import NetworkSweep, Record

# scikit-rf and pandas are not imported to name their types.
Source: TypeAlias = Iterable[Record] | Record | str | PathLike[str] | Any
_WANTED = "records, paths, scikit-rf Networks or pandas DataFrames"


def as_records(given: object, guide: Guide) -> list[Record]:
    """The records in one source, or in several. A table with no frequency needs the `guide`."""
    if isinstance(given, Mapping | bytes):
        raise wrong_type("records", given, _WANTED)
    lone = _is_path(given) or _is(given, "skrf", "Network") or _is(given, "pandas", "DataFrame")
    items: Any = given if isinstance(given, Iterable) and not lone else [given]
    records = []
    for are_paths, run in groupby(items, _is_path):
        if are_paths:  # Read together, since they may each hold a part of one sweep.
            from .readers import read_records

            records += read_records(list(run), guide=guide)
        else:
            records += [record for item in run for record in _records(item, guide)]
    return records


def _is_path(value: object) -> bool:
    return isinstance(value, str | PathLike)


def _is(value: object, package: str, name: str) -> bool:
    """Whoever has such an object has imported its package, so we need not."""
    return isinstance(value, getattr(sys.modules.get(package), name, ()))


def _records(item: Any, guide: Guide) -> list[Record]:
    if isinstance(item, Record):
        return [item]
    if _is(item, "skrf", "Network"):
        from .readers.statements import with_statements

        name = item.name or "sample"
        comments = [f"!{line}" for line in (item.comments or "").splitlines()]
        return [with_statements(NetworkSweep(name, item.f, item.s), comments, f"Network {name!r}")]
    if _is(item, "pandas", "DataFrame"):
        from .readers import read_rows

        table = item.reset_index() if any(item.index.names) else item
        header = [" ".join(map(str, c)) if isinstance(c, tuple) else c for c in table.columns]
        cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
        return read_rows("The DataFrame", [header, *cells], guide=guide)
    raise wrong_type("records", item, _WANTED)
