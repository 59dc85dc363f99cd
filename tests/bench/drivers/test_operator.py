import re
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.bench import SAMPLES, SCAN, WR10, Shown, Table, small_plan
from tandelta.bench import (
    Instruments,
    ManualCarriage,
    ManualChanger,
    ManualReadout,
    ManualSource,
    MinimaSearch,
    Operator,
    acquire,
)

HALF = float(WR10.wavelength(90e9)) / 2
ONE_SAMPLE = {"frequencies": (90e9,), "samples": SAMPLES[:1]}


class Typist:
    """Types `lines`, and keeps all that was shown."""

    def __init__(self, *lines):
        self.lines, self.shown = list(lines), []
        self.operator = Operator(self.read, self.shown.append)

    def read(self, prompt):
        self.shown.append(prompt)
        if not self.lines:
            raise EOFError
        return self.lines.pop(0)

    def instruments(self):
        return Instruments(
            source=ManualSource(self.operator),
            carriage=ManualCarriage(self.operator, travel=(0.0, 0.02)),
            readout=ManualReadout(self.operator),
            changer=ManualChanger(self.operator),
        )

    def saw(self, text):
        return sum(text in line for line in self.shown)


@pytest.mark.parametrize(
    ("unit", "typed", "volts"),
    [
        ("mV", "3.5", 3.5e-3),
        ("mV", " 3,5 ", 3.5e-3),
        ("mV", "0,125", 0.125e-3),
        ("mV", "-.5e1", -5e-3),
        ("mV", "350 µV", 350e-6),
        ("V", "3,5mv", 3.5e-3),
        ("dB", "−20", 0.01),
        ("dB-down", "20 dB", 0.01),
    ],
)
def test_a_reading_may_have_a_unit_or_a_decimal_comma(unit, typed, volts):
    assert ManualReadout(Typist(typed).operator, unit=unit).read() == pytest.approx(volts)


@pytest.mark.parametrize(
    "typed", ["", "abc", "nan", "inf", "1e999", "1.2.3", "1,234", "1,2,3", "3 4", "3 mm", "11", "u"]
)
def test_nonsense_is_refused_and_asked_again(typed):
    typist = Typist(typed, "2")
    assert ManualReadout(typist.operator, full_scale=10).read() == 2e-3
    assert len(typist.shown) == 3


def test_a_comma_before_three_digits_is_decimal_once_the_operator_has_written_one():
    meter = ManualReadout(Typist("0,5", "1,234").operator)
    assert (meter.read(), meter.read()) == (0.5e-3, 1.234e-3)


@given(st.text(alphabet="0123456789.,+-eE mVdBu", max_size=8))
def test_any_entry_gives_a_sane_voltage_or_is_refused(text):
    for unit in ("mV", "dB"):
        assert abs(ManualReadout(Typist(text, "1").operator, unit=unit).read()) <= 1e20


def test_a_hand_carriage_logs_where_the_probe_really_stands():
    typist = Typist("", "2,03", "30", "3.5", "n", "3.5", "y", "")
    carriage = ManualCarriage(typist.operator, travel=(0.0, 0.02))
    reached = [carriage.move(x) for x in (1.0004e-3, 2e-3, 3e-3, 1e-3)]
    assert reached == [1e-3, 2.03e-3, 3.5e-3, 1e-3]
    assert typist.saw("does not include 30 mm") == 1
    assert typist.saw("from below up to 1 mm") == 2


