from dataclasses import dataclass, replace

import pytest

from support.bench import PER_LOAD, SAMPLES, SCAN, WR10, Plain, Shown, Table, at, points, small_plan
from tandelta.analysis import Fixture, Options
from tandelta.bench import acquire
from tandelta.db import Log, LogError
from tandelta.models.errors import InputError


def stop_after(readings, plan, log, resume=None, **others):
    table, shown = Table(trouble={"readout.read": at(readings + 1, KeyboardInterrupt())}), Shown()
    with pytest.raises(KeyboardInterrupt):
        acquire(plan, table.instruments(**others), log, resume=resume, observer=shown)
    return shown.run


@pytest.mark.parametrize("method", ["uniform", "adaptive"])
def test_a_run_stopped_again_and_again_equals_one_that_never_stopped(log, method):
    plan = small_plan(frequencies=(90e9,), scan=replace(SCAN, method=method))
    whole = acquire(plan, Table().instruments(), log)
    run = None
    for readings in (0, 5, 7, 3, 5, 1, 2, 1, 16, 7, 14):
        run = stop_after(readings, plan, log, run)
        assert log.run(run).status == "interrupted"
    assert acquire(plan, Table().instruments(), log, resume=run) == run
    assert points(log, run) == points(log, whole)
    assert log.run(run).status == "complete"


def test_resume_mounts_the_sample_it_needs_and_backs_off_first(log):
    plan, table = small_plan(), Table(rf=True)
    run = stop_after(2 * PER_LOAD + 4, plan, log)
    acquire(plan, table.instruments(), log, resume=run)
    mounts = [call[1:] for call in table.calls if call[0] == "changer.mount"]
    assert mounts == [("thin", False), ("thick", False)]
    first, second, *_ = [call[1] for call in table.calls if call[0] == "carriage.move"]
    assert second - first == pytest.approx(SCAN.approach)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"frequencies": (90e9, 101e9)}, "frequencies_hz #2 was 100000000000 and is now 101"),
        ({"frequencies": (90e9,)}, "number of frequencies_hz was 2 and is now 1"),
        ({"samples": (SAMPLES[0], replace(SAMPLES[1], length=1e-3))}, "samples #2 length_m was"),
        ({"fixture": Fixture(WR10, mount="insert")}, "mount was 'wafer' and is now 'insert'"),
        ({"scan": replace(SCAN, method="uniform", points=21)}, "scan points was 20"),
    ],
)
def test_a_changed_setup_is_refused_by_name_before_any_instrument_is_touched(log, changes, named):
    run, table = stop_after(3, small_plan(), log), Table()
    with pytest.raises(InputError, match=named):
        acquire(small_plan(**changes), table.instruments(), log, resume=run)
    assert table.calls == []
    assert log.run(run).status == "interrupted"


@dataclass
class Source(Plain):
    resource: str
    power: float
    timeout: float = 1.0
    password: str = "sesame"

    def __post_init__(self):
        self.table, self.role = Table(), "source"


def test_the_connection_and_the_analysis_may_change_but_not_a_setting(log):
    plan = small_plan(frequencies=(90e9,))
    table = Table(frequency=90e9, rf=True, trouble={"readout.read": at(2, KeyboardInterrupt())})
    with pytest.raises(KeyboardInterrupt):
        acquire(plan, table.instruments(source=Source("GPIB0::1", 3.0)), log)
    with pytest.raises(InputError, match="source power was 3 and is now 5"):
        acquire(plan, table.instruments(source=Source("GPIB0::1", 5.0)), log, resume=1)
    plan = replace(plan, options=Options(eps_near=3), retries=9)
    acquire(plan, table.instruments(source=Source("GPIB0::2", 3.0, 9.0)), log, resume=1)
    assert log.run(1).status == "complete"
    assert "sesame" not in str(log.run(1).setup)


def test_another_instrument_is_a_changed_setup(log):
    run, table = stop_after(3, small_plan(), log), Table(identities={"readout": "s/n 2"})
    with pytest.raises(InputError, match="readout was 'plain readout' and is now 's/n 2'"):
        acquire(small_plan(), table.instruments(), log, resume=run)
    assert not {"carriage.move", "source.rf_on"} & set(table.names())


def test_a_complete_run_is_left_as_it_is(log):
    plan, table = small_plan(frequencies=(90e9,)), Table()
    run = acquire(plan, Table().instruments(), log)
    assert acquire(plan, table.instruments(), log, resume=run) == run
    assert table.calls == []


def test_a_run_that_is_still_being_measured_keeps_its_instruments(log):
    run, table = stop_after(3, small_plan(), log), Table(rf=True)
    with Log(log.path) as other, other.resume_run(run), pytest.raises(LogError):
        acquire(small_plan(), table.instruments(), log, resume=run)
    assert table.rf


def test_homing_again_on_resume_is_a_warning(log):
    plan = small_plan(frequencies=(90e9,))
    table = Table(trouble={"readout.read": at(3, KeyboardInterrupt())})
    homing = replace(table.instruments(), keys={"carriage": {"driver": "stage", "home": True}})
    with pytest.raises(KeyboardInterrupt):
        acquire(plan, homing, log)
    assert log.notes(1) == []
    acquire(plan, homing, log, resume=1)
    assert ["homed again" in note.text for note in log.notes(1) if note.warning] == [True]
