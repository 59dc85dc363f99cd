"""Planned lengths against the real inversion, and the VSWR against the thesis's closed forms."""

from functools import cache

import numpy as np
import pytest
from scipy.signal import argrelmax, argrelmin

from support.data import ROOT
from support.synthetic import Bench, Sample, pieces
from tandelta.analysis import Fixture, Options, Uncertainties, invert
from tandelta.analysis.planning import PlanOptions, plan_samples
from tandelta.analysis.planning.methods import TYPICAL
from tandelta.models import Guide, InputError, Material

# guide, frequencies, ε′, tan δ, mount
KRS5 = ("WR10", (94.75e9,), 31.6, 0.017, "wafer")
FR4 = ("WR90", (9e9, 11e9), 4.4, 0.02, "insert")
ALUMINA = ("WR90", (10e9,), 9.8, 2e-4, "wafer")
GLASS = ("WR28", (35e9,), 6.0, 0.008, "insert")
ABSORBER = ("WR42", (22e9,), 20.0, 0.3, "insert")
CASES = [KRS5, ALUMINA, ABSORBER]
X_BAND = Fixture(Guide.named("WR90"), mount="wafer")


def bench_for(guide, frequencies, mount):
    return Bench(guide, mount, distance=12 * float(Guide.named(guide).wavelength(frequencies[0])))


@cache
def planned(case, **options):
    guide, frequencies, eps, tan_delta, mount = case
    bench = bench_for(guide, frequencies, mount)
    material = Material(eps, tan_delta)
    return bench, plan_samples(material, frequencies, bench.fixture(), PlanOptions(**options))


@pytest.mark.parametrize("case", CASES, ids=str)
def test_scans_of_the_planned_lengths_give_one_branch_and_the_planned_uncertainty(case):
    (bench, plan), (_, frequencies, eps, tan_delta, _) = planned(case), case
    result = invert(
        bench.scans(pieces(eps, tan_delta, *plan.lengths), frequencies), bench.fixture()
    )
    assert plan.single_branch
    assert not result.ambiguous
    assert result.eps == pytest.approx(eps, abs=3 * plan.u_eps)
    assert result.u_eps == pytest.approx(plan.u_eps, rel=0.1)
    assert result.u_tan_delta == pytest.approx(plan.u_tan_delta, rel=0.3)


def test_one_dense_sample_alone_has_the_inversions_uncertainty():
    """Here the gap's resonances make u(tan δ) several times what a smooth gap would."""
    bench, plan = planned(KRS5)
    curve, first = plan.curve, plan.samples[0]
    promised = [(curve.length[i], curve.u_eps[i], curve.u_tan_delta[i]) for i in (100, 250)]
    for length, u_eps, u_tan_delta in (*promised, (first.length, first.u_eps, first.u_tan_delta)):
        scans = bench.scans(pieces(31.6, 0.017, length), KRS5[1])
        result = invert(scans, bench.fixture(), Options(eps_near=31.6, eps_max=35))
        assert result.u_eps == pytest.approx(u_eps, rel=0.1)
        assert result.u_tan_delta == pytest.approx(u_tan_delta, rel=0.3)


def test_the_short_is_slid_evenly_over_half_a_guide_wavelength():
    bench, plan = planned(ALUMINA)
    turned = 2 * bench.medium(10e9)[0].imag * np.array([0, *plan.short_backings])
    assert np.degrees(turned) == pytest.approx([0, 72, 144, 216, 288], rel=0.03)


def test_the_manual_has_the_planners_table_of_methods():
    page = (ROOT / "docs" / "choosing.md").read_text(encoding="utf-8")
    rows = [line.split(" | ")[2:] for line in page.splitlines() if line.startswith("| [")]
    for (band, loss, u_eps, u_loss), each in zip(rows, TYPICAL.values(), strict=True):
        assert band == f"{each.band[0] / 1e9:g} to {each.band[1] / 1e9:g}"
        most = f", to ε″ = {each.most_loss:g}" * (each.most_loss < np.inf)
        assert loss == f"From {2 * each.floor:.5f}".rstrip("0") + most
        assert u_eps == f"{100 * each.u_eps:g} %" + " and the gap" * each.fills_line
        assert u_loss == f"{each.floor:.5f}".rstrip("0") + f" and {100 * each.share:g} % |"


