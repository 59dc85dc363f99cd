"""A log of the first format, whose data is synthetic, before, during and after its migration."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from support.data import DATA
from tandelta.analysis.serialization import to_json
from tandelta.db import Log

ORIGINAL = DATA / "formats" / "0001" / "lab.sqlite"


@pytest.fixture
def path(tmp_path):
    return Path(shutil.copy(ORIGINAL, tmp_path))


def everything(log):
    parts = (log.records, log.readings, log.samples, log.instruments, log.notes, log.analyses)
    return [to_json([run, *(part(run.id) for part in parts)]) for run in log.runs()]


def dump(path):
    with closing(sqlite3.connect(path)) as raw:
        return list(raw.iterdump())


def test_reading_leaves_the_file_as_it_was(path):
    with Log(path) as log:
        assert len(everything(log)) == len(log.runs(search="")) == 4
        assert log.amendments(1) == log.raw_sweeps(1) == []
    assert list(path.parent.iterdir()) == [path]
    assert path.read_bytes() == ORIGINAL.read_bytes()


def test_the_first_write_backs_up_and_changes_nothing_that_was_there(path):
    entered = dump(path)
    with Log(path) as log, Log(path, read_only=True) as watcher:
        before = everything(watcher)
        log.import_run([], log.run(1).fixture)
        assert everything(log)[:4] == before
        log.amend(1, name="seen by a reader that opened the old format")
        assert watcher.run(1).name.startswith("seen")
    assert dump(path.with_name("lab.format-0001.sqlite")) == entered
    assert "lab.format-0001.sqlite" in log.notices[0]


_KILLED_BEFORE_THE_COMMIT = """
import os, sys
from tandelta.db import Log, migrations
upgrade = migrations.upgrade
def killed(connection):
    connection.exec_driver_sql("PRAGMA cache_size = 1")  # So that the half-made pages are on disk.
    upgrade(connection)
    os._exit(9)
migrations.upgrade = killed
Log(sys.argv[1]).amend(1, name="never")
"""


def test_a_killed_migration_loses_nothing_and_the_next_succeeds(path):
    entered = dump(path)
    killed = subprocess.run([sys.executable, "-c", _KILLED_BEFORE_THE_COMMIT, path], check=False)
    assert killed.returncode == 9
    assert dump(path) == entered
    with Log(path) as log:
        log.amend(1, name="now")
        assert (log.run(1).name, log.run(1).readings) == ("now", 140)
