import sqlite3
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tandelta.analysis import (
    Fixture,
    HandReadings,
    Load,
    NetworkSweep,
    Options,
    PowerReadings,
    Result,
    Scan,
    Uncertainties,
)
from tandelta.analysis.findings import Finding
from tandelta.analysis.records import Labelled, Record
from tandelta.analysis.result import Point
from tandelta.analysis.serialization import to_json
from tandelta.db import Log, LogError, RawSweep, series
from tandelta.models import Guide, InputError

FIXTURE = Fixture(Guide.named("WR10"), mount="wafer", walls=2e7, gap=5e-6)
SHORT = Load(sample="short", frequency=94.75e9)
WAFER = Load(sample="Robert'); DROP TABLE runs;--", frequency=94.75e9, length=1e-3, backing=2e-3)
SWEEP = NetworkSweep(
    "slab",
    [9e9, 10e9],
    np.arange(8).reshape(2, 2, 2) / 7 * (0.1 - 0.3j),
    u_s=np.full((2, 2, 2), 0.002),
    u_magnitude=np.full((2, 2, 2), 0.001),
    length=2e-3,
    offsets=(0.08, -1e-4),
)
RECORDS = [
    Scan(SHORT, [3e-3, 1e-3, 1e-3], [0.1, 1 / 3, -1e-9]),
    HandReadings(WAFER, (0.01, 0.02, 0.03), vswr=(3.3,), widths=(1e-4, 2e-4)),
    SWEEP,
    PowerReadings("plate", "reflected", [1e-3, 2e-3], [9e10, 9e10], [0.5, 0.25]),
]


def exactly(records):
    return repr([(type(record), to_json(record)) for record in records])


@pytest.fixture
def log(tmp_path):
    with Log(tmp_path / "lab.sqlite", create=True) as log:
        yield log


def test_every_kind_of_record_comes_back_exactly(log):
    options = Options(eps_near=30, uncertainties=Uncertainties(length=2e-6))
    run = log.run(log.import_run(RECORDS, FIXTURE, options, name="all"))
    assert exactly(log.records(run.id)) == exactly(RECORDS)
    assert (run.fixture, run.options, run.status, run.readings) == (
        FIXTURE,
        options,
        "complete",
        10,
    )


def test_what_a_reader_adds_to_a_record_comes_back(log):
    labels = {"material": "PTFE", "temperature_c": 0.0, "remarks": (Finding("a", "b", "warning"),)}
    own_gap = HandReadings(replace(WAFER, gap=0.0, u_frequency=1e6), (0.01,))
    records = [replace(each, **labels) for each in (*RECORDS, own_gap, replace(SWEEP, gap=1e-5))]
    assert exactly(log.records(log.import_run(records, FIXTURE))) == exactly(records)


@dataclass(frozen=True)
class Resonance(Labelled):
    sample: str
    frequency: float
    q: float
    diameter: float | None = None


@dataclass(frozen=True, eq=False)
class AngleSweep(Labelled):
    sample: str
    length: float
    angle: np.ndarray
    magnitude: np.ndarray


def test_a_new_type_of_record_is_stored_and_an_older_program_refuses_it(log, monkeypatch):
    records = [Resonance("rod", 2.4e9, 9e3, 3e-3), AngleSweep("pane", 5e-3, *np.eye(2, 3))]
    with monkeypatch.context() as patched:
        patched.setattr(series, "Record", Record | Resonance | AngleSweep)
        run = log.import_run(records, FIXTURE)
        assert exactly(log.records(run)) == exactly(records)
    assert log.run(run).readings == 1 + 3
    with pytest.raises(LogError, match="Upgrade tandelta"):
        log.records(run)


def test_a_live_run_keeps_raw_sweeps_apart_from_its_records(log):
    raw = RawSweep(purpose="standard", name="thru", frequency=SWEEP.frequency, s=SWEEP.s)
    with log.start_run(FIXTURE) as recorder:
        first = recorder.add_raw_sweep(raw)
        recorder.add_record(SWEEP)
    with log.resume_run(1) as recorder:
        recorder.add_raw_sweep(replace(raw, name="line", details={"repeat": 2}))
        recorder.set_options(Options(eps_near=3))
    (line,) = log.raw_sweeps(1, after=first)
    assert (line.name, line.details, line.s.tolist()) == ("line", {"repeat": 2}, SWEEP.s.tolist())
    assert exactly(log.records(1)) == exactly([SWEEP])
    assert (log.run(1).readings, log.run(1).options.eps_near) == (2 + 2, 3)


