"""The first format of the log."""

from typing import Any

from alembic import op
from sqlalchemy import JSON, Boolean, Column, Double, ForeignKey, Integer, String

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.execute("PRAGMA application_id = 0x54414E44")
    _table(
        "runs",
        *_required(String, "name", "kind", "status", "started"),
        Column("ended", String),
        *_required(String, "version"),
        *_required(JSON, "fixture", "options", "setup"),
    )
    _table(
        "instruments",
        _parent("run_id", "runs"),
        *_required(String, "time", "role", "driver", "identity"),
        *_required(JSON, "settings"),
    )
    _table(
        "samples",
        _parent("run_id", "runs"),
        *_required(String, "name"),
        Column("length_m", Double),
        *_required(Double, "backing_m"),
    )
    _table(
        "series",
        _parent("sample_id", "samples"),
        *_required(String, "kind"),
        Column("frequency_hz", Double),
        *_required(JSON, "details"),
    )
    numbers = ("position_m", "voltage_v", "vswr", "width_m", "frequency_hz", "length_m", "power")
    _table(
        "readings",
        _parent("series_id", "series"),
        Column("time", String),
        Column("purpose", String),
        *(Column(name, Double) for name in numbers),
        Column("s_parameters", JSON),
    )
    _table(
        "retractions",
        _parent("reading_id", "readings", unique=True),
        *_required(String, "time", "reason"),
    )
    _table(
        "notes",
        _parent("run_id", "runs"),
        *_required(String, "time", "text"),
        *_required(Boolean, "warning"),
    )
    _table(
        "analyses",
        _parent("run_id", "runs"),
        *_required(String, "time", "version"),
        *_required(JSON, "fixture", "options"),
        Column("empty_holder", JSON),
        *_required(JSON, "result"),
    )
    for change in ("update", "delete"):
        op.execute(
            f"CREATE TRIGGER readings_no_{change} BEFORE {change} ON readings "
            "BEGIN SELECT RAISE(ABORT, 'raw readings are never changed'); END"
        )


def _table(name: str, *columns: Column[Any]) -> None:
    op.create_table(name, Column("id", Integer, primary_key=True), *columns)


def _required(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False) for name in names]


def _parent(name: str, table: str, *, unique: bool = False) -> Column[Any]:
    key = ForeignKey(f"{table}.id")
    return Column(name, Integer, key, nullable=False, index=True, unique=unique)