@pytest.mark.parametrize(
    ("case", "off"), [(KRS5, -0.043), (ALUMINA, -0.05), (ABSORBER, 0.031)], ids=str
)
def test_the_plan_survives_another_permittivity_and_missed_cuts(case, off):
    (bench, plan), (_, frequencies, eps, tan_delta, _) = planned(case), case
    random, real = np.random.default_rng(3), eps * (1 + off)
    cuts = plan.lengths + np.sign(off) * 20e-6 * (-1) ** np.arange(len(plan.lengths))
    samples = [
        Sample(f"s{i}", cut, real * (1 - 1j * tan_delta), true_length=cut + random.normal(0, 2e-6))
        for i, cut in enumerate(cuts)
    ]
    result = invert(bench.scans(samples, frequencies), bench.fixture())
    assert not result.ambiguous
    assert result.eps == pytest.approx(real, abs=4 * plan.worst_u_eps)
    assert result.u_eps < 1.2 * plan.worst_u_eps
    assert result.u_tan_delta < 1.2 * plan.worst_u_tan_delta
    for sample, promised in zip(samples, plan.samples, strict=True):
        size = abs(bench.face(frequencies[0], sample)[0])
        assert 0.9 * promised.vswr_low < (1 + size) / (1 - size) < 1.1 * promised.vswr_high


@pytest.mark.parametrize(
    "stated",
    [
        Uncertainties(length=20e-6, offset=10e-6, guide=30e-6, frequency=20e6, scale=2e-3),
        Uncertainties(position=100e-6, vswr=0.1, detector=0.1, walls=0.3),
        Uncertainties(gap=10e-6),
    ],
)
def test_hand_readings_have_the_inversions_budget(stated):
    _, frequencies, eps, tan_delta, _ = FR4
    bench, plan = planned(FR4, readings="hand", uncertainties=stated, longest=0.03, eps_max=30)
    readings = bench.hand(pieces(eps, tan_delta, *plan.lengths), frequencies)
    result = invert(readings, bench.fixture(), Options(uncertainties=stated, eps_max=30))
    assert result.u_eps == pytest.approx(plan.u_eps, rel=0.25)
    assert result.u_tan_delta == pytest.approx(plan.u_tan_delta, rel=0.25)
    assert plan.budget[0].source in [line.source for line in result.budget[:2]]
    assert np.linalg.norm([line.u_eps for line in plan.budget]) == pytest.approx(plan.u_eps, 1e-3)


def test_the_plan_beats_lengths_taken_at_random():
    bench, plan = planned(
        FR4, readings="hand", eps_tolerance=0, length_tolerance=0, longest=0.02, eps_max=10
    )
    (_, frequencies, eps, tan_delta, _), random = FR4, np.random.default_rng(0)
    products = []
    for lengths in (plan.lengths, *random.uniform(5e-3, 20e-3, (4, 2))):
        readings = bench.hand(pieces(eps, tan_delta, *lengths), frequencies)
        result = invert(readings, bench.fixture(), Options(eps_near=eps, eps_max=10))
        products.append(result.u_eps * result.u_tan_delta)
    assert np.argmin(products) == 0


def test_one_sample_at_one_frequency_leaves_the_branches_that_the_inversion_finds():
    bench, plan = planned(GLASS, samples=1, shortest=4e-3)
    result = invert(bench.hand(pieces(6.0, 0.008, *plan.lengths), GLASS[1]), bench.fixture())
    assert not plan.single_branch
    listed = sorted(eps for eps in (6.0, *plan.rivals) if eps >= 1)
    # The inversion leaves out the highest, which are too improbable.
    assert listed[:20] == pytest.approx([x.eps for x in result.candidates[:20]], 1e-3)
    assert "`eps_near=6`" in plan.warnings[0]


def test_one_sample_is_enough_over_a_band():
    case = ("WR90", (8.5e9, 10e9, 12e9), 4.4, 0.02, "wafer")
    bench, plan = planned(case, samples=1)
    result = invert(bench.scans(pieces(4.4, 0.02, *plan.lengths), case[1]), bench.fixture())
    assert plan.single_branch
    assert result.eps == pytest.approx(4.4, rel=1e-3)


