"""Records as rows of the log, and back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

import numpy as np
from sqlalchemy import Connection, Executable, insert, select

from ..analysis.records import HandReadings, Load, NetworkSweep, PowerReadings, Record, Scan
from .schema import ReadingRow, RetractionRow, SampleRow, SeriesRow

STANDING = ReadingRow.id.not_in(select(RetractionRow.reading_id))

_COLUMNS = {
    "scan": ("position_m", "voltage_v"),
    "hand": ("position_m", "vswr", "width_m"),
    "power": ("length_m", "frequency_hz", "power"),
    "network": ("frequency_hz", "s_parameters"),
}


@dataclass(frozen=True)
class Series:
    """All of a record but its readings."""

    kind: str
    sample: str
    length: float | None = None
    backing: float = 0.0
    frequency: float | None = None
    details: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of_load(cls, kind: str, load: Load) -> "Series":
        return cls(kind, load.sample, load.length, load.backing, load.frequency)

    @property
    def load(self) -> Load:
        assert self.frequency is not None
        return Load(
            sample=self.sample, frequency=self.frequency, length=self.length, backing=self.backing
        )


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


def insert_row(connection: Connection, table: type, values: Mapping[str, Any]) -> int:
    """Insert one row and return its id."""
    return connection.execute(insert(table), values).lastrowid


def insert_record(connection: Connection, run: int, record: Record) -> None:
    series, columns = split(record)
    series_id = insert_series(connection, run, series)
    names = _COLUMNS[series.kind]
    rows = [
        dict(zip(names, row, strict=True), series_id=series_id) for row in zip_longest(*columns)
    ]
    connection.execute(insert(ReadingRow), rows)


def select_series(connection: Connection, run: int) -> dict[int, Series]:
    """The run's series by id, in the order begun."""
    described = (SeriesRow.kind, SampleRow.name, SampleRow.length_m, SampleRow.backing_m)
    query = select(SeriesRow.id, *described, SeriesRow.frequency_hz, SeriesRow.details)
    query = query.join(SampleRow).where(SampleRow.run_id == run).order_by(SeriesRow.id)
    return {row[0]: Series(*row[1:]) for row in connection.execute(query)}


def select_records(connection: Connection, run: int) -> list[Record]:
    records = []
    for series_id, series in select_series(connection, run).items():
        rows = connection.execute(standing_readings(series_id, _COLUMNS[series.kind])).all()
        if rows:
            records.append(join(series, list(zip(*rows, strict=True))))
    return records


def standing_readings(series_id: int, columns: Sequence[str]) -> Executable:
    query = select(*(getattr(ReadingRow, name) for name in columns))
    return query.where(ReadingRow.series_id == series_id, STANDING).order_by(ReadingRow.id)


def split(record: Record) -> tuple[Series, Sequence[Sequence[Any]]]:
    """A record as its series and its columns of readings."""
    if isinstance(record, Scan):
        columns = (record.position.tolist(), record.voltage.tolist())
        return Series.of_load("scan", record.load), columns
    if isinstance(record, HandReadings):
        return Series.of_load("hand", record.load), (record.minima, record.vswr, record.widths)
    if isinstance(record, PowerReadings):
        columns = (record.length.tolist(), record.frequency.tolist(), record.power.tolist())
        return Series("power", record.sample, details={"wave": record.wave}), columns
    details = {"offsets_m": record.offsets, "empty": record.empty}
    parts = {"re": np.real(record.s).tolist(), "im": np.imag(record.s).tolist()}
    stated = {"u": record.u_s, "u_magnitude": record.u_magnitude}
    parts |= {key: values.tolist() for key, values in stated.items() if values is not None}
    matrices = [dict(zip(parts, row, strict=True)) for row in zip(*parts.values(), strict=True)]
    series = Series("network", record.sample, record.length, record.backing, details=details)
    return series, (record.frequency.tolist(), matrices)


def join(series: Series, columns: Sequence[Sequence[Any]]) -> Record:
    """The inverse of `split`."""
    if series.kind == "scan":
        return Scan(series.load, *map(np.array, columns))
    if series.kind == "hand":
        filled = [tuple(value for value in column if value is not None) for column in columns]
        return HandReadings(series.load, *filled)
    if series.kind == "power":
        return PowerReadings(series.sample, series.details["wave"], *map(np.array, columns))
    frequency, matrices = columns
    parts = {key: np.array([matrix[key] for matrix in matrices]) for key in matrices[0]}
    offsets = series.details["offsets_m"]
    return NetworkSweep(
        series.sample,
        np.array(frequency),
        parts["re"] + 1j * parts["im"],
        u_s=parts.get("u"),
        u_magnitude=parts.get("u_magnitude"),
        length=series.length,
        offsets=None if offsets is None else tuple(offsets),
        backing=series.backing,
        empty=series.details["empty"],
    )