def test_any_finite_reading_and_name_come_back_exactly(log):
    finite = st.floats(allow_nan=False, allow_infinity=False)

    @given(st.text(st.characters(codec="utf-8"), min_size=1), finite, finite)
    def check(name, position, voltage):
        load = Load(sample=name, frequency=1e10, length=1e-3)
        with log.start_run(FIXTURE) as recorder:
            recorder.add_reading(load, position, voltage)
        (reading,) = log.readings(recorder.id)
        assert (reading.load, reading.position, reading.voltage) == (load, position, voltage)

    check()


def test_an_import_is_all_or_nothing(log):
    def failing():
        yield RECORDS[0]
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        log.import_run(failing(), FIXTURE)
    assert log.runs() == []


def test_another_connection_sees_each_reading_at_once(log):
    with log.start_run(FIXTURE) as recorder, Log(log.path, read_only=True) as other:
        seen = 0
        for count in (1, 2, 3):
            recorder.add_reading(SHORT, count * 1e-3, 0.5)
            (new,) = other.readings(1, after=seen)
            seen = new.id
            assert new.position == count * 1e-3
            assert [(run.status, run.readings) for run in other.runs()] == [("running", count)]


def test_a_long_read_does_not_hold_up_a_run(log):
    with log.start_run(FIXTURE) as recorder, closing(sqlite3.connect(log.path)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM readings").fetchall()
        recorder.add_reading(SHORT, 0.0, 0.5)
    assert log.run(recorder.id).readings == 1


def test_what_was_logged_cannot_be_changed(log):
    log.amend(log.import_run(RECORDS, FIXTURE), name="new")
    with closing(sqlite3.connect(log.path)) as raw:
        for table in ("readings", "blocks", "series", "samples", "amendments"):
            for change in (f"UPDATE {table} SET id = id", f"DELETE FROM {table}"):
                with pytest.raises(sqlite3.IntegrityError, match="never changed"):
                    raw.execute(change)


def test_a_retracted_reading_leaves_the_analysis_and_stays_in_the_file(log):
    with log.start_run(FIXTURE) as recorder:
        recorder.retract(recorder.add_reading(SHORT, 1e-3, 55.0), "typing error")
        recorder.add_reading(SHORT, 1e-3, 5.5)
    assert log.records(recorder.id)[0].voltage.tolist() == [5.5]
    assert log.run(recorder.id).readings == 1
    with closing(sqlite3.connect(log.path)) as raw:
        assert raw.execute("SELECT voltage_v FROM readings").fetchall() == [(55.0,), (5.5,)]


def test_nan_is_not_a_reading(log):
    with log.start_run(FIXTURE) as recorder, pytest.raises(InputError, match="finite"):
        recorder.add_reading(SHORT, 0.0, float("nan"))


@pytest.mark.parametrize(
    ("error", "status"), [(KeyboardInterrupt, "interrupted"), (RuntimeError, "failed")]
)
def test_a_broken_run_resumes_into_the_same_scan(log, error, status):
    with pytest.raises(error), log.start_run(FIXTURE, setup={"points": 2}) as recorder:
        recorder.add_reading(SHORT, 1e-3, 0.1)
        raise error
    assert (log.run(1).status, log.run(1).setup) == (status, {"points": 2})
    with log.resume_run(1) as recorder:
        recorder.add_reading(SHORT, 2e-3, 0.2)
        recorder.finish()
    (scan,) = log.records(1)
    assert scan.voltage.tolist() == [0.1, 0.2]
    with pytest.raises(LogError, match="complete"):
        log.resume_run(1)


def test_a_live_run_cannot_be_resumed(log):
    with log.start_run(FIXTURE), Log(log.path) as other, pytest.raises(LogError, match="another"):
        other.resume_run(1)


def test_the_latest_analysis_comes_back_with_what_made_it(log):
    run = log.import_run(RECORDS, FIXTURE)
    assert log.latest_analysis(run) is None
    point = Point(sample="a", frequency=1e10, eps=2.0, tan_delta=None, branches=(2.0, 9.0))
    result = Result(method="two-port", eps=2.0, tan_delta=None, points=(point,), warnings=("w",))
    log.add_analysis(run, FIXTURE, Options(), Result(method="two-port", eps=9.0, tan_delta=0.0))
    log.add_analysis(run, FIXTURE, Options(eps_near=2), result, empty_holder=SWEEP)
    latest = log.latest_analysis(run)
    assert (latest.result, latest.options.eps_near, latest.fixture) == (result, 2, FIXTURE)
    assert exactly([latest.empty_holder]) == exactly([SWEEP])
    assert latest.version == log.run(run).version


@pytest.mark.parametrize("run", [2, 0, -1, 10**30])
def test_an_unknown_run_is_named(log, run):
    log.import_run(RECORDS, FIXTURE)
    with pytest.raises(LogError, match=f"no run {run}"):
        log.records(run)