@pytest.mark.parametrize(("eps", "ratio_db"), [(2.1, 8.9), (32, 34.3)])
def test_peaks_and_valleys_follow_equations_24_to_26(eps, ratio_db):
    tan_delta, free = 1e-4, 299_792_458 / 94.75e9
    p = (free / 5.08e-3) ** 2
    filled = free / np.sqrt(eps - p)
    fixture = Fixture(Guide.named("WR10"), mount="wafer", walls="perfect")
    options = PlanOptions(samples=1, shortest=5.1 * filled, longest=6.4 * filled, eps_max=40)
    plan = plan_samples(Material(eps, tan_delta), 94.75e9, fixture, options)
    s, quarters = 1 / plan.curve.vswr, 4 * plan.curve.length / filled
    (peaks,), (valleys,) = argrelmax(s), argrelmin(s)
    assert plan.filled_wavelength == pytest.approx(filled)
    assert quarters[peaks] == pytest.approx([21, 23, 25], abs=0.05)
    assert quarters[valleys] == pytest.approx([22, 24], abs=0.05)
    eq_24 = np.array([21, 23, 25]) * np.pi / 4 * eps * tan_delta / np.sqrt((eps - p) * (1 - p))
    eq_25 = np.array([11, 12]) * np.pi / 2 * eps * tan_delta * np.sqrt(1 - p) / (eps - p) ** 1.5
    assert s[peaks] == pytest.approx(eq_24, rel=3e-3)
    assert s[valleys] == pytest.approx(eq_25, rel=3e-3)
    assert 20 * np.log10(s[peaks[1]] / s[valleys].mean()) == pytest.approx(ratio_db, abs=0.06)


def test_a_well_known_material_is_cut_near_odd_quarter_waves():
    _, plan = planned(ALUMINA, readings="hand", eps_tolerance=0.002, eps_max=20)
    assert [x.quarter_waves % 2 for x in plan.samples] == pytest.approx([1, 1], abs=0.15)


def test_the_lengths_and_the_vswr_keep_to_their_limits():
    _, plan = planned(ABSORBER, samples=3, shortest=1e-3, longest=6e-3, vswr_min=3, vswr_max=8)
    assert len(set(plan.lengths)) == 3
    assert all(1e-3 <= length <= 6e-3 for length in plan.lengths)
    assert all(3 <= x.vswr_low <= x.vswr <= x.vswr_high <= 8 for x in plan.samples)
    assert not plan.warnings


@pytest.mark.parametrize(
    ("material", "options", "expected"),
    [
        (Material(2.05, 2e-4), {}, "too little loss"),
        (Material(2.05, 0.0), {}, "will not be resolved"),
        (Material(50, 30), {}, "reflects like a metal"),
        (Material(1.02, 0.15), {"shortest": 0.15, "longest": 0.2}, "too well"),
        (Material(4, 0.01), {"longest": 1e-3}, "field's null"),
        (Material(20, 1), {"shortest": 0.01, "longest": 0.02}, "opaque"),
        (Material(4, 0.02), {"vswr_min": 3, "vswr_max": 3.01}, "whole of the tolerances"),
        (Material(9, 0.01), {"eps_max": 100}, "costs much"),
        (Material(38, 0.002), {}, "air gap resonates"),
        (Material(4, 0.02), {"uncertainties": Uncertainties(s=0.01)}, "no use of `u_s`"),
    ],
)
def test_it_says_what_no_length_achieves_and_gives_the_best(material, options, expected):
    options = {"samples": 1, "eps_max": 1.1 * material.eps, **options}
    plan = plan_samples(material, 10e9, X_BAND, PlanOptions(**options))
    assert expected in " ".join(plan.warnings)
    assert np.isfinite([*plan.lengths, plan.u_eps, plan.worst_u_tan_delta]).all()


@pytest.mark.parametrize(
    ("material", "frequency", "fixture", "message"),
    [
        (Material(99), 10e9, X_BAND, "Raise `eps_max`"),
        (Material(4, mu=2), 10e9, X_BAND, "μ = 1"),
        (Material(4), 5e9, X_BAND, "below the cutoff"),
        (Material(4), [], X_BAND, "one frequency"),
        (Material(4), 10e9, Fixture(X_BAND.guide), "mount"),
        (Material(4), 10e9, Fixture(resonator="cylinder:23x10mm"), "shorted line"),
        (Material(4), 10e9, Fixture(X_BAND.guide, mount="wafer", gap=1e-5), "fill the guide"),
    ],
)
def test_refuses_what_it_cannot_plan(material, frequency, fixture, message):
    with pytest.raises(InputError, match=message):
        plan_samples(material, frequency, fixture)
