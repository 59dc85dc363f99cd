"""The SQLite file under a log: recognising, creating and migrating it, and its transactions."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from itertools import count
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, NullPool, create_engine

from .errors import LogError, explained
from .files import check_path, connect, copy_log
from .schema import APPLICATION_ID, FORMAT, Base

LOCK_WAIT_SECONDS = 5
# Far longer than any of our own reads, and short enough not to seem a hang.
FOLD_WAIT_SECONDS = 2

_SETTINGS = (
    # A commit is on the disk when it returns.
    "synchronous = FULL",
    # Each commit is folded into the main file at once, so a copy of that file alone is whole.
    "wal_autocheckpoint = 1",
    "foreign_keys = ON",
)

# One engine serves every log, so that each statement is compiled once. It takes the file that
# this thread has just opened.
_OPENED: ContextVar[sqlite3.Connection] = ContextVar("opened")
_ENGINE = create_engine("sqlite://", creator=lambda: _OPENED.get(), poolclass=NullPool)


class Database:
    """One connection to the log at `path`. An older format is migrated by the first write.

    `notices` gathers what the file's owner should be told.
    """

    def __init__(self, path: Path, *, create: bool, read_only: bool = False) -> None:
        self.path = path
        self.notices: list[str] = []
        self._has_written = False
        check_path(path, create)
        with ExitStack() as stack, explained(path):
            opened, writable = stack.enter_context(connect(path, LOCK_WAIT_SECONDS))
            self.writable = writable and not read_only
            _OPENED.set(opened)
            self._connection = stack.enter_context(_ENGINE.connect())
            self.format: str | None = None
            with self.transaction():
                if self.format is None and not create:
                    raise LogError(f"The log {path} is empty. Fill it with measure or import.")
            for setting in _SETTINGS:
                self._pragma(setting)
            if self.format is None:
                self._prepare_to_write()
            self._open = stack.pop_all()

    def close(self) -> None:
        with self._open, suppress(LogError):
            if self._has_written:
                self._has_written = False
                self._fold_in()

    @contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[Connection]:
        """All or nothing. A write has reached the disk when the block ends.

        Inside another transaction this joins it, so a write must not be put inside a read.
        """
        if self._connection.in_transaction():
            yield self._connection
            return
        if write and not self._has_written:
            self._prepare_to_write()
        with self._begun(write):
            views = [] if self.format == FORMAT else self._stand_in_for_what_is_newer()
            yield self._connection
            # They last one transaction, since another process may migrate the log before the next.
            for view in views:
                self._connection.exec_driver_sql(f"DROP VIEW temp.{view}")

    def require_writable(self) -> None:
        if not self.writable:
            raise LogError(f"The log {self.path} is read-only. Copy it to where you may write.")

    def wait_for_locks(self, seconds: float) -> None:
        """Wait this long for another program's lock before giving up."""
        self._pragma(f"busy_timeout = {round(seconds * 1000)}")

    def copy(self, destination: Path) -> None:
        """Save the log as it is at this instant, as one new file."""
        with explained(self.path), connect(self.path, LOCK_WAIT_SECONDS) as (source, _):
            copy_log(source, destination)

    @contextmanager
    def _begun(self, write: bool) -> Iterator[None]:
        with explained(self.path), self._connection.begin():
            # A writer takes its lock first: SQLite does not wait when a reader turns writer.
            self._connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")
            yield

    def _pragma(self, setting: str) -> Any:
        with explained(self.path), self._connection.begin():
            answer = self._connection.exec_driver_sql(f"PRAGMA {setting}")
            return answer.first() if answer.returns_rows else None

    def _prepare_to_write(self) -> None:
        self.require_writable()
        # With a write-ahead log, readers never hold up a run.
        self._pragma("journal_mode = WAL")
        if self.format != FORMAT:
            self._migrate()
        self._has_written = True

    def _migrate(self) -> None:
        from .migrations import upgrade

        backup = None
        with self._begun(write=True):
            if (found := self._stored_format()) not in (None, FORMAT):
                self.copy(backup := _unused_name(self.path, f"format-{found}"))
            upgrade(self._connection)
        self.format = FORMAT
        if backup:
            self.notices.append(
                f"{self.path.name} now has format {FORMAT}, which an older tandelta cannot open. "
                f"The log as it was is kept in {backup}."
            )

    def _stand_in_for_what_is_newer(self) -> list[str]:
        """Show an older log as the present format, by temporary views. Return their names."""
        self.format = self._stored_format()
        if self.format in (None, FORMAT):
            return []
        ask, views = self._connection.exec_driver_sql, []
        for name, table in Base.metadata.tables.items():
            has = {row.name for row in ask(f"PRAGMA main.table_info({name})")}
            if lacks := ", ".join(f'NULL AS "{c.name}"' for c in table.c if c.name not in has):
                rows = f"*, {lacks} FROM main.{name}" if has else f"{lacks} WHERE 0"
                ask(f"CREATE TEMP VIEW {name} AS SELECT {rows}")
                views.append(name)
        return views

    def _stored_format(self) -> str | None:
        """The log's format, or None for a database with nothing in it yet."""
        ask = self._connection.exec_driver_sql
        application = ask("PRAGMA application_id").scalar()
        if application == 0 and not ask("SELECT count(*) FROM sqlite_master").scalar():
            return None
        if application != APPLICATION_ID:
            raise LogError(
                f"The file {self.path} is another program's database, not a tandelta log, "
                "and was left untouched. Check `db`."
            )
        found = str(ask("SELECT version_num FROM alembic_version").scalar())
        if found != FORMAT and not (found.isdecimal() and int(found) < int(FORMAT)):
            raise LogError(
                f"The log {self.path} has format {found}, newer than the {FORMAT} that this "
                "tandelta knows, and was left untouched. Upgrade tandelta."
            )
        return found

    def _fold_in(self) -> None:
        """Bring into the main file any commits that a reader's older view of it kept out."""
        deadline = time.monotonic() + FOLD_WAIT_SECONDS
        while time.monotonic() < deadline:
            busy, written, folded = self._pragma("wal_checkpoint(PASSIVE)")
            if not busy and folded == written:
                return
            time.sleep(FOLD_WAIT_SECONDS / 100)
        self.notices.append(
            f"Another program is still reading {self.path.name}, so the newest entries are only "
            f"in {self.path.name}-wal. Until it closes, copy the log with 'tandelta backup'."
        )


def _unused_name(log: Path, label: str) -> Path:
    labels = (label if number == 1 else f"{label}-{number}" for number in count(1))
    names = (log.with_stem(f"{log.stem}.{each}") for each in labels)
    return next(name for name in names if not name.exists())
