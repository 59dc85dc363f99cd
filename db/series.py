"""Records as rows of the log, and back.

A record is stored by its fields, so a new field with a default, or a new type in `Record`, needs
no change here. A type's name and its fields' names are then part of the format.
"""

import io
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cache
from itertools import zip_longest
from typing import Any, get_args, get_type_hints

import numpy as np
from sqlalchemy import Connection, Insert, func, insert, select

from ..analysis.records import HandReadings, Load, NetworkSweep, PowerReadings, Record, Scan
from ..analysis.serialization import read_value, to_json
from .errors import LogError
from .schema import BlockRow, ReadingRow, RetractionRow, SampleRow, SeriesRow

STANDING = ReadingRow.id.not_in(select(RetractionRow.reading_id))

_FIRST_KINDS = {Scan: "scan", HandReadings: "hand", PowerReadings: "power", NetworkSweep: "network"}
# Readings that are taken one by one have a row each. These fields' values go in these columns.
_COLUMNS = {
    "scan": {"position": "position_m", "voltage": "voltage_v"},
    "hand": {"minima": "position_m", "vswr": "vswr", "widths": "width_m"},
    "power": {"length": "length_m", "frequency": "frequency_hz", "power": "power"},
}
# Fields with a column of their own in `samples` or `series`, where they hold one value.
_PLACED = ("sample", "length", "backing", "frequency")


@dataclass(frozen=True)
class Series:
    """All of a record but its readings. The fields of its load count as its own."""

    kind: str
    sample: str
    length: float | None = None
    backing: float = 0.0
    frequency: float | None = None
    details: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of_load(cls, kind: str, load: Load) -> "Series":
        return cls.of_values(kind, _stated_values(load))

    @classmethod
    def of_values(cls, kind: str, values: dict[str, Any]) -> "Series":
        placed = {name: to_json(values[name]) for name in _PLACED if name in values}
        details = {name: to_json(value) for name, value in values.items() if name not in placed}
        return cls(kind, **placed, details=details)

    @property
    def has_load(self) -> bool:
        return self.kind in ("scan", "hand")

    @property
    def load(self) -> Load:
        return _built(Load, self.values)

    @property
    def values(self) -> dict[str, Any]:
        """The record's fields that this holds, by name."""
        details = {("offsets" if k == "offsets_m" else k): v for k, v in self.details.items()}
        return {name: getattr(self, name) for name in _PLACED} | details


def pack(arrays: Mapping[str, Any]) -> bytes:
    """Named arrays as an .npz file."""
    np.savez(file := io.BytesIO(), **arrays)
    return file.getvalue()


def unpack(packed: bytes) -> dict[str, Any]:
    with np.load(io.BytesIO(packed), allow_pickle=False) as arrays:
        return dict(arrays)


def insert_row(connection: Connection, table: type, values: Mapping[str, Any]) -> int:
    """Insert one row and return its id."""
    return connection.execute(_insertion(table), values).lastrowid


@cache
def _insertion(table: type) -> Insert:
    """Building the statement anew would cost a reading as much as running it."""
    return insert(table)


def insert_series(connection: Connection, run: int, series: Series) -> int:
    """Add a series with no readings yet, and its sample if that is new to the run."""
    sample = {
        "run_id": run,
        "name": series.sample,
        "length_m": series.length,
        "backing_m": series.backing,
    }
    known = connection.scalar(select(SampleRow.id).filter_by(**sample))
    row = {
        "sample_id": known or insert_row(connection, SampleRow, sample),
        "kind": series.kind,
        "frequency_hz": series.frequency,
        "details": series.details,
    }
    return insert_row(connection, SeriesRow, row)


def insert_record(connection: Connection, run: int, record: Record) -> None:
    series, arrays = _split(record)
    key = {"series_id": insert_series(connection, run, series)}
    if names := _COLUMNS.get(series.kind, {}):
        columns = [np.asarray(arrays.pop(name, ())).tolist() for name in names]
        rows = [dict(zip(names.values(), row, strict=True), **key) for row in zip_longest(*columns)]
        connection.execute(insert(ReadingRow), rows)
    if arrays or not names:
        readings = 0 if names else max(map(len, arrays.values()), default=1)
        insert_row(connection, BlockRow, {**key, "readings": readings, "arrays": pack(arrays)})


def select_series(connection: Connection, run: int) -> dict[int, Series]:
    """The run's series by id, in the order begun."""
    described = (SeriesRow.kind, SampleRow.name, SampleRow.length_m, SampleRow.backing_m)
    query = select(SeriesRow.id, *described, SeriesRow.frequency_hz, SeriesRow.details)
    query = query.join(SampleRow).where(SampleRow.run_id == run).order_by(SeriesRow.id)
    return {row[0]: Series(*row[1:]) for row in connection.execute(query)}


