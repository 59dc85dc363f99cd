"""What goes wrong with a log file, in words that say what to do."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..models.errors import InputError


class LogError(InputError):
    """The log cannot be read or written. What it held before is intact."""


_CAUSES = {
    sqlite3.SQLITE_BUSY: "is locked by another program. Close that program and try again.",
    sqlite3.SQLITE_FULL: "cannot grow: the disk is full. Free some space; earlier data is safe.",
    sqlite3.SQLITE_IOERR: (
        "cannot be read or written: the disk is full, failing or disconnected. "
        "Check it; earlier data is safe."
    ),
    sqlite3.SQLITE_READONLY: "is read-only. Copy it to a folder where you may write.",
    sqlite3.SQLITE_CANTOPEN: "cannot be opened. Check that you may write to it and its folder.",
    sqlite3.SQLITE_NOTADB: "is not a tandelta log, and was left untouched. Check `db`.",
    sqlite3.SQLITE_CORRUPT: "is damaged. Restore it from a copy, or try sqlite3's .recover.",
}


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn SQLite's complaints about the file at `path` into `LogError`."""
    try:
        yield
    except Exception as error:
        # SQLAlchemy wraps SQLite's error, and keeps it as `orig`.
        if not isinstance(original := getattr(error, "orig", error), sqlite3.Error):
            raise
        cause = _CAUSES.get(primary_code(original), f"cannot be used: {original}.")
        raise LogError(f"The file {path} {cause}") from error


def primary_code(error: BaseException | None) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF
