import subprocess
import sys
from dataclasses import replace
from itertools import pairwise

import pytest

from support.bench import (
    PER_LOAD,
    SAMPLES,
    SCAN,
    WR10,
    Shown,
    Table,
    at,
    read_bench,
    small_plan,
    virtual,
    wrong_readings,
)
from tandelta.analysis import Fixture
from tandelta.bench import InstrumentError, MinimaSearch, Sample, acquire, check
from tandelta.db import Log
from tandelta.models.errors import InputError
from tandelta.simulators import Fault


def test_each_sample_is_mounted_once_with_rf_off_and_read_at_every_frequency(log):
    table, plan = Table(), small_plan()
    run = acquire(plan, table.instruments(), log)
    mounts = [call[1:] for call in table.calls if call[0] == "changer.mount"]
    assert mounts == [("short", False), ("thin", False), ("thick", False)]
    assert [(scan.load, len(scan.voltage)) for scan in log.records(run)] == [
        (load, PER_LOAD) for load in plan.loads
    ]
    assert log.run(run).status == "complete"
    assert not table.rf
    assert [(s.role, s.identity, s.settings) for s in log.instruments(run)][1] == (
        "carriage",
        "plain carriage",
        {"gain": 1},
    )


def test_every_instrument_is_verified_before_any_is_driven(log):
    table = Table()
    acquire(small_plan(frequencies=(90e9,), samples=SAMPLES[:1]), table.instruments(), log)
    names = table.names()
    first_action = min(names.index(call) for call in ("carriage.prepare", "source.rf_on"))
    assert {"source.check", "carriage.check", "changer.open"} <= set(names[:first_action])


def test_a_plan_beyond_the_travel_leaves_no_run_and_no_motion(log):
    table = Table(trouble={"carriage.check": at(1, InputError("Too far."))})
    with pytest.raises(InputError, match="Too far") as refusal:
        acquire(small_plan(), table.instruments(), log)
    assert "0.2 mm below" in refusal.value.__notes__[0]
    assert not {"carriage.move", "carriage.prepare", "source.rf_on"} & set(table.names())
    assert log.runs() == []


@pytest.mark.parametrize("method", ["uniform", "adaptive"])
def test_every_reading_is_approached_from_below_within_the_checked_travel(log, method):
    table = Table(trouble={"carriage.move": at(30, OSError("gone"))})
    acquire(small_plan(scan=replace(SCAN, method=method)), table.instruments(), log)
    ((lowest, highest),) = [call[1:] for call in table.calls if call[0] == "carriage.check"]
    taken_up, last = 0.0, None
    for call, *arguments in table.calls:
        if call == "carriage.open":
            taken_up, last = 0.0, None
        elif call == "carriage.move":
            (position,) = arguments
            assert lowest <= position <= highest
            taken_up = 0.0 if last is None or position < last else taken_up + position - last
            last = position
        elif call == "readout.read":
            assert taken_up >= SCAN.approach * (1 - 1e-9)


def test_a_reading_is_in_the_log_before_it_is_shown(log):
    seen = []

    class Watcher(Shown):
        def read(self, progress):
            super().read(progress)
            seen.append(other.run(self.run).readings)

    shown = Watcher()
    with Log(log.path) as other:
        acquire(small_plan(frequencies=(90e9,)), Table().instruments(), log, observer=shown)
    assert seen == [p.done for p in shown.progress] == list(range(1, 3 * PER_LOAD + 1))
    assert all(a.left == b.left + 1 for a, b in pairwise(shown.progress))
    assert shown.progress[-1].left == 0


def warnings_of(log, table, **scan):
    plan = small_plan(scan=replace(SCAN, method="uniform", **scan))
    return [
        note.text for note in log.notes(acquire(plan, table.instruments(), log)) if note.warning
    ]


def test_drift_is_judged_against_the_noise(log):
    (warning,) = warnings_of(log, Table(noise=0.002, drift=1e-3, seed=1))
    assert "drifted" in warning
    assert warnings_of(log, Table(noise=0.03, drift=1e-3, seed=1)) == []
    assert warnings_of(log, Table(noise=0.002, drift=1e-3, seed=1), repeats=0) == []


def test_check_reports_every_instrument_and_only_looks():
    table = Table(rf=True, trouble={"source.open": at(1, OSError("no cable"))})
    findings = check(small_plan(), table.instruments())
    assert [f.identity for f in findings] == [
        None,
        *(f"plain {role}" for role in ("carriage", "readout", "changer")),
    ]
    assert "no cable" in str(findings[0].problem)
    assert {name.split(".")[1] for name in table.names()} == {"open", "check", "close"}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"frequencies": (50e9,)}, "below the cutoff"),
        ({"frequencies": (90e9, 90e9)}, "listed twice"),
        ({"short_backings": (1e-3, 1e-3)}, "1 mm twice"),
        ({"short_backings": (-1e-3,)}, "short_backings"),
        ({"samples": ()}, "at least one sample"),
        ({"samples": (Sample(name="a", length=1e-3),) * 2}, "Two samples"),
        ({"fixture": Fixture(WR10)}, "needs a mount"),
        ({"scan": replace(SCAN, stop=2e-3)}, "too little of the standing wave"),
        ({"scan": replace(SCAN, stop=20e-3)}, "Give at least 42 points"),
    ],
)
def test_a_plan_that_cannot_be_analysed_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        small_plan(**changes)


def test_roles_must_suit_the_plan(log):
    table = Table()
    with pytest.raises(InputError, match="found by hand"):
        acquire(small_plan(scan=MinimaSearch()), table.instruments(), log)
    with pytest.raises(InputError, match=r"lacks close\(\), open\(\), prepare\(\), read\(\)"):
        table.instruments(readout=object())


def test_importing_the_bench_loads_neither_the_log_nor_visa():
    code = "import sys, tandelta.bench; print({'sqlalchemy', 'pyvisa'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_short_is_read_at_each_backing_and_resumes_like_any_load(tmp_path, log):
    with virtual(path := tmp_path / "bench.toml", uniform=True) as bench:
        listed = '[scan]\nshort_backings = ["0mm:0.8mm:3"]'
        path.write_text(path.read_text("utf-8").replace("[scan]", listed), "utf-8")
        plan, instruments = read_bench(path)
        bench.inject(Fault("carriage", "stall", after=PER_LOAD + 12))
        with pytest.raises(InstrumentError):
            acquire(plan, instruments, log)
        assert bench.mounted == (None, 0.8e-3)
        with pytest.raises(InputError, match="short_backings"):
            acquire(replace(plan, short_backings=()), instruments, log, resume=1)
        acquire(plan, instruments, log, resume=1)
    assert [(s.load.sample, s.load.backing, len(s.voltage)) for s in log.records(1)] == [
        *(("short", backing, PER_LOAD) for backing in (0.4e-3, 0.8e-3, 0)),
        *((name, 0, PER_LOAD) for name in ("thin", "thick")),
    ]
    assert wrong_readings(log, 1, bench) == []
