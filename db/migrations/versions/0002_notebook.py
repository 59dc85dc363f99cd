"""Labels, amendments, and sweeps stored whole. No row of the first format changes."""

from typing import Any

from alembic import op
from sqlalchemy import JSON, Column, Double, ForeignKey, Integer, LargeBinary, String

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("runs", Column("material", String))
    op.add_column("runs", Column("temperature_c", Double))
    op.add_column("runs", Column("operator", String))
    op.add_column("runs", Column("note", String))
    op.add_column("analyses", Column("basis", JSON))
    _table("blocks", "series_id", "series", unique=True, readings=Integer, arrays=LargeBinary)
    sweep = {"purpose": String, "name": String, "details": JSON, "arrays": LargeBinary}
    _table("raw_sweeps", "run_id", "runs", unique=False, time=String, **sweep)
    amendment = {"what": String, "change": JSON, "why": String}
    _table("amendments", "run_id", "runs", unique=False, time=String, **amendment)
    for table in ("samples", "series", "blocks", "raw_sweeps", "amendments"):
        for change in ("update", "delete"):
            op.execute(
                f"CREATE TRIGGER {table}_no_{change} BEFORE {change} ON {table} "
                "BEGIN SELECT RAISE(ABORT, 'what was logged is never changed: amend it'); END"
            )


def _table(table: str, key: str, parent: str, /, *, unique: bool, **columns: Any) -> None:
    op.create_table(
        table,
        Column("id", Integer, primary_key=True),
        Column(key, Integer, ForeignKey(f"{parent}.id"), nullable=False, index=True, unique=unique),
        *(Column(name, kind, nullable=False) for name, kind in columns.items()),
    )
