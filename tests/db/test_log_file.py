"""The log as a file: copied, archived, locked, full, or not a log at all."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from tandelta.analysis import Fixture, Load
from tandelta.db import Log, LogError, database, files
from tandelta.models import Guide

FIXTURE = Fixture(Guide.named("WR90"), mount="insert")
SHORT = Load(sample="short", frequency=1e10)


def execute(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as raw:
        return raw.execute(statement).fetchall()


def assert_refused_untouched(path, message):
    before = path.read_bytes()
    with pytest.raises(LogError, match=message):
        Log(path, create=True)
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "50% #1 labµ.sqlite"


def test_reading_never_creates_a_log(path):
    with pytest.raises(LogError, match="no log at"):
        Log(path)
    assert not path.exists()


@pytest.mark.parametrize("text", ["x", "sample,length_mm\n" * 200])
def test_a_file_that_is_no_database(path, text):
    path.write_text(text, encoding="utf-8")
    assert_refused_untouched(path, "not a tandelta log")


def test_another_programs_database(path):
    execute(path, "CREATE TABLE runs (id)")
    assert_refused_untouched(path, "another program's database")


@pytest.mark.parametrize("version", ["9999", "a1b2c3"])
def test_a_newer_format(path, version):
    Log(path, create=True).close()
    execute(path, f"UPDATE alembic_version SET version_num = '{version}'")
    assert_refused_untouched(path, "Upgrade tandelta")


def test_a_truncated_log(path):
    Log(path, create=True).close()
    path.write_bytes(path.read_bytes()[:5000])
    assert_refused_untouched(path, "damaged")


def test_a_missing_folder_or_a_folder(tmp_path):
    with pytest.raises(LogError, match="does not exist"):
        Log(tmp_path / "absent" / "lab.sqlite", create=True)
    with pytest.raises(LogError, match="is a folder"):
        Log(tmp_path, create=True)


def test_a_locked_log(path, monkeypatch):
    monkeypatch.setattr(database, "LOCK_WAIT_SECONDS", 0.05)
    with Log(path, create=True) as log, closing(sqlite3.connect(path)) as other:
        other.execute("BEGIN EXCLUSIVE")
        with pytest.raises(LogError, match="locked by another program"):
            log.start_run(FIXTURE)
        other.rollback()
        assert log.runs() == []


def test_a_full_disk_keeps_every_reading_that_was_accepted(path):
    accepted = 0
    with Log(path, create=True) as log:
        log._database._pragma("max_page_count = 1")  # SQLite raises this to the present size.
        with pytest.raises(LogError, match="disk is full"), log.start_run(FIXTURE) as recorder:
            for _ in range(10_000):
                recorder.add_reading(SHORT, accepted * 1e-5, 0.5)
                accepted += 1
    assert execute(path, "PRAGMA integrity_check") == [("ok",)]
    with Log(path) as log, log.resume_run(1):
        assert log.run(1).readings == accepted > 0


def test_a_closed_log_is_one_file(path):
    with Log(path, create=True) as log, log.start_run(FIXTURE) as recorder:
        recorder.add_reading(SHORT, 0.0, 0.5)
    assert list(path.parent.iterdir()) == [path]


def test_a_log_on_read_only_media_can_be_read(path, monkeypatch):
    with Log(path, create=True) as log, log.start_run(FIXTURE) as recorder:
        recorder.add_reading(SHORT, 0.0, 0.5)
    monkeypatch.setattr("os.access", lambda *_: False)
    with Log(path) as log:
        assert log.run(1).readings == 1
        assert list(path.parent.iterdir()) == [path]
        with pytest.raises(LogError, match="read-only"):
            log.import_run([], FIXTURE)


@pytest.mark.parametrize("crashed", [False, True])
def test_a_folder_that_only_proves_read_only_when_tried(path, tmp_path, monkeypatch, crashed):
    (archive := tmp_path / "archive").mkdir()
    with Log(path, create=True) as log:
        log._database._pragma(f"wal_autocheckpoint = {int(not crashed)}")
        log.import_run([], FIXTURE, name="kept")
        for suffix in ("", "-wal")[: 1 + crashed]:
            shutil.copy(f"{path}{suffix}", archive / f"lab.sqlite{suffix}")
    before = {file: file.read_bytes() for file in archive.iterdir()}
    monkeypatch.setattr(files, "_can_read", lambda _: False)
    with Log(archive / "lab.sqlite") as log:
        assert (log.run(1).name, log.writable) == ("kept", False)
    assert {file: file.read_bytes() for file in archive.iterdir()} == before


def test_a_log_opened_read_only_refuses_to_write(path):
    with Log(path, create=True) as log, log.start_run(FIXTURE):
        pass
    with Log(path, read_only=True) as log:
        for write in (lambda: log.amend(1, name="x"), lambda: log.resume_run(1)):
            with pytest.raises(LogError, match="read-only"):
                write()
    assert list(path.parent.iterdir()) == [path]


def test_every_commit_waits_for_the_disk(path):
    for create in (True, False):
        with Log(path, create=create) as log, log.start_run(FIXTURE):
            names = ("synchronous", "journal_mode", "foreign_keys")
            full = 2
            assert [log._database._pragma(name)[0] for name in names] == [full, "wal", 1]


def copy_of_the_one_file(path):
    """Each run's readings, in a copy made as a file manager would make it."""
    copy = path.with_name("copy.sqlite")
    with Log(shutil.copy(path, copy)) as log:
        return [run.readings for run in log.runs()]


def test_a_copy_without_the_side_file_has_every_reading(path):
    with Log(path, create=True) as log, log.start_run(FIXTURE) as recorder:
        for count in (1, 2, 3):
            recorder.add_reading(SHORT, 0.0, 0.5)
            assert copy_of_the_one_file(path) == [count]


@pytest.mark.parametrize("still_reading", [False, True])
def test_closing_makes_the_file_whole_or_says_that_it_is_not(path, monkeypatch, still_reading):
    monkeypatch.setattr(database, "FOLD_WAIT_SECONDS", 0.05)
    with Log(path, create=True) as log, closing(sqlite3.connect(path)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM runs").fetchall()
        log.import_run([], FIXTURE)
        if not still_reading:
            reader.rollback()
        log.close()
        assert copy_of_the_one_file(path) == ([] if still_reading else [0])
        assert ["only in" in notice for notice in log.notices] == [True] * still_reading


def test_a_backup_during_a_run_is_one_whole_file_and_overwrites_nothing(path, tmp_path):
    (safe := tmp_path / "safe").mkdir()
    with Log(path, create=True) as log, log.start_run(FIXTURE) as recorder:
        log._database._pragma("wal_autocheckpoint = 0")
        recorder.add_reading(SHORT, 0.0, 0.5)
        with Log(path, read_only=True) as other:
            other.backup(safe / "lab.sqlite")
            with pytest.raises(LogError, match="not overwritten"):
                other.backup(path)
    assert [file.name for file in safe.iterdir()] == ["lab.sqlite"]
    assert copy_of_the_one_file(safe / "lab.sqlite") == [1]
