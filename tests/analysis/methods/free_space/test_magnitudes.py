"""Powers against angle or frequency, and their tables."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

from support.free_space import ANGLES, angle_scan, raw_sweeps
from support.resonators import codes
from tandelta.analysis import AngleScan, Fixture, Options, invert, read_records
from tandelta.analysis.inversion import measurement_of
from tandelta.analysis.methods.comparison import compare
from tandelta.models import InputError
from tandelta.simulators.free_space import SheetInBeam

FREE, LOW = Fixture("free-space"), Options(eps_max=10)
BOARD = SheetInBeam(4.4 * (1 - 0.02j), 3e-3, tm=True)
BREWSTER = angle_scan(BOARD)
HEADER = "sample,length_mm,frequency_GHz,polarization,incidence_deg,reflected_dB,transmitted_dB\n"


def is_board(result):
    return (result.eps, result.tan_delta) == pytest.approx((4.4, 0.02), rel=2e-3)


def brewster_figure(result):
    (text,) = (each.message for each in result.findings if each.code == "brewster-angle")
    return float(re.search(r"ε′ = ([\d.]+)", text)[1])


@pytest.mark.parametrize("tm", [False, True])
@pytest.mark.parametrize("wave", ["reflected", "transmitted"])
def test_each_wave_and_polarisation_inverts(wave, tm):
    assert is_board(invert([angle_scan(replace(BOARD, tm=tm), wave)], FREE, Options(eps_near=4)))


def test_the_report_gets_the_fit_against_the_angle():
    (series,) = compare(measurement_of([BREWSTER], FREE, LOW), LOW, 4.4).series
    assert series.x == pytest.approx(np.degrees(ANGLES))
    assert series.model == pytest.approx(np.sqrt(BREWSTER.power), abs=1e-4)


def test_brewsters_dip_is_told_from_a_thick_sheets_others():
    angles = np.radians(np.arange(30, 70, 0.5))
    scan = angle_scan(SheetInBeam(2.05 * (1 - 4e-4j), 0.01, tm=True), frequency=94e9, angles=angles)
    result = invert([scan], FREE, LOW)
    assert result.eps == pytest.approx(2.05, rel=1e-4)
    assert brewster_figure(result) == pytest.approx(2.05, abs=0.011)


def test_a_lossy_block_follows_fresnel_where_brewsters_formula_does_not():
    eps, angles = 22.4 * (1 - 0.587j), np.radians(np.arange(50, 86))
    outside, inside = eps * np.cos(angles), np.sqrt(eps - np.sin(angles) ** 2)
    power = abs((outside - inside) / (outside + inside)) ** 2
    result = invert([AngleScan("A", "reflected", 2.45e9, angles, power, polarization="tm")], FREE)
    assert (result.eps, result.tan_delta) == pytest.approx((22.4, 0.587), rel=1e-3)
    assert brewster_figure(result) == pytest.approx(25.9, rel=0.02)
    assert "no-back-face" in codes(result)


def test_powers_in_units_of_their_own_have_their_level_fitted():
    result = invert([replace(BREWSTER, power=0.1 * BREWSTER.power)], FREE, LOW)
    assert result.eps == pytest.approx(4.4, rel=0.005)
    assert "level-fitted" in codes(result)


def test_sweeps_with_no_phase_are_divided_by_their_references():
    swept = raw_sweeps(replace(BOARD, thickness=0.02), noise=1e-6)
    assert is_board(invert([replace(x, s=abs(x.s)) for x in swept], FREE, LOW))


def test_phases_that_go_unused_are_mentioned():
    result = invert([BREWSTER, *raw_sweeps(BOARD, noise=1e-6)], FREE, LOW)
    assert is_board(result)
    assert any("only the magnitudes" in each.message for each in result.findings)


@pytest.mark.parametrize(
    ("scan", "fixture", "options", "message"),
    [
        ({"polarization": "te"}, {}, {"eps_max": 10}, "other polarisation"),
        ({"polarization": None}, {}, {}, "is not known"),
        ({}, {"polarization": "te"}, {}, "contradicts"),
        ({}, {"incidence": 0.2, "polarization": "tm"}, {}, "its own angles"),
        ({}, {"guide": "WR28"}, {}, "`guide=free-space`"),
        ({}, {"lengths": (1e-3,)}, {}, "length_mm"),
        ({}, {}, {"magnetic": True}, "with their phase"),
        ({}, {}, {"use": "s21"}, "no readings of S21"),
        ({"incidence": 0 * ANGLES + 1}, {}, {}, "two or more different"),
        ({"incidence": np.degrees(ANGLES)}, {}, {}, "radians"),
        ({"wave": "transmitted", "length": None}, {}, {}, "thickness"),
    ],
)
def test_what_cannot_work_is_refused_by_name(scan, fixture, options, message):
    with pytest.raises(InputError, match=message):
        invert([replace(BREWSTER, **scan)], replace(FREE, **fixture), Options(**options))


def read(folder, text):
    (folder / "A.csv").write_text(text, encoding="utf-8")
    return read_records(folder / "A.csv")


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "A,3,35,tm,20,-10,\nA,,35,TM,40,-20,\n",
        "# f = 35 GHz, thickness = 3 mm\npol;Angle (°);reflectance\np;20;0,1\np;40;0,01\n",
        "Thickness (mm),Freq (GHz),Pol,Theta (deg),S11 (dB)\n3,35,tm,20,-10\n3,35,tm,40,-20\n",
    ],
)
def test_tables_as_people_write_them(text, tmp_path):
    (scan,) = read(tmp_path, text)
    assert (scan.sample, scan.wave, scan.polarization) == ("A", "reflected", "tm")
    found = [scan.length, scan.frequency, *scan.incidence, *scan.power]
    assert found == pytest.approx([3e-3, 35e9, math.pi / 9, math.pi / 4.5, 0.1, 0.01])


@pytest.mark.parametrize("header", ["Angle (deg),S21 (dB)", "incidence_deg,transmitted_dB"])
def test_two_columns_are_enough_under_a_frequency_and_a_thickness(header, tmp_path):
    (scan,) = read(tmp_path, f"# f = 35 GHz, thickness = 3 mm\n{header}\n0,-10\n45,-20\n")
    assert scan.wave == "transmitted"
    assert [*scan.incidence, *scan.power] == pytest.approx([0, math.pi / 4, 0.1, 0.01])


def test_an_angle_beside_a_sweep_is_its_phase_or_is_refused(tmp_path):
    (sweep,) = read(tmp_path, "frequency_GHz,S21 (dB),S21 angle (deg)\n35,-20,90\n")
    assert sweep.s[0, 1, 0] == pytest.approx(0.1j)
    with pytest.raises(InputError, match="`incidence` in place of this column"):
        read(tmp_path, "frequency_GHz,incidence_deg,s21_re,s21_im\n9,30,1,0\n10,30,0,1\n")


def test_a_table_has_a_scan_for_each_wave_and_polarisation(tmp_path):
    scans = read(tmp_path, HEADER + "A,3,35,tm,20,-10,-1\nA,3,35,te,20,-8,\nA,3,35,tm,40,,-2\n")
    found = {(each.wave, each.polarization): len(each.power) for each in scans}
    assert found == {("transmitted", "tm"): 2, ("reflected", "tm"): 1, ("reflected", "te"): 1}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A,3,35,tm,95,-10,", "under 90°"),
        ("A,3,35,vertical,30,-10,", "te or tm"),
        ("A,3,35,tm,30,10,", "share of the incident power"),
        ("A,4,35,tm,30,-10,", "length"),
    ],
)
def test_a_bad_row_is_named(row, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, f"{HEADER}A,3,35,tm,20,-10,\n{row}\n")
