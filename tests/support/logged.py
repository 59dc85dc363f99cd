"""Logs for the tests, made quickly."""

from tandelta.analysis import Fixture, Options
from tandelta.db import Log
from tandelta.db.migrations import upgrade
from tandelta.db.schema import APPLICATION_ID, FORMAT
from tandelta.models import Guide

_NEW_LOG = []


def logged(folder, result):
    """The flags that name `result` as a run's analysis."""
    path, fixture = folder / "lab.sqlite", Fixture(Guide.named("WR10"))
    with Log(path, create=True) as log:
        run = log.import_run([], fixture)
        log.add_analysis(run, fixture, Options(), result)
    return "--run", run, "--db", path


def upgrade_quickly(connection):
    """A new log repeats what the migrations made of the first, which is far quicker."""
    ask = connection.exec_driver_sql
    if ask("SELECT count(*) FROM sqlite_master").scalar():
        upgrade(connection)
    elif _NEW_LOG:
        for statement in _NEW_LOG:
            ask(statement)
    else:
        upgrade(connection)
        made = ask("SELECT sql FROM sqlite_master WHERE sql NOTNULL ORDER BY rowid").scalars()
        version = f"INSERT INTO alembic_version VALUES ('{FORMAT}')"
        _NEW_LOG.extend([*made, version, f"PRAGMA application_id = {APPLICATION_ID}"])
