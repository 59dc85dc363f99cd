"""Slips that a sheet shows by itself. In WR-90, λg is 48.63 mm at 9 GHz and 44.04 mm at 9.45."""

import numpy as np
import pytest

from tandelta.analysis import HandReadings, Load, Scan, Uncertainties, reflections
from tandelta.models import Guide

WR90 = Guide.named("WR90")


def load(name, *, frequency=9.45e9, spacing=22.02, vswr=(), widths=()):
    minima = (0.05, 0.05 + spacing / 1e3, 0.05 + spacing / 500)
    where = Load(sample=name, frequency=frequency)
    return HandReadings(where, minima, vswr, tuple(width / 1e3 for width in widths))


def warnings(*records, guide=WR90, **given):
    found = reflections(records, guide, uncertainties=Uncertainties(**given))
    return " ".join(warning for each in found for warning in each.warnings)


def test_minima_that_contradict_the_frequency_give_their_own():
    assert "9.000 GHz in WR90, not 8.5 GHz" in warnings(
        load("short", frequency=8.5e9, spacing=24.315)
    )


def test_a_scan_contradicts_the_frequency_too():
    position = np.linspace(0, 0.06, 61)
    level = np.sin(2 * np.pi * (position + 0.004) / 0.04863) ** 2 + 1e-4
    assert "9.000 GHz" in warnings(Scan(Load(sample="short", frequency=8.5e9), position, level))


def test_the_guide_that_would_fit_is_named():
    assert "would fit WR90" in warnings(load("short"), guide=Guide.named("WR112"))


def test_with_no_guide_only_a_slow_wave_contradicts():
    assert not warnings(load("short", spacing=30), guide=None)
    assert "in free space" in warnings(load("short", spacing=12), guide=None)


def test_an_ordinary_or_a_stated_detuning_passes():
    assert not warnings(load("short", spacing=22.02 * 1.005))
    assert warnings(load("short", spacing=22.02 * 1.02))
    assert not warnings(load("short", spacing=22.02 * 1.02), frequency=1e8)


@pytest.mark.parametrize(
    ("depths", "said"),
    [
        ({"widths": (0.33, 3.3)}, "differ tenfold"),
        ({"widths": (0.33, 3.3, 0.34)}, "agree with 0.33 mm in place of 3.3 mm. "),
        ({"vswr": (1.5, 14.8, 15.2)}, "agree with VSWR 15 in place of VSWR 1.5. "),
        # λg/(πS) is 0.33 mm for a VSWR of 42.
        ({"vswr": (4.2,), "widths": (0.33,)}, "VSWR 42 in place of VSWR 4.2"),
    ],
)
def test_a_depth_out_by_ten_is_named_with_what_would_fit(depths, said):
    assert said in warnings(load("short"), load("A", **depths))


def test_no_load_is_sharper_than_the_short():
    assert "than a short" in warnings(load("short", widths=(0.3,)), load("A", widths=(0.05,)))


def test_depths_that_agree_pass():
    short = load("short", widths=(0.01, 0.04))
    assert not warnings(short, load("A", vswr=(40, 47), widths=(0.33,)))
