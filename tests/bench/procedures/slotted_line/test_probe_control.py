import signal
import threading
from contextlib import suppress

import pytest

from support.bench import Shown, Table, at, onward, small_plan
from tandelta.bench import InstrumentError, acquire
from tandelta.db import LogError, Recorder

STOPS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


def after_last_reading(table):
    names = table.names()
    last = len(names) - names[::-1].index("readout.read")
    return [name for name in names[last:] if not name.endswith("close")]


def send(number, when):
    return lambda count: signal.raise_signal(number) if count in when else None


@pytest.mark.parametrize("error", [BrokenPipeError(), ZeroDivisionError(), SystemExit()])
def test_an_error_while_showing_progress_leaves_rf_off_and_then_motion_stopped(log, error):
    class Failing(Shown):
        def read(self, progress):
            raise error

    table = Table()
    with pytest.raises(type(error)):
        acquire(small_plan(), table.instruments(), log, observer=Failing())
    assert after_last_reading(table) == ["source.rf_off", "carriage.stop"]
    assert log.run(1).readings == 1


def test_a_full_disk_leaves_the_bench_safe_and_shows_nothing_unlogged(log, monkeypatch):
    def full(*_, **__):
        raise LogError("The disk is full.")

    monkeypatch.setattr(Recorder, "_add", full)
    monkeypatch.setattr(Recorder, "_end", full)
    table, shown = Table(), Shown()
    with pytest.raises(LogError, match="full"):
        acquire(small_plan(), table.instruments(), log, observer=shown)
    assert after_last_reading(table) == ["source.rf_off", "carriage.stop"]
    assert shown.progress == []


@pytest.mark.parametrize("number", STOPS)
def test_a_second_signal_cannot_cut_the_clean_up_short(log, number):
    before = signal.signal(number, signal.default_int_handler)
    table = Table()
    table.trouble = {
        "readout.read": send(number, [5]),
        "source.rf_off": send(number, onward(3)),
        "carriage.stop": send(number, onward(2)),
    }
    try:
        with pytest.raises(KeyboardInterrupt):
            acquire(small_plan(), table.instruments(), log)
        assert signal.getsignal(number) is signal.default_int_handler
    finally:
        signal.signal(number, before)
    assert after_last_reading(table) == ["source.rf_off", "carriage.stop"]
    assert not table.rf
    assert (log.run(1).status, log.run(1).readings) == ("interrupted", 4)


def test_ctrl_c_works_even_if_a_driver_swallows_it(log):
    def swallow(count):
        with suppress(KeyboardInterrupt):
            send(signal.SIGINT, [3])(count)

    table = Table(trouble={"readout.read": swallow})
    with pytest.raises(KeyboardInterrupt):
        acquire(small_plan(), table.instruments(), log)
    assert (table.rf, log.run(1).readings) == (False, 3)


def test_a_dead_source_is_reported_and_the_carriage_still_stops(log):
    table = Table()
    table.trouble = {
        "readout.read": at(3, KeyboardInterrupt()),
        "source.rf_off": at(onward(3), OSError("dead")),
        "source.close": at(onward(2), OSError("dead")),
    }
    with pytest.raises(KeyboardInterrupt) as interruption:
        acquire(small_plan(), table.instruments(), log)
    assert after_last_reading(table)[-1] == "carriage.stop"
    assert "RF MAY STILL BE ON" in interruption.value.__notes__[0]


def test_a_stuck_source_does_not_keep_the_carriage_moving(log):
    stopped, waited = threading.Event(), []
    table = Table()
    table.trouble = {
        "readout.read": at(3, KeyboardInterrupt()),
        "source.rf_off": lambda count: waited.append(stopped.wait(20)) if count == 3 else None,
        "carriage.stop": lambda count: stopped.set() if count == 2 else None,
    }
    with pytest.raises(KeyboardInterrupt):
        acquire(small_plan(), table.instruments(), log)
    assert waited == [True]


def test_a_dead_carriage_does_not_keep_rf_on(log):
    dead = at(onward(2), OSError("dead"))
    table = Table(trouble={"carriage.move": at(9, OSError("dead")), "carriage.open": dead})
    table.trouble["carriage.stop"] = dead
    with pytest.raises(InstrumentError, match="carriage failed at 'move'") as fault:
        acquire(small_plan(), table.instruments(), log)
    assert not table.rf
    assert "may still be moving" in fault.value.__notes__[-1]


def test_rf_off_is_tried_again_on_a_new_connection(log):
    table = Table()
    table.trouble = {"readout.read": at(3, KeyboardInterrupt()), "source.rf_off": at(3, OSError())}
    with pytest.raises(KeyboardInterrupt):
        acquire(small_plan(), table.instruments(), log)
    assert after_last_reading(table)[:3] == ["source.rf_off", "source.open", "source.rf_off"]
    assert not table.rf


def test_rf_left_on_by_a_killed_run_goes_off_though_the_readout_is_dead(log):
    table = Table(rf=True, trouble={"readout.open": at(onward(1), OSError("dead"))})
    with pytest.raises(InstrumentError):
        acquire(small_plan(), table.instruments(), log)
    assert not table.rf


def test_no_sample_is_changed_unless_rf_is_known_to_be_off(log):
    table = Table(trouble={"source.rf_off": at(onward(3), OSError("stuck"))})
    with pytest.raises(InstrumentError, match="rf_off"):
        acquire(small_plan(), table.instruments(), log)
    assert table.counts["changer.mount"] == 1
