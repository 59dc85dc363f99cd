"""tandelta export"""

import csv
import json

import numpy as np
import pytest
import skrf

from support.cli import tandelta, tandelta_json
from support.data import SCANS
from support.records import contents
from tandelta.analysis import Fixture, HandReadings, Load, NetworkSweep, PowerReadings
from tandelta.analysis.readers import read_records
from tandelta.db import Log
from tandelta.models.metal_guide import Guide

WR90 = Guide.named("WR90")
EPS = 2.5 * (1 - 0.02j)
FREQUENCIES = np.array([9e9, 10e9, 11e9])
PIECES = [("=A/1", 6e-3, 0.0), ("=A/1", 6e-3, 4e-3), ("b", 11e-3, 0.0)]
LINE = ("--guide", "WR90", "--walls", "perfect")


def phase_constant(frequency, eps=1.0):
    return np.sqrt(eps * (2 * np.pi * frequency / 299792458) ** 2 - (np.pi / WR90.width) ** 2)


def gamma_at_face(frequency, length, backing):
    """By the transmission-line formula, with impedances over that of the empty guide."""
    air, filled = phase_constant(frequency), phase_constant(frequency, EPS)
    behind, own, turn = 1j * np.tan(air * backing), air / filled, np.tan(filled * length)
    impedance = own * (behind + 1j * own * turn) / (own + 1j * behind * turn)
    return (impedance - 1) / (impedance + 1)


def hand_readings(mount, pieces=PIECES, *, vswr=True, short_stays=False):
    records = []
    for frequency in FREQUENCIES:
        beta = phase_constant(frequency)
        minima = np.pi / beta * np.arange(3, 6)
        records.append(HandReadings(Load(sample="short", frequency=frequency), minima))
        for name, length, backing in pieces:
            gamma = gamma_at_face(frequency, length, backing)
            face = (length + backing * short_stays) * (mount == "insert")
            shift = face + (np.angle(gamma) + np.pi) / (2 * beta)
            load = Load(sample=name, frequency=frequency, length=length, backing=backing)
            ratio = [(1 + abs(gamma)) / (1 - abs(gamma))] * vswr
            records.append(HandReadings(load, minima + shift, ratio))
    return records


@pytest.fixture
def logged(tmp_path):
    """Logs records as run 1, and gives a function that exports it."""

    def logged(records, **fixture):
        with Log(tmp_path / "lab.sqlite", create=True) as log:
            log.import_run(records, Fixture(WR90, walls="perfect", **fixture))
        run = ("export", 1, "--db", tmp_path / "lab.sqlite")
        return lambda name, *more: tandelta(*run, "--out", tmp_path / name, *more)

    return logged


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_readings_read_back_to_the_same_result(tmp_path, logged):
    records = hand_readings("wafer")
    export = logged(records, mount="wafer")
    for name in ("out.JSON", "out.csv"):
        assert export(name, "--what", "readings").status == 0
        assert contents(read_records(tmp_path / name)) == contents(records)
    export("result.json")
    stored = json.loads((tmp_path / "result.json").read_text(encoding="utf-8"))
    assert stored == {
        "run": 1,
        **tandelta_json("invert", tmp_path / "out.csv", *LINE, "--mount", "wafer"),
    }


@pytest.mark.parametrize(
    ("mount", "stays"), [("wafer", False), ("insert", False), ("insert", True)]
)
def test_s1p_holds_each_samples_reflection_at_its_face(tmp_path, logged, mount, stays):
    files = logged(hand_readings(mount, short_stays=stays), mount=mount)("g.s1p", "--json").json[
        "files"
    ]
    names = ["g-A_1.s1p", "g-A_1-backing4mm.s1p", "g-b.s1p"]
    assert files == [str(tmp_path / name) for name in names]
    for file, (name, length, backing) in zip(files, PIECES, strict=True):
        expected = gamma_at_face(FREQUENCIES, length, backing)
        np.testing.assert_allclose(skrf.io.Touchstone(file).s[:, 0, 0], expected, atol=1e-6)
        (sweep,) = read_records(file)
        assert (sweep.sample, sweep.length, sweep.backing) == (name, length, backing)
    result = tandelta_json("invert", *files, *LINE)
    assert (result["eps"], result["tan_delta"]) == pytest.approx((2.5, 0.02), rel=1e-4)


def test_s1p_of_a_lossy_line_gives_the_slotted_lines_own_loss(tmp_path):
    """The walls and the short lose as much as this Teflon does."""
    db, line = tmp_path / "lab.sqlite", ("--guide", "WR10", "--walls", "2e7S/m")
    tandelta("import", SCANS / "teflon.csv", "--db", db, *line, "--mount", "insert")
    slotted = tandelta_json("analyze", 1, "--db", db)
    files = tandelta_json("export", 1, "--db", db, "--out", tmp_path / "g.s1p")["files"]
    one_port = tandelta_json("invert", *files, *line)
    for key, tolerance in (("eps", 2e-4), ("tan_delta", 0.02)):
        expected = sorted(point[key] for point in slotted["points"])
        found = sorted(point[key] for point in one_port["points"])
        assert found == pytest.approx(expected, rel=tolerance)


