"""Sweeps of a sheet: against the reference table, the simulator and real files."""

import math
from dataclasses import replace

import numpy as np
import pytest

from support.data import measured, reference
from support.free_space import BAND, ECHOING, at_faces, fixture_of, raw_sweeps
from support.resonators import codes
from tandelta.analysis import Fixture, NetworkSweep, Options, Uncertainties, invert
from tandelta.models import InputError
from tandelta.simulators.free_space import Horn, SheetInBeam

FREE, GATED = Fixture("free-space"), Options(gate=5e-9)
ACRYLIC = SheetInBeam(2.6 * (1 - 0.008j), 12e-3)
TILTED = replace(ACRYLIC, incidence=math.radians(45), tm=True)
SHEET, EMPTY, PLATE = raw_sweeps(ACRYLIC, ECHOING)
FEW = BAND[::7]


def is_acrylic(result):
    return (result.eps, result.tan_delta) == pytest.approx((2.6, 0.008), abs=1e-3)


def line(result, source):
    return next(each for each in result.budget if each.source == source)


def only(sweep, s11=0, s21=0):
    s = np.zeros_like(sweep.s)
    s[:, 0, 0], s[:, 1, 0] = s11, s21
    return replace(sweep, s=s)


@pytest.mark.parametrize("row", reference("free-space"))
def test_every_row_of_the_reference_inverts(row):
    s11, s21, ratio = (
        complex(row[f"{name}_re"], row[f"{name}_im"]) for name in ("s11", "s21", "s21_over_empty")
    )
    blank = NetworkSweep("A", np.array([row["frequency_GHz"] * 1e9]), np.ones((1, 2, 2), complex))
    sheet = replace(blank, length=row["thickness_mm"] / 1e3)
    angle, polarization = math.radians(row["angle_deg"]), row["polarisation"].lower()
    fixture = replace(FREE, incidence=angle, polarization=polarization)
    over_empty = [only(sheet, s21=0.5j * ratio), replace(only(blank, s21=0.5j), empty=True)]
    # One reading of S21 cannot tell the branch.
    for records, hint in (([only(sheet, s11, s21)], None), (over_empty, 1.03 * row["eps"])):
        result = invert(records, fixture, Options(eps_near=hint))
        assert result.eps == pytest.approx(row["eps"], rel=1e-5)
        assert result.tan_delta == pytest.approx(row["tan_delta"], rel=1e-3)


@pytest.mark.parametrize(
    ("name", "eps", "tan_delta"),
    [
        ("Acrylic_19052022_1", 2.779, 0.0093),
        ("PTFE", 1.909, 0.0035),
        ("Asphalt_58421AC8DS_19052022_1", 4.443, 0.0402),
    ],
)
def test_real_slabs_give_their_authors_values_from_s21_alone(name, eps, tan_delta):
    result = invert(measured(f"vivaldi-free-space/{name}.s2p"), FREE, Options(use="s21"))
    assert result.eps == pytest.approx(eps, rel=0.005)
    assert result.tan_delta == pytest.approx(tan_delta, abs=0.001)
    assert not any("magnet" in finding.message for finding in result.findings)
    assert not codes(result) & {"beam-out-of-tolerance", "offsets-out-of-tolerance"}


@pytest.mark.parametrize(
    ("sheet", "use"), [(ACRYLIC, "s21"), (replace(TILTED, tm=False), "s11"), (TILTED, "all")]
)
def test_the_references_and_a_gate_remove_the_horns(sheet, use):
    result = invert(raw_sweeps(sheet, ECHOING), fixture_of(sheet), replace(GATED, use=use))
    assert is_acrylic(result)
    assert not result.warnings


def test_echoes_that_no_gate_removes_are_allowed_for():
    result = invert([SHEET, EMPTY], FREE)
    assert abs(result.eps - 2.6) < line(result, "echoes").u_eps


def test_the_gate_finds_the_plate_behind_a_stronger_reflection_of_the_horn():
    sheet, _, plate = raw_sweeps(ACRYLIC, (Horn(gain=0.25, directivity=0.25), Horn()))
    assert is_acrylic(invert([sheet, plate], FREE, GATED))


def test_a_gate_does_not_hide_the_noise():
    records = raw_sweeps(ACRYLIC, frequency=np.linspace(8e9, 12e9, 401), noise=3e-3)[:2]
    plain, gated = (invert(records, FREE, Options(gate=x, assume="ideal")) for x in (None, 5e-9))
    assert line(gated, "noise").u_eps == pytest.approx(line(plain, "noise").u_eps, rel=0.3)


def test_a_gate_that_clips_a_ringing_sheet_is_named_and_allowed_for():
    records = raw_sweeps(SheetInBeam(9.8 * (1 - 1e-3j), 0.02))[:2]
    result = invert(records, FREE, Options(gate=2e-9, eps_max=12))
    assert "gate-clips" in codes(result)
    assert abs(result.tan_delta - 1e-3) < 2 * result.u_tan_delta


def test_a_reflection_may_be_read_by_the_second_horn():
    fixture, swept = fixture_of(TILTED), raw_sweeps(TILTED, frequency=FEW)
    records = [only(x, s11=0.1, s21=x.s[:, 0, 0]) for x in swept]
    assert is_acrylic(invert(records, fixture, Options(use="s11", eps_max=10)))
    with pytest.raises(InputError, match="second horn receives the reflection"):
        invert(records, fixture)


