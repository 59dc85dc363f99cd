"""A fault is an error or a right answer, and the driver works again once reopened."""

from contextlib import nullcontext, suppress
from unittest import mock

import pytest

from support.bench import small_plan
from support.wire import FREQUENCY, ask, driver_for, measuring, needs_pty, opened, quiet_bench
from tandelta.bench import InstrumentError, Instruments, acquire
from tandelta.bench.transport.port import Port
from tandelta.simulators import Fault

BRIEF = {"timeout": 0.3}
# Only for a wait that is meant to fail: a busy computer could miss it with no fault at all.
HASTY = 0.05
OTHERS = {"source": "hp8350b", "carriage": "zaber", "readout": "34401a"}


def step(bench, role):
    """One operation of `role`, whose reply would be a wrong answer to any later query."""
    match role:
        case "source":
            bench.source.tune(90e9)
        case "carriage":
            bench.carriage.move(0.4e-3)
        case "readout":
            bench.readout.read()
        case "changer":
            bench.changer.mount("a", 1e-3, 0.0)


def reopen(driver):
    for _ in range(10):
        with suppress(InstrumentError):
            driver.open()
            driver.prepare()
            return


def assert_measures(sim, bench):
    bench.changer.mount("short", None, 0.0)
    bench.source.tune(FREQUENCY)
    bench.source.rf_on()
    for target in (1e-3, 1.2e-3):
        truth = sim.true_voltage(bench.carriage.move(target), frequency=FREQUENCY)
        assert bench.readout.read() == pytest.approx(truth, rel=1e-3)


def hasty(driver, wanted=True):
    return mock.patch.object(driver.link, "_timeout", HASTY) if wanted else nullcontext()


def assert_fails_and_recovers(setup, fault):
    role = fault.role
    with quiet_bench(**setup) as sim, measuring(sim) as bench:
        driver = getattr(bench, role)
        sim.inject(fault)
        with hasty(driver, fault.kind in ("late", "half", "dead")):
            with pytest.raises(InstrumentError, match=role):
                step(bench, role)
            with pytest.raises(InstrumentError, match="Open it again"):
                step(bench, role)
            if setup.get("serial"):
                with suppress(InstrumentError):
                    driver.open()
        sim.heal()
        reopen(driver)
        assert_measures(sim, bench)


@pytest.mark.parametrize("role", ["source", "carriage", "readout"])
@pytest.mark.parametrize("kind", ["drop", "garbage"])
@pytest.mark.parametrize("models", [{}, OTHERS], ids=["default", "others"])
def test_a_spoilt_reply(models, role, kind):
    assert_fails_and_recovers(models, Fault(role, kind))


@pytest.mark.parametrize(
    ("role", "kind"),
    [("source", "late"), ("carriage", "dead"), ("readout", "half"), ("changer", "late")],
)
def test_a_missing_reply(role, kind):
    assert_fails_and_recovers({}, Fault(role, kind))


@needs_pty
@pytest.mark.parametrize("role", ["carriage", "readout"])
@pytest.mark.parametrize("models", [{}, OTHERS], ids=["default", "others"])
def test_a_late_reply_on_a_serial_port_outlives_a_reopening(models, role):
    assert_fails_and_recovers(models | {"serial": True}, Fault(role, "late", seconds=0.3))


@pytest.mark.parametrize(
    ("models", "fault"),
    [
        ({}, Fault("source", "reject")),
        (OTHERS, Fault("source", "reject")),
        ({}, Fault("carriage", "reject")),
        (OTHERS, Fault("carriage", "reject")),
        ({}, Fault("carriage", "stall")),
        (OTHERS, Fault("carriage", "stall")),
        ({}, Fault("readout", "reject")),
        ({}, Fault("readout", "unlock")),
        ({}, Fault("readout", "overload", persistent=True)),
        (OTHERS, Fault("readout", "overload")),
        ({"readout": "sr860"}, Fault("readout", "overload", persistent=True)),
        ({"readout": "sr860"}, Fault("readout", "unlock")),
        ({"readout": "keithley2000"}, Fault("readout", "overload")),
        ({}, Fault("changer", "reject")),
    ],
)
def test_a_fault_of_the_instrument_itself(models, fault):
    assert_fails_and_recovers(models, fault)


