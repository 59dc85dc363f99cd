"""Under every fault a run ends correct, or with a fault and resumable. Nothing wrong is logged."""

import math

import pytest

from support.bench import (
    PER_LOAD,
    Shown,
    Table,
    at,
    onward,
    points,
    read_bench,
    small_plan,
    virtual,
    wrong_readings,
)
from tandelta.bench import InstrumentError, acquire
from tandelta.models.errors import InputError
from tandelta.simulators import Fault

PLAN = small_plan(frequencies=(90e9,))
LINK = ("late", "half", "drop", "garbage")


@pytest.mark.parametrize(
    "models", [{}, {"source": "hp8350b", "carriage": "zaber", "readout": "34401a"}]
)
def test_a_run_rides_out_passing_link_faults_of_every_instrument(tmp_path, log, models):
    path = tmp_path / "bench.toml"
    options = {"timeout": 0.25, "retries": 9, "frequencies": (90e9, 100e9), "uniform": True}
    with virtual(path, **options, **models) as bench:
        for number, kind in enumerate(LINK):
            for role, every in {"source": 2, "carriage": 25, "readout": 30}.items():
                bench.inject(Fault(role, kind, after=every * number + 1, seconds=0.4))
        bench.inject(Fault("changer", "drop", after=1))
        run = acquire(*read_bench(path), log, observer=(shown := Shown()))
        assert bench.faults_fired == 13
        assert not bench.rf_on
    assert (log.run(run).status, log.run(run).readings) == ("complete", 6 * PER_LOAD)
    assert wrong_readings(log, run, bench) == []
    assert sum("Reconnecting" in note for note in shown.notes) >= 13
    assert log.notes(run)[-1].text == shown.notes[-1]


def test_a_lasting_fault_ends_the_run_safely_and_it_resumes(tmp_path, log):
    faults = [("readout", kind) for kind in (*LINK, "overload", "unlock", "dead")]
    faults += [("carriage", "stall"), ("carriage", "garbage"), ("source", "reject")]
    path, run = tmp_path / "bench.toml", None
    with virtual(path, timeout=0.25, retries=1, uniform=True) as bench:
        for role, kind in faults:
            after = 0 if role == "source" else 5
            bench.inject(Fault(role, kind, after=after, persistent=True, seconds=0.4))
            with pytest.raises(InstrumentError, match=role):
                acquire(*read_bench(path), log, resume=run)
            run = 1
            assert (log.run(run).status, bench.rf_on, bench.moving) == ("failed", False, False)
            bench.heal()
        acquire(*read_bench(path), log, resume=run)
    assert (log.run(run).status, log.run(run).readings) == ("complete", 3 * PER_LOAD)
    assert wrong_readings(log, run, bench) == []


@pytest.mark.parametrize(
    ("call", "outcome"),
    [
        ("readout.read", math.nan),
        ("readout.read", 9.9e37),
        ("readout.read", "1.5"),
        ("readout.read", 1j),
        ("readout.read", InputError("odd")),
        ("readout.read", SystemExit(1)),
        ("carriage.move", math.inf),
        ("carriage.move", 0.0),
        ("source.tune", KeyError("band")),
        ("changer.mount", TimeoutError()),
    ],
)
def test_whatever_a_labs_driver_raises_or_returns_is_an_instrument_fault(log, call, outcome):
    table = Table(trouble={call: at(onward(1), outcome)})
    with pytest.raises(InstrumentError) as fault:
        acquire(PLAN, table.instruments(), log)
    assert f"{fault.value.instrument}.{fault.value.command}" == call
    assert table.counts[call] == 1 + PLAN.retries
    assert (log.run(1).readings, table.rf) == (0, False)


def test_a_reconnection_restores_the_settings_and_changes_no_reading(log):
    clean = acquire(PLAN, Table().instruments(), log)
    table, shown = Table(), Shown()
    table.trouble = {
        "readout.read": at(range(7, 9), math.nan),
        "carriage.move": at(40, OSError()),
        "source.rf_on": at(2, OSError()),
    }
    run = acquire(PLAN, table.instruments(), log, observer=shown)
    assert points(log, run) == points(log, clean)
    assert len(shown.notes) == 4
    source = [name[7:] for name in table.names() if name.startswith("source.")]
    assert "rf_on close close open prepare tune rf_on" in " ".join(source)
    assert [s.role for s in log.instruments(run)[4:]] == [
        "readout",
        "readout",
        "source",
        "carriage",
    ]


def test_a_fault_that_reconnecting_cannot_help_is_not_retried(log):
    table = Table(trouble={"carriage.move": at(3, InstrumentError("a", "b", "jam", retry=False))})
    with pytest.raises(InstrumentError, match="jam"):
        acquire(PLAN, table.instruments(), log)
    assert table.counts["carriage.move"] == 3


def test_another_instrument_at_the_same_address_is_not_carried_on_with(log):
    def swap(count):
        if count == 4:
            table.identities["readout"] = "a stranger"
            raise OSError("link lost")

    table = Table(trouble={"readout.read": swap})
    with pytest.raises(InstrumentError, match="link lost") as fault:
        acquire(PLAN, table.instruments(), log)
    assert "a stranger" in fault.value.__notes__[0]
    assert log.run(1).readings == 3


def test_a_scan_whose_source_tripped_unnoticed_is_retracted_and_taken_again(log):
    def trip(count):
        table.rf = table.rf and count != PER_LOAD + 12

    clean = acquire(PLAN, Table().instruments(), log)
    table = Table(trouble={"readout.read": trip})
    with pytest.raises(InstrumentError, match="next to no signal"):
        acquire(PLAN, table.instruments(), log)
    assert log.run(2).readings == PER_LOAD
    acquire(PLAN, table.instruments(), log, resume=2)
    assert points(log, 2) == points(log, clean)