def test_one_sample_goes_to_the_file_named(tmp_path, logged):
    outcome = logged(hand_readings("wafer"), mount="wafer")("g.s1p", "--sample", "b")
    assert str(tmp_path / "g.s1p") in outcome.out
    assert [path.name for path in tmp_path.glob("*.s1p")] == ["g.s1p"]


def test_names_that_a_file_system_would_confuse_get_files_of_their_own(tmp_path, logged):
    pieces = [(name, 6e-3, 0.0) for name in ("a", "A", "../a", "?")]
    logged(hand_readings("wafer", pieces), mount="wafer")("g.s1p")
    assert {read_records(p)[0].sample for p in tmp_path.glob("*.s1p")} == {"a", "A", "../a", "?"}


def test_tables_of_reflections_and_results(tmp_path, logged):
    export = logged(hand_readings("wafer"), mount="wafer")
    export("gamma.csv", "--what", "reflections")
    row = next(r for r in rows_of(tmp_path / "gamma.csv") if r["sample"] == "'=A/1")
    gamma = complex(float(row["gamma_re"]), float(row["gamma_im"]))
    assert gamma == pytest.approx(gamma_at_face(9e9, 6e-3, 0), abs=1e-6)
    export("eps.csv", "--what", "results")
    rows = rows_of(tmp_path / "eps.csv")
    assert [row["kind"] for row in rows] == ["joint"] + ["point"] * 9
    assert [float(row["eps"]) for row in rows] == pytest.approx([2.5] * 10, rel=1e-4)


def test_ambiguous_result_is_written_with_its_candidates_and_exit_3(tmp_path, logged):
    export = logged(hand_readings("wafer", PIECES[2:], vswr=False)[:2], mount="wafer")
    assert export("eps.csv", "--what", "results").status == 3
    joint, *others = rows_of(tmp_path / "eps.csv")
    assert joint["eps"] == ""
    assert sum(row["kind"] == "candidate" for row in others) > 1


def test_two_port_run_carries_its_length_offsets_and_empty_holder(tmp_path, logged):
    s = np.full((3, 2, 2), 0.25 - 0.5j)
    records = [NetworkSweep("fr4", FREQUENCIES, s), NetworkSweep("air", FREQUENCIES, s, empty=True)]
    export = logged(records, lengths=(2e-3,), offsets=(82e-3, 81e-3))
    export("all.csv"), export("s.s2p")
    slab, air = read_records(tmp_path / "all.csv")
    assert (slab.length, slab.offsets, air.empty) == (2e-3, (82e-3, 81e-3), True)
    apart = read_records(tmp_path / "s.s2p") + read_records(tmp_path / "s-empty.s2p")
    assert contents(apart) == contents([slab, air])
    assert "Name an .s2p file" in export("s.s1p").text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["out.doc"], "gives no format"),
        (["out.csv", "--what", "reading"], "Did you mean 'readings'"),
        (["out.s1p", "--what", "results"], "cannot hold results"),
        (["out.s2p"], "Export readings as .csv"),
        (["out.s1p"], "Only minima were read"),
        (["out.s1p", "--sample", "B"], "Did you mean 'b'"),
        (["out.csv", "--sample", "b"], "--sample is for"),
        (["absent/out.csv"], "does not exist"),
    ],
)
def test_refusal_writes_nothing(tmp_path, logged, arguments, message):
    outcome = logged(hand_readings("wafer", vswr=False), mount="wafer")(*arguments)
    assert (outcome.status, list(tmp_path.glob("*out*"))) == (2, [])
    assert message in outcome.text


def test_powers_have_no_reflections(logged):
    export = logged([PowerReadings("k", "transmitted", [1e-3], [9e9], [0.5])])
    assert export("out.csv").status == 0
    assert "no phases" in export("out.s1p").text


def test_log_is_never_overwritten_and_no_file_of_a_set_is_written_alone(tmp_path, logged):
    export = logged(hand_readings("wafer"), mount="wafer")
    (tmp_path / "g-b.s1p").hardlink_to(tmp_path / "lab.sqlite")
    for name in ("g-b.s1p", "g.s1p"):
        assert "is a database" in export(name).text
    assert [path.name for path in tmp_path.glob("*.s1p")] == ["g-b.s1p"]
    assert tandelta_json("runs", "--db", tmp_path / "lab.sqlite")["runs"][0]["readings"] == 36


def test_s1p_of_a_run_with_measured_walls_uses_the_measured_conductivity(tmp_path):
    db, line = tmp_path / "lab.sqlite", ("--guide", "WR10", "--mount", "insert")
    walls = ("--walls", "measured", "--line-length", "50mm")
    tandelta_json("import", SCANS / "teflon.csv", "--db", db, *line, *walls)
    slotted = tandelta_json("analyze", 1, "--db", db)
    files = tandelta_json("export", 1, "--db", db, "--out", tmp_path / "g.s1p")["files"]
    stated = f"{slotted['measured_conductivity_s_per_m']}S/m"
    one_port = tandelta_json("invert", *files, *line[:2], "--walls", stated)
    expected = sorted(point["tan_delta"] for point in slotted["points"])
    assert sorted(p["tan_delta"] for p in one_port["points"]) == pytest.approx(expected, rel=0.02)