def test_minima_are_checked_and_corrected_by_retraction(log):
    first, second = "1.2", f"{1.2 + HALF * 1e3:.3f}"
    typist = Typist(
        *("", "", "", "", "undo"),  # RF off, the short, the frequency, RF on.
        *("12", "undo", first, "5", "0.02"),  # A position taken back before it was logged.
        *("1.9", "n", second, "0.2"),
        *("undo", "", second, "skip"),  # From the prompt for RF off, back to the short.
        *("", "", "", "2", "0.1", f"{2 + HALF * 1e3}", "0.11", "undo", f"{2 + HALF * 1e3}", "0.12"),
    )
    run = acquire(small_plan(**ONE_SAMPLE, scan=MinimaSearch()), typist.instruments(), log)
    short, sample = log.records(run)
    assert short.minima == pytest.approx((1.2e-3, 1.2e-3 + HALF), abs=1e-6)
    assert (short.widths, sample.widths) == ((0.02e-3,), (0.1e-3, 0.12e-3))
    assert typist.saw("no entry to undo") == typist.saw("should lie about") == 1
    with closing(sqlite3.connect(log.path)) as raw:
        widths = [row[0] for row in raw.execute("select width_m from readings order by id")]
    assert widths == [0.02e-3, 0.2e-3, None, 0.1e-3, 0.11e-3, 0.12e-3]
    assert log.run(run).status == "complete"


@pytest.mark.parametrize(
    ("depth", "typed", "vswr"), [("vswr", ["0.5", "4"], 4), ("vswr_dB", ["-3", "20"], 10)]
)
def test_a_vswr_below_one_is_refused(log, depth, typed, vswr):
    typist = Typist("", "", "", "", "1", "40 dB", "", "", "", "2", *typed)
    plan = small_plan(**ONE_SAMPLE, scan=MinimaSearch(minima=1, depth=depth))
    short, sample = log.records(acquire(plan, typist.instruments(), log))
    assert (short.vswr, sample.vswr) == ((100,), (vswr,))


@pytest.mark.parametrize("ending", [[], ["quit"]])
def test_leaving_keeps_the_run_resumable_and_its_last_entry_correctable(log, ending):
    plan = small_plan(**ONE_SAMPLE, scan=replace(SCAN, method="uniform", points=16, repeats=0))
    with pytest.raises(KeyboardInterrupt) as left:
        acquire(plan, Typist("", "", "", "", "1", "99", *ending).instruments(), log)
    assert "Switch the RF off." in left.value.__notes__
    assert (log.run(1).status, log.run(1).readings) == ("interrupted", 2)

    numbers = [str(n) for n in range(2, 33)]
    typist, shown = (
        Typist("", "", "", "", "undo", *numbers[:15], "", "", "", *numbers[15:]),
        Shown(),
    )
    acquire(plan, typist.instruments(), log, resume=1, observer=shown)
    assert typist.saw("Mount the reference short") == 1
    assert "still mounted" in shown.notes[1]
    assert [r.voltage * 1e3 for r in log.readings(1)] == pytest.approx(range(1, 33))
    asked = [float(x) for x in re.findall(r"up to (\S+) mm", " ".join(typist.shown))]
    assert [r.position * 1e3 for r in log.readings(1)][1:] == pytest.approx(asked[1:])


def test_automatic_readings_cannot_be_undone_at_the_changers_prompt(log):
    typist = Typist("", "undo", "what", "")
    instruments = Table().instruments(changer=ManualChanger(typist.operator))
    acquire(small_plan(**ONE_SAMPLE), instruments, log)
    assert (typist.saw("no entry to undo"), typist.saw("Mount 'thin' (0.31 mm long)")) == (1, 3)


def test_the_operator_slides_the_short_and_is_told_to_bring_it_back_even_after_a_resume(log):
    plan = small_plan(**ONE_SAMPLE, short_backings=(0.5e-3,), scan=MinimaSearch(minima=1))
    first, second = Typist("", "", "", "", "1", "skip"), Typist()
    with pytest.raises(KeyboardInterrupt):
        acquire(plan, first.instruments(), log)
    assert (first.saw("short, slid back by 0.5 mm"), first.saw("forward")) == (1, 0)
    second.lines = ["", "", "", "", "1.5", "skip", "", "", "", "2", "skip", ""]
    acquire(plan, second.instruments(), log, resume=1)
    assert (second.saw("slid back"), second.saw("forward to its own plane")) == (0, 1)
    assert [(r.load.backing, r.minima) for r in log.records(1)[:2]] == [
        (0.5e-3, (1e-3,)),
        (0.0, (1.5e-3,)),
    ]
