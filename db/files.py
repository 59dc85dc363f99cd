"""The log among the user's files: opening it wherever it lies, and copying it safely."""

import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from .errors import LogError, explained, primary_code

# SQLite's smallest page. It takes a shorter file for an empty database, and would write over it.
_SMALLEST_DATABASE_BYTES = 512


def check_path(path: Path, create: bool) -> None:
    if path.is_dir():
        raise LogError(f"{path} is a folder. Name a log file, such as {path / 'lab.sqlite'}.")
    if path.exists():
        if 0 < path.stat().st_size < _SMALLEST_DATABASE_BYTES:
            raise LogError(f"The file {path} is not a tandelta log, and was left untouched.")
    elif not create:
        raise LogError(f"There is no log at {path}. Check `db`.")
    elif not path.parent.is_dir():
        raise LogError(f"The folder {path.parent} does not exist. Create it, or change `db`.")


@contextmanager
def connect(path: Path, timeout: float) -> Iterator[tuple[sqlite3.Connection, bool]]:
    """A connection to the log, and whether it may write."""
    path = path.resolve()
    with ExitStack() as stack:

        def opened(file: Path, query: str = "") -> sqlite3.Connection:
            address = f"{file.as_uri()}?{query}" if query else file
            connection = sqlite3.connect(
                address, timeout, uri=bool(query), isolation_level=None, check_same_thread=False
            )
            return stack.enter_context(closing(connection))

        writable = not path.exists() or all(os.access(p, os.W_OK) for p in (path, path.parent))
        has_side_file = Path(f"{path}-wal").exists()
        # Reading in the ordinary way makes side files, which a read-only folder cannot hold.
        if (writable or has_side_file) and _can_read(connection := opened(path)):
            yield connection, writable
        elif not has_side_file:
            yield opened(path, "immutable=1"), False
        else:
            # Archived after a crash: SQLite must replay the side file where it may write.
            folder = stack.enter_context(TemporaryDirectory())
            for suffix in ("", "-wal"):
                shutil.copyfile(f"{path}{suffix}", Path(folder, f"log{suffix}"))
            yield opened(Path(folder, "log")), False


def copy_log(source: sqlite3.Connection, destination: Path) -> None:
    """Save one instant of `source` as a new file, whole or not at all. No writer has to wait."""
    if destination.exists():
        raise LogError(f"{destination} exists, and is not overwritten. Name a new file.")
    if not destination.parent.is_dir():
        raise LogError(f"The folder {destination.parent} does not exist. Create it first.")
    # SQLite would replay a side file left by an earlier log of this name into the copy.
    if (orphan := Path(f"{destination}-wal")).exists():
        raise LogError(f"{orphan} belongs to another log. Give the copy another name.")
    draft = destination.with_name(f".{destination.name}.{os.getpid()}.part")
    try:
        with explained(destination), closing(sqlite3.connect(draft)) as target:
            source.backup(target)
        draft.replace(destination)
    finally:
        draft.unlink(missing_ok=True)


def _can_read(connection: sqlite3.Connection) -> bool:
    """Only trying tells: on Windows, `os.access` calls every folder writable."""
    try:
        connection.execute("PRAGMA schema_version").fetchall()
    except sqlite3.OperationalError as error:
        if primary_code(error) in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY):
            return False
        raise
    return True
