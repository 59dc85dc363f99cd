"""The tables of the lab log, in SI units. A change here needs a migration.

A format only adds tables and optional columns, so that an older log can be read as it lies.
"""

from typing import Any, ClassVar

from sqlalchemy import JSON, Double, ForeignKey, MetaData
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

# The newest migration. Comparing with it spares loading Alembic for a log that is up to date.
FORMAT = "0002"
# SQLite's application_id, "TAND", which tells a log from any other database.
APPLICATION_ID = 0x54414E44


class Base(DeclarativeBase):
    metadata = MetaData(naming_convention={"ix": "ix_%(column_0_label)s"})
    type_annotation_map: ClassVar = {dict[str, Any]: JSON(none_as_null=True), float: Double}

    id: Mapped[int] = mapped_column(primary_key=True, sort_order=-1)


class RunRow(Base):
    """One measurement of one material. `setup` is what a resumed run must still match.

    The name and the labels are as first entered; amendments correct them.
    """

    __tablename__ = "runs"

    name: Mapped[str]
    kind: Mapped[str]
    status: Mapped[str]
    started: Mapped[str]
    ended: Mapped[str | None]
    version: Mapped[str]
    fixture: Mapped[dict[str, Any]]
    options: Mapped[dict[str, Any]]
    setup: Mapped[dict[str, Any]]
    material: Mapped[str | None]
    temperature_c: Mapped[float | None]
    operator: Mapped[str | None]
    note: Mapped[str | None]


class InstrumentRow(Base):
    """An instrument's identity and settings, each time that it was prepared."""

    __tablename__ = "instruments"

    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id"), index=True)
    time: Mapped[str]
    role: Mapped[str]
    driver: Mapped[str]
    identity: Mapped[str]
    settings: Mapped[dict[str, Any]]


class SampleRow(Base):
    """A sample as mounted, or the reference short."""

    __tablename__ = "samples"

    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id"), index=True)
    name: Mapped[str]
    length_m: Mapped[float | None]
    backing_m: Mapped[float]


class SeriesRow(Base):
    """One record, such as a scan. `details` has its other fields, where not at their defaults."""

    __tablename__ = "series"

    sample_id: Mapped[int] = mapped_column(ForeignKey("samples.id"), index=True)
    kind: Mapped[str]
    frequency_hz: Mapped[float | None]
    details: Mapped[dict[str, Any]]


class ReadingRow(Base):
    """One raw reading, in the columns that its series' kind uses. Triggers forbid any change."""

    __tablename__ = "readings"

    series_id: Mapped[int] = mapped_column(ForeignKey("series.id"), index=True)
    time: Mapped[str | None]
    purpose: Mapped[str | None]
    position_m: Mapped[float | None]
    voltage_v: Mapped[float | None]
    vswr: Mapped[float | None]
    width_m: Mapped[float | None]
    frequency_hz: Mapped[float | None]
    length_m: Mapped[float | None]
    power: Mapped[float | None]
    s_parameters: Mapped[dict[str, Any] | None]


class BlockRow(Base):
    """The `readings` of a series that were taken at once, such as a sweep, as an .npz file."""

    __tablename__ = "blocks"

    series_id: Mapped[int] = mapped_column(ForeignKey("series.id"), index=True, unique=True)
    readings: Mapped[int]
    arrays: Mapped[bytes]


class RawSweepRow(Base):
    """A sweep as the analyser gave it, before any correction, as an .npz file."""

    __tablename__ = "raw_sweeps"

    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id"), index=True)
    time: Mapped[str]
    purpose: Mapped[str]
    name: Mapped[str]
    details: Mapped[dict[str, Any]]
    arrays: Mapped[bytes]


class RetractionRow(Base):
    """Takes a reading out of the analysis, and leaves it in the log."""

    __tablename__ = "retractions"

    reading_id: Mapped[int] = mapped_column(ForeignKey("readings.id"), index=True, unique=True)
    time: Mapped[str]
    reason: Mapped[str]


class NoteRow(Base):
    """Something that happened during a run. A warning joins those of every analysis."""

    __tablename__ = "notes"

    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id"), index=True)
    time: Mapped[str]
    text: Mapped[str]
    warning: Mapped[bool]


class AmendmentRow(Base):
    """A correction to a run, laid over what was entered. `change` has its `value` and `sample`."""

    __tablename__ = "amendments"

    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id"), index=True)
    time: Mapped[str]
    what: Mapped[str]
    change: Mapped[dict[str, Any]]
    why: Mapped[str]


class AnalysisRow(Base):
    """A result, with all that made it besides the run's readings.

    `basis` has each run that was fitted, with the corrections then in force.
    """

    __tablename__ = "analyses"

    run_id: Mapped[int] = mapped_column(ForeignKey("runs.id"), index=True)
    time: Mapped[str]
    version: Mapped[str]
    fixture: Mapped[dict[str, Any]]
    options: Mapped[dict[str, Any]]
    empty_holder: Mapped[dict[str, Any] | None]
    result: Mapped[dict[str, Any]]
    basis: Mapped[dict[str, Any] | None]
