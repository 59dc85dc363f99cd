"""What is written reads back exactly, and is safe to open."""

import csv
import io
import json
from dataclasses import replace

import numpy as np
import pytest
import skrf
from hypothesis import example, given
from hypothesis import strategies as st

from support.records import contents
from tandelta.analysis import HandReadings, Load, NetworkSweep, PowerReadings, Scan
from tandelta.analysis.readers import read_records
from tandelta.analysis.writers.readings import readings_json, readings_sheet
from tandelta.analysis.writers.table import csv_text
from tandelta.analysis.writers.touchstone import touchstone_text

FORMULAS = ["=1+1", "+A1", "-2", "@SUM(A1)", "\t=1", "\r=1", " =1", "＝1", '=HYPERLINK("x","y")']
NAMES = [
    *FORMULAS,
    *["a,b", 'say "x"', "a;=1", "two\nlines", "cr\r\r\nlf", "'", "'=1", "'quoted'", " padded "],
    *["样品 µ", "e\u0301", "Short", "short.", "#1", "# A", "%A", "007", "3-4", "1.5", "Total", ""],
    *["nan", "mm", "a\0b", "x\n# GHz S RI R 50\n9 0 0", "x\nsample\tfrequency\tminimum\n", "\x85"],
]
RANDOM = np.random.default_rng(5).random


def readings_csv(records):
    return csv_text(*readings_sheet(records))


def slotted_line(name):
    short = Load(sample="short", frequency=94.75e9)
    load = Load(sample=name, frequency=1e11 * RANDOM(), length=1e-3 * RANDOM())
    return [
        Scan(short, 0.02 * RANDOM(5), RANDOM(5) - 0.5),
        Scan(load, 0.02 * RANDOM(5) - 0.01, 1e-7 * RANDOM(5)),
        HandReadings(replace(load, backing=RANDOM()), RANDOM(3), 1 + RANDOM(1)),
        HandReadings(load, RANDOM(1), widths=RANDOM(2)),
    ]


def sweeps(name, ports=2):
    frequency, shape = 1e10 * np.sort(RANDOM(4)), (4, ports, ports)
    s = RANDOM(shape) - 1j * RANDOM(shape)
    placed = {"length": RANDOM(), "offsets": (-RANDOM(), 0.0)[:ports], "backing": 2.0 - ports}
    return [
        NetworkSweep(name, frequency, s, u_s=RANDOM(shape), u_magnitude=RANDOM(shape), **placed),
        NetworkSweep("air", frequency, s / 3, empty=ports == 2),
    ]


def powers(name):
    return [
        PowerReadings(name, wave, RANDOM(3), 1e11 * RANDOM(3), RANDOM(3))
        for wave in ("reflected", "transmitted")
    ]


KINDS = [slotted_line, sweeps, lambda name: sweeps(name, ports=1), powers]


@pytest.fixture(scope="module")
def reread(tmp_path_factory):
    def reread(text):
        path = tmp_path_factory.getbasetemp() / "exported"
        path.write_bytes(text.encode())
        return contents(read_records(path))

    return reread


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("copies", [1, 2])
def test_readings_read_back_exactly(reread, kind, copies):
    records = kind("A") * copies + (kind("A") if copies > 1 else [])
    assert reread(readings_csv(records)) == contents(records)
    assert reread(json.dumps({"readings": readings_json(records)})) == contents(records)


@pytest.mark.parametrize("name", NAMES)
def test_name_reads_back_from_every_format(reread, name):
    records = slotted_line(name)[1:]
    assert reread(readings_csv(records)) == contents(records)
    assert reread(json.dumps({"readings": readings_json(records)})) == contents(records)
    sweep = replace(sweeps(name or "A")[0], u_s=None, u_magnitude=None)
    assert reread(touchstone_text(sweep, name)) == contents([sweep])


@given(
    st.text().filter(lambda name: name != "short"),
    st.floats(1e-300, 1e300),
    st.floats(allow_nan=False, allow_infinity=False),
)
@example("A", 9.375e9, 1.234)
def test_any_name_and_float_reads_back(reread, name, positive, any_float):
    load = Load(sample=name, frequency=positive, length=positive)
    records = [Scan(load, np.array([any_float]), np.array([any_float]))]
    assert reread(readings_csv(records)) == contents(records)


def test_plain_scan_has_the_plain_header():
    scan = Scan(Load(sample="s1", frequency=94.75e9, length=0.942e-3), [2.54e-3], [-0.003])
    assert readings_csv([scan]) == (
        "sample,length_mm,frequency_GHz,position_mm,voltage_V\ns1,0.942,94.75,2.54,-0.003\n"
    )


@pytest.mark.parametrize("name", FORMULAS)
def test_formula_stays_text(name):
    rows = list(csv.reader(io.StringIO(csv_text([name, "x"], [[name, -1.5]]), newline="")))
    assert rows == [["'" + name, "x"], ["'" + name, "-1.5"]]


def test_cells_of_every_type():
    row = [np.float64(0.1), np.int64(-2), np.True_, None, float("nan"), "HE11"]
    assert csv_text(list("abcdef"), [row]) == "a,b,c,d,e,f\n0.1,-2,true,,,HE11\n"


@pytest.mark.parametrize("ports", [1, 2])
def test_touchstone_means_the_same_to_scikit_rf_and_to_us(tmp_path, reread, ports):
    for sweep in sweeps("x\n# Hz S DB R 1\n1 2 3\u2028", ports):
        path = tmp_path / f"sample.s{ports}p"
        path.write_text(touchstone_text(sweep, "Run 1."), encoding="ascii")
        peer = skrf.io.Touchstone(path)
        assert np.array_equal(peer.s, sweep.s)
        np.testing.assert_allclose(peer.f, sweep.frequency, rtol=1e-15)
        assert contents(read_records(path)) == contents(
            [replace(sweep, u_s=None, u_magnitude=None)]
        )