def select_record(connection: Connection, series_id: int, series: Series) -> Record | None:
    """The record as it was entered, or None if none of its readings stands."""
    packed = connection.scalar(select(BlockRow.arrays).filter_by(series_id=series_id))
    arrays = unpack(packed) if packed else {}
    names = _COLUMNS.get(series.kind)
    if names or not packed:
        wanted = names.values() if names else ("frequency_hz", "s_parameters")
        query = select(*(getattr(ReadingRow, name) for name in wanted))
        query = query.where(ReadingRow.series_id == series_id, STANDING).order_by(ReadingRow.id)
        if not (columns := list(zip(*connection.execute(query), strict=True))):
            return None
        filled = [[value for value in column if value is not None] for column in columns]
        arrays |= dict(zip(names, map(np.array, filled), strict=True)) if names else _sweep(*filled)
    return _joined(series, arrays)


def count_readings(connection: Connection, by: Any, *conditions: Any) -> Counter[Any]:
    """How many readings stand, for each value of a column of `samples`."""
    # Counted on the index alone, and the few retractions apart, so that no reading is fetched.
    rows = select(func.count()).where(ReadingRow.series_id == SeriesRow.id).scalar_subquery()
    of_samples = select(by, func.sum(rows)).select_from(SampleRow).join(SeriesRow)
    of_blocks = select(by, func.sum(BlockRow.readings)).select_from(BlockRow).join(SeriesRow)
    retracted = select(by, -func.count()).select_from(RetractionRow).join(ReadingRow)
    counts: Counter[Any] = Counter()
    for query in (of_samples, of_blocks.join(SampleRow), retracted.join(SeriesRow).join(SampleRow)):
        for value, count in connection.execute(query.where(*conditions).group_by(by)):
            counts[value] += count
    return counts


def sweep_to_json(sweep: NetworkSweep) -> dict[str, Any]:
    series, arrays = _split(sweep)
    parts = {"re": np.real(sweep.s), "im": np.imag(sweep.s), "u": arrays.get("u_s")}
    parts["u_magnitude"] = arrays.get("u_magnitude")
    lists = {key: values.tolist() for key, values in parts.items() if values is not None}
    matrices = [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
    return {"series": to_json(series), "columns": [sweep.frequency.tolist(), matrices]}


def sweep_from_json(stored: dict[str, Any]) -> NetworkSweep:
    return _joined(Series(**stored["series"]), _sweep(*stored["columns"]))


def _sweep(frequency: Sequence[float], matrices: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """A sweep's arrays from one JSON object for each point, as the first format has them."""
    parts = {key: np.array([matrix[key] for matrix in matrices]) for key in matrices[0]}
    stated = {"u_s": parts.get("u"), "u_magnitude": parts.get("u_magnitude")}
    return {"frequency": np.array(frequency), "s": parts["re"] + 1j * parts["im"], **stated}


def _split(record: Record) -> tuple[Series, dict[str, Any]]:
    """A record as its series and its arrays of readings."""
    kind = next((name for name, known in _kinds().items() if isinstance(record, known)), None)
    if kind is None:
        raise LogError(f"`records` holds a {type(record).__name__}, which is not a record.")
    values = _stated_values(record)
    columns = _COLUMNS.get(kind, ())
    names = [name for name, v in values.items() if name in columns or isinstance(v, np.ndarray)]
    arrays = {name: values.pop(name) for name in names}
    return Series.of_values(kind, values), arrays


def _joined(series: Series, arrays: dict[str, Any]) -> Any:
    kind = _kinds().get(series.kind)
    values = series.values | arrays
    known = {*_PLACED, *_hints(kind), *_hints(Load)} if kind else set()
    if not kind or values.keys() - known:
        raise LogError(
            f"The readings of {series.sample!r} were logged by a newer tandelta, and hold more "
            "than this one knows. Upgrade tandelta."
        )
    return _built(kind, values)


def _stated_values(record: Any) -> dict[str, Any]:
    """The fields that are not at their defaults, with those of a load in its place."""
    values = {}
    for entry in filter(lambda entry: entry.init, fields(record)):
        value = getattr(record, entry.name)
        if isinstance(value, Load):
            values |= _stated_values(value)
        elif isinstance(value, np.ndarray) or value != entry.default:
            values[entry.name] = value
    return values


def _built(kind: Any, values: dict[str, Any]) -> Any:
    hints = _hints(kind)
    own = {name: read_value(hints[name], values[name]) for name in hints.keys() & values}
    loads = {name: _built(Load, values) for name, hint in hints.items() if hint is Load}
    return kind(**own, **loads)


@cache
def _hints(kind: Any) -> dict[str, Any]:
    hints = get_type_hints(kind)
    return {entry.name: hints[entry.name] for entry in fields(kind)}


def _kinds() -> dict[str, type]:
    return {_FIRST_KINDS.get(kind) or kind.__name__: kind for kind in get_args(Record)}
