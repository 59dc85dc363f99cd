"""Fits of frequency and Q, on circuits of known Q and on NPL's measurements."""

from dataclasses import replace

import numpy as np
import pytest

from support.data import measured
from support.resonators import codes, sweep_of
from tandelta.analysis import NetworkSweep, fit_resonances, read_records
from tandelta.models import InputError
from tandelta.simulators.resonators.bench import Couplers, Ringing

MODE = Ringing(10e9, 8000)
WEAK = Couplers(external_q=(2e5, 2e5), noise=1e-4)


@pytest.mark.parametrize(
    ("name", "kind", "thru", "gigahertz", "loaded", "unloaded"),
    [
        ("Figure6b", "transmission", 0.874, 3.987848, 7454, 7546),
        ("Table6c27", "reflection", None, 3.652938, 708, 862),
        ("Figure23", "transmission", 0.949, 9.760152, 4744, 4772),
        ("Figure27", "notch", None, 6.072256, 56020, 1.85e6),
    ],
)
def test_npl_resonances(name, kind, thru, gigahertz, loaded, unloaded):
    (sweep,) = read_records(measured(f"npl-q/{name}.txt"), columns="GHz,RI")
    (fit,) = fit_resonances(sweep, kind, thru=thru)
    assert fit.frequency == pytest.approx(gigahertz * 1e9, rel=0.01 / loaded)
    assert (fit.q_loaded, fit.q_unloaded) == pytest.approx((loaded, unloaded), rel=0.01)
    assert not fit.findings


@pytest.mark.parametrize("phase", [True, False])
@pytest.mark.parametrize(
    ("kind", "external"),
    [
        ("transmission", 4e4),
        ("reflection", 5e4),
        ("reflection", 3e3),
        ("notch", 2e3),
        ("notch", 5e4),
    ],
)
def test_the_unloaded_q_is_free_of_coupling_and_cables(kind, external, phase):
    couplers = Couplers(kind=kind, external_q=(external,) * 2, thru=0.7, delay=12e-9, noise=3e-4)
    coupling = "over" if kind == "reflection" and external < MODE.q else "under"
    (fit,) = fit_resonances(sweep_of(couplers, [MODE], phase=phase), thru=0.7, coupling=coupling)
    assert fit.type == kind
    assert abs(fit.q_unloaded - MODE.q) < min(3 * fit.u_q_unloaded, 0.01 * MODE.q)
    assert abs(fit.frequency - MODE.frequency) < 3 * fit.u_frequency
    assert fit.q_loaded == pytest.approx(couplers.loaded_q(MODE), rel=0.01)


def test_a_reflection_without_phase_names_the_other_q():
    sweep = sweep_of(Couplers(kind="reflection", external_q=(4e3, 4e3)), [MODE], phase=False)
    (fit,) = fit_resonances(sweep)
    assert fit.q_unloaded == pytest.approx(4000, rel=1e-3)
    assert "would be 8000" in fit.findings[0].message


def test_the_uncertainty_is_the_scatter_of_repeats():
    fits = [
        fit_resonances(sweep_of(replace(WEAK, noise=2e-3), [MODE], seed=n))[0] for n in range(16)
    ]
    scores = [(fit.q_loaded - WEAK.loaded_q(MODE)) / fit.u_q_loaded for fit in fits]
    assert 0.4 < np.sqrt(np.mean(np.square(scores))) < 1.3


def test_several_resonances_in_one_sweep():
    modes = [Ringing(9.96e9, 5000), MODE, Ringing(10.05e9, 2000)]
    fits = fit_resonances(sweep_of(WEAK, modes, np.linspace(9.9e9, 10.1e9, 2001)), thru=1)
    assert [fit.q_unloaded for fit in fits] == pytest.approx([5000, 8000, 2000], rel=0.02)
    assert not any(fit.findings for fit in fits)


@pytest.mark.parametrize("widths", [0.5, 1.6])
def test_overlapping_resonances_are_parted_and_named(widths):
    other = Ringing(MODE.frequency * (1 + widths / MODE.q), 6000)
    couplers = Couplers(external_q=(4e6, 4e6), noise=3e-6)
    fits = fit_resonances(sweep_of(couplers, [MODE, other]))
    assert [fit.q_unloaded for fit in fits] == pytest.approx([8000, 6000], rel=0.03)
    assert all("resonances-overlap" in codes(fit) for fit in fits)


@pytest.mark.parametrize(
    ("widths", "code"),
    [(np.linspace(-40, 41, 101), "undersampled"), (np.linspace(-0.35, 4, 201), "truncated")],
)
def test_a_poor_sweep_is_named(widths, code):
    (fit,) = fit_resonances(sweep_of(WEAK, [MODE], MODE.frequency * (1 + widths / MODE.q)))
    assert f"resonance-{code}" in codes(fit)
    assert fit.q_unloaded == pytest.approx(MODE.q, rel=0.05)


def test_an_echos_ripple_is_no_resonance():
    couplers = Couplers(
        kind="notch", external_q=(2e4, 2e4), echo=0.02, echo_delay=30e-9, noise=1e-4
    )
    (fit,) = fit_resonances(sweep_of(couplers, [MODE], np.linspace(9.9e9, 10.1e9, 2001)))
    assert fit.q_unloaded == pytest.approx(MODE.q, rel=0.02)


@pytest.mark.parametrize(
    ("sweep", "how", "words"),
    [
        (sweep_of(WEAK, [MODE], np.linspace(8e9, 8.001e9, 201)), {}, "No resonance"),
        (NetworkSweep("flat", np.arange(1, 51), np.full((50, 1, 1), 0.5j)), {}, "No resonance"),
        (sweep_of(WEAK, [MODE], np.linspace(9e9, 11e9, 5)), {}, "at least 10"),
        (sweep_of(WEAK, [MODE]), {"type": "notch"}, "are peaks"),
        (sweep_of(WEAK, [MODE]), {"thru": 0.01}, "too large for a passive"),
        (sweep_of(WEAK, [MODE]), {"thru": -1}, "above zero"),
        (sweep_of(WEAK, [MODE]), {"type": "dip"}, "Unknown type"),
    ],
)
def test_refusals(sweep, how, words):
    with pytest.raises(InputError, match=words):
        fit_resonances(sweep, **how)