def test_the_lock_in_rides_out_one_overload():
    with quiet_bench() as sim, measuring(sim) as bench:
        bench.readout.read()
        sim.inject(Fault("readout", "overload"))
        assert_measures(sim, bench)
        assert sim.faults_fired == 1


@pytest.mark.parametrize(
    ("model", "faults", "cause"),
    [
        ("esp300", [Fault("carriage", "limit", seconds=0.7)], "104, positive hardware limit"),
        ("esp300", [Fault("carriage", "stall"), Fault("carriage", "drop")], "following error"),
        # The reply that had the error in it is lost.
        (
            "esp300",
            [Fault("carriage", "stall"), Fault("carriage", "drop", command="TB", after=2)],
            "stopped at",
        ),
        ("zaber", [Fault("carriage", "limit"), Fault("carriage", "drop")], "limit sensor"),
    ],
)
def test_a_move_into_an_obstacle_is_never_repeated(log, model, faults, cause):
    with quiet_bench(carriage=model) as sim:
        drivers = {role: driver_for(sim, role) for role in sim.tables}
        drivers["carriage"] = driver_for(sim, "carriage", **BRIEF)
        for fault in faults:
            sim.inject(fault)
        with pytest.raises(InstrumentError, match=cause):
            acquire(small_plan(retries=1), Instruments(**drivers), log)
        moves = [line for line in sim.transcript("carriage") if "PA" in line or "move" in line]
        assert (len(moves), sim.faults_fired, sim.rf_on) == (1, len(faults), False)


@pytest.mark.parametrize("model", ["e8257d", "hp8350b"])
def test_rf_goes_off_even_if_every_reply_is_garbage(model):
    with quiet_bench(source=model) as sim, measuring(sim) as bench:
        sim.inject(Fault("source", "garbage", command=".", persistent=True))
        for call in (lambda: bench.source.tune(90e9), bench.source.rf_off):
            with hasty(bench.source), pytest.raises(InstrumentError):
                call()
        ask(sim, "changer", "*IDN?")  # The simulator has then caught up.
        assert not sim.rf_on


@pytest.mark.parametrize("model", ["esp300", "zaber"])
@pytest.mark.parametrize("serial", [False, pytest.param(True, marks=needs_pty)])
def test_stop_works_after_ctrl_c_in_the_middle_of_a_query(model, serial, monkeypatch):
    def interrupt(port):
        raise KeyboardInterrupt

    with (
        quiet_bench(carriage=model, serial=serial, realtime=True, travel=10.0) as sim,
        opened(driver_for(sim, "carriage")) as carriage,
    ):
        carriage.prepare()
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(Port, "receive", interrupt)
            carriage.move(9.0)
        carriage.stop()
        assert not sim.moving
        assert sim.position < 9
        carriage.prepare()
        assert carriage.move(1e-3) == pytest.approx(1e-3, abs=5e-8)


@pytest.mark.parametrize("home", [False, True])
def test_a_scale_lost_in_a_power_cut_is_noticed(home):
    with quiet_bench() as sim, opened(driver_for(sim, "carriage", home=home)) as carriage:
        carriage.prepare()
        carriage.move(5e-3)
        reopen(carriage)
        assert sim.position == 5e-3
        ask(sim, "carriage", "1DH", "1TP")
        carriage.open()
        if home:
            carriage.prepare()
            assert carriage.move(6e-3) == pytest.approx(sim.position)
        else:
            with pytest.raises(InstrumentError, match="scale may have shifted"):
                carriage.prepare()
