"""The SQLite file under a log: recognising, creating and migrating it, and its transactions."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import Connection, NullPool, create_engine

from .errors import LogError, explained
from .schema import APPLICATION_ID, FORMAT

LOCK_WAIT_SECONDS = 5


class Database:
    """One connection to the log at `path`, which is at the current format once this returns."""

    def __init__(self, path: Path, *, create: bool) -> None:
        self.path = path
        _check_path(path, create)
        engine = create_engine("sqlite://", creator=self._connect, poolclass=NullPool)
        with explained(path):
            self._connection = engine.connect()
        try:
            self._bring_up_to_date(create)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._connection.close()

    @contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[Connection]:
        """All or nothing. A write has reached the disk when the block ends."""
        with explained(self.path), self._connection.begin():
            # A writer takes its lock first: SQLite does not wait when a reader turns writer.
            self._connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")
            yield self._connection

    def wait_for_locks(self, seconds: float) -> None:
        """Wait this long for another program's lock before giving up."""
        self._pragma(f"busy_timeout = {round(seconds * 1000)}")

    def _connect(self) -> sqlite3.Connection:
        path = self.path.resolve()
        # Reading a write-ahead log needs a side file, which read-only media cannot hold.
        archived = path.exists() and not os.access(path.parent, os.W_OK)
        archived = archived and not Path(f"{path}-wal").exists()
        return sqlite3.connect(
            f"{path.as_uri()}?immutable=1" if archived else path,
            uri=archived,
            timeout=LOCK_WAIT_SECONDS,
            isolation_level=None,
            check_same_thread=False,
        )

    def _pragma(self, setting: str) -> None:
        with explained(self.path), self._connection.begin():
            self._connection.exec_driver_sql(f"PRAGMA {setting}")

    def _bring_up_to_date(self, create: bool) -> None:
        with self.transaction() as connection:
            found = self._format(connection)
        if found is None and not create:
            raise LogError(f"The log {self.path} is empty. Fill it with measure or import.")
        self._pragma("synchronous = FULL")
        self._pragma("foreign_keys = ON")
        if found == FORMAT:
            return
        from .migrations import upgrade

        if found is None:
            # With a write-ahead log, readers never hold up a run.
            self._pragma("journal_mode = WAL")
        with self.transaction(write=True) as connection:
            upgrade(connection)

    def _format(self, connection: Connection) -> str | None:
        """The log's format, or None for a database with nothing in it yet."""
        ask = connection.exec_driver_sql
        application = ask("PRAGMA application_id").scalar()
        if application == 0 and not ask("SELECT count(*) FROM sqlite_master").scalar():
            return None
        if application != APPLICATION_ID:
            raise LogError(
                f"The file {self.path} is another program's database, not a tandelta log, "
                "and was left untouched. Check --db."
            )
        found = str(ask("SELECT version_num FROM alembic_version").scalar())
        if found != FORMAT and not (found.isdecimal() and int(found) < int(FORMAT)):
            raise LogError(
                f"The log {self.path} has format {found}, newer than the {FORMAT} that this "
                "tandelta knows, and was left untouched. Upgrade tandelta."
            )
        return found


def _check_path(path: Path, create: bool) -> None:
    if path.is_dir():
        raise LogError(f"{path} is a folder. Name a log file, such as {path / 'lab.sqlite'}.")
    if path.exists():
        # SQLite takes a one-byte file for an empty database, and would write over it.
        if 0 < path.stat().st_size < 512:
            raise LogError(f"The file {path} is not a tandelta log, and was left untouched.")
    elif not create:
        raise LogError(f"There is no log at {path}. Check --db.")
    elif not path.parent.is_dir():
        raise LogError(f"The folder {path.parent} does not exist. Create it, or change --db.")
