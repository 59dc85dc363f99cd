"""The fitted model is the readings plus a scaled misfit, so a wrong scale or sign shows here."""

from dataclasses import replace

import numpy as np
import pytest

from support import networks
from support.synthetic import Bench, pieces
from tandelta.analysis import Fixture, Options, Resonance, Uncertainties
from tandelta.analysis.inversion import measurement_of
from tandelta.analysis.methods.comparison import compare
from tandelta.models import Guide

EXACT = Options(assume="ideal", uncertainties=Uncertainties(length=0, diameter=0, offset=0))
WR90, BAND = Guide.named("WR90"), np.linspace(8.5e9, 12e9, 61)


def compared(records, fixture, eps):
    return compare(measurement_of(records, fixture, EXACT), EXACT, eps)


def joined(found, quantity, part):
    return np.hstack([getattr(x, part) for x in found.series if x.quantity == quantity])


def test_a_sweep_s_model_is_the_noiseless_network_and_its_band_holds_the_noise():
    clean, noisy = (networks.sweep(WR90, BAND, 4 - 0.1j, 6e-3, noise=x) for x in (0, 3e-3))
    found = compared([noisy], Fixture(WR90, walls="perfect"), 4)
    (locus,) = found.loci
    assert abs(locus.model - clean.s[:, 0, 0]).max() < 1.5e-3 < abs(locus.model - locus.read).max()
    model, read, u = (joined(found, "Im S21 at the faces", x) for x in ("model", "read", "u"))
    assert model == pytest.approx(clean.s[:, 1, 0].imag, abs=1.5e-3)
    assert 0.5 < np.std((read - model) / u) < 1.3


def test_the_model_of_powers_is_the_noiseless_curve():
    lengths = np.linspace(2e-3, 14e-3, 25)
    clean, noisy = (networks.powers(WR90, 10e9, 4 - 0.1j, lengths, noise=x) for x in (0, 0.01))
    (series,) = compared([noisy], Fixture(WR90, walls="perfect"), 4).series
    assert (series.against, series.x[0]) == ("Sample length (mm)", pytest.approx(2))
    assert np.std(series.model - clean.power) < np.std(series.read - clean.power) / 2


def test_twin_loads_that_read_differently_have_one_model():
    bench = Bench(mount="insert")
    short, first, other = bench.hand(pieces(4, 0.05, 5e-3, 7e-3), [10e9])
    moved = {"minima": [x + 2e-5 for x in first.minima], "vswr": [x * 1.02 for x in first.vswr]}
    twin = replace(first, load=replace(first.load, sample="twin"), **moved)
    found = compared([short, first, twin, other], bench.fixture(), 4)
    for quantity in ("|Γ|", "Phase of Γ (°)"):
        read, model = (joined(found, quantity, part) for part in ("read", "model"))
        assert abs(model[1] - model[0]) < 0.02 * abs(read[1] - read[0])
    # A minimum 20 µm further from the load is 4π × 20 µm/λg more phase.
    assert read[1] - read[0] == pytest.approx(720 * 0.02 / 39.7, rel=0.02)


def test_twin_rods_that_read_differently_have_one_model():
    records = [
        Resonance("empty", 2.549834e9, 11000),
        Resonance("one", 2.53430e9, 8000, diameter=5e-3),
        Resonance("twin", 2.53431e9, 8100, diameter=5e-3),
    ]
    found = compared(records, Fixture(resonator="cylinder:90x30mm"), 2)
    assert joined(found, "Frequency shift (MHz)", "read") == pytest.approx([-15.534, -15.524])
    for quantity in ("Frequency shift (MHz)", "1000 / unloaded Q"):
        read, model = (joined(found, quantity, part) for part in ("read", "model"))
        assert abs(model[1] - model[0]) < 0.05 * abs(read[1] - read[0])