@pytest.mark.parametrize("tm", [False, True])
def test_a_stated_waist_corrects_for_the_beam(tm):
    sheet = SheetInBeam(9.8 * (1 - 1e-3j), 0.01, 0.5, tm, waist=0.03)
    records = raw_sweeps(sheet, frequency=FEW, noise=1e-6)
    plane, focused = (invert(records, fixture_of(sheet, waist=x)) for x in (None, 0.03))
    assert abs(focused.eps - 9.8) < 0.05 * abs(plane.eps - 9.8)
    assert abs(plane.eps - 9.8) < 2 * plane.u_eps
    assert [each.name for each in focused.corrections] == ["focused beam"]


def test_a_magnetic_sheet_at_an_angle():
    sheet = SheetInBeam(12 * (1 - 0.1j), 3e-3, 0.6, tm=True, mu=1.8 - 0.72j)
    result = invert([at_faces(sheet, FEW)], fixture_of(sheet), Options(magnetic=True))
    found = result.eps, result.tan_delta, result.mu, result.mu_tan_delta
    assert found == pytest.approx((12, 0.1, 1.8, 0.4), rel=2e-3)


@pytest.mark.parametrize(
    ("source", "error"),
    [
        ("sample length", {"thickness": 12.02e-3}),
        ("incidence", {"incidence": TILTED.incidence + 0.005}),
    ],
)
def test_a_line_of_the_budget_is_what_its_error_does(source, error):
    options = Options(use="s21", uncertainties=Uncertainties(length=2e-5, incidence=0.005))
    sheet, empty, _ = raw_sweeps(replace(TILTED, **error), frequency=FEW, noise=1e-7)
    result = invert([replace(sheet, length=12e-3), empty], fixture_of(TILTED), options)
    assert abs(result.eps - 2.6) == pytest.approx(line(result, source).u_eps, rel=0.05)


def test_monte_carlo_agrees_with_the_linear_budget():
    records = raw_sweeps(TILTED, frequency=FEW)
    result = invert(records, fixture_of(TILTED), Options(monte_carlo=300))
    drawn = result.monte_carlo.u_eps, result.monte_carlo.u_tan_delta
    assert drawn == pytest.approx((result.u_eps, result.u_tan_delta), rel=0.15)


def test_a_misread_thickness_is_measured():
    sheet, *references = raw_sweeps(ACRYLIC, frequency=FEW)
    result = invert([replace(sheet, length=14e-3), *references], FREE, Options(eps_max=10))
    assert "length-out-of-tolerance" in codes(result)
    assert result.eps == pytest.approx(2.6, abs=0.01)


def test_a_sweep_that_the_analyser_has_divided_is_taken_so():
    sheet, empty, _ = raw_sweeps(ACRYLIC, frequency=FEW)
    ratio = [only(sheet, s21=sheet.s[:, 1, 0] / empty.s[:, 1, 0])]
    guessed = invert(ratio, FREE, Options(eps_max=10))
    stated = invert(ratio, replace(FREE, offsets=(0, -12e-3)))
    assert is_acrylic(guessed)
    assert is_acrylic(stated)
    assert codes(guessed) - codes(stated) == {"already-divided"}


def test_the_wrong_polarisation_is_refused():
    fixture = replace(fixture_of(TILTED), polarization="te")
    with pytest.raises(InputError, match="other polarisation"):
        invert([at_faces(TILTED, FEW)], fixture, Options(eps_max=10))


def test_a_sweep_that_lacks_its_references_is_refused():
    sheet = raw_sweeps(SheetInBeam(9.8 * (1 - 1e-3j), 3e-3), ECHOING)[0]
    with pytest.raises(InputError, match="need `empty_holder` for S21"):
        invert([sheet], FREE, Options(use="s21"))


UNEVEN = [replace(x, frequency=np.geomspace(8e9, 12e9, len(BAND))) for x in (SHEET, EMPTY)]


@pytest.mark.parametrize(
    ("records", "fixture", "options", "message"),
    [
        ([SHEET, replace(EMPTY, s=PLATE.s), replace(PLATE, s=EMPTY.s)], {}, {}, "which files"),
        ([SHEET, replace(EMPTY, s=PLATE.s)], {}, {}, "more in S21 than its reference"),
        ([SHEET, UNEVEN[1]], {}, {}, "lacks some frequencies"),
        ([only(SHEET, s21=0.4), PLATE], {}, {}, "has its reference"),
        ([SHEET], {}, {"use": "s11"}, "`plate` for S11"),
        ([EMPTY, PLATE], {}, {}, "sample"),
        ([SHEET, EMPTY], {}, {"gate": 1e-9}, "needs 1.4 ns or more"),
        ([SHEET, EMPTY], {}, {"gate": 30e-9}, "repeats every 25 ns"),
        (UNEVEN, {}, {"gate": 5e-9}, "evenly spaced"),
        ([SHEET], {"incidence": 0.3}, {}, "`polarization=te`"),
        ([SHEET], {"incidence": 45.0}, {}, "under 90°"),
        ([SHEET], {"waist": 0.01}, {}, "no Gaussian beam"),
        ([SHEET], {"gap": 1e-5}, {}, "not for free space"),
        ([SHEET], {"guide": "WR90", "incidence": 0.3}, {}, "`incidence` needs `guide=free-space`"),
        ([SHEET], {"guide": "WR90"}, {"gate": 5e-9}, "`gate` needs"),
        ([SHEET, PLATE], {"guide": "WR90"}, {}, "`plate` needs"),
    ],
)
def test_what_cannot_work_is_refused_by_name(records, fixture, options, message):
    with pytest.raises(InputError, match=message):
        invert(records, replace(FREE, **fixture), Options(**options))
