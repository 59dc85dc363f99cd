"""Rods and slabs from the reference tables, which were computed apart from the package."""

from dataclasses import replace

import numpy as np
import pytest

from support.data import reference
from support.resonators import codes, readings_of, sweep_of
from tandelta.analysis import Fixture, Options, Resonance, invert
from tandelta.models import InputError
from tandelta.simulators.resonators.bench import Couplers, Ringing, ringing
from tandelta.simulators.resonators.cylinder import CylinderCavity
from tandelta.simulators.resonators.mirrors import Mirrors

RODS, SLABS = reference("cavity"), reference("open-resonator")
QUARTZ, PTFE_IN_BOX, THICK_ALUMINA = RODS[2], RODS[10], SLABS[6]


@pytest.mark.parametrize("row", RODS)
def test_every_rod(row):
    result = invert(*readings_of(row))
    assert result.eps == pytest.approx(row["eps"], rel=5e-5)
    assert result.tan_delta == pytest.approx(row["tan_delta"], rel=1e-3)
    (by_hand,) = result.perturbation
    assert by_hand.eps == pytest.approx(row["eps_perturbation"], rel=1e-6)
    assert by_hand.tan_delta == pytest.approx(row["tan_delta_perturbation"], rel=1e-4)
    assert not result.warnings


@pytest.mark.parametrize("row", SLABS)
def test_every_slab(row):
    result = invert(*readings_of(row), Options(eps_near=1.1 * row["eps"], eps_max=30))
    assert result.eps == pytest.approx(row["eps"], rel=3e-3 if row["thickness_mm"] < 0.2 else 5e-4)
    assert result.tan_delta == pytest.approx(row["tan_delta"], rel=0.01)
    assert len(result.points[0].branches) == row["branches_to_eps_30"]


def test_one_slab_lists_every_branch_and_a_second_decides():
    records, fixture = readings_of(THICK_ALUMINA)
    tie = invert(records, fixture, Options(eps_max=30))
    branches = [1.10, 2.46, 4.36, 6.81, 9.80, 13.34, 17.42, 22.04, 27.21]
    assert tie.ambiguous
    assert [each.eps for each in tie.candidates] == pytest.approx(branches, abs=0.006)
    second = replace(readings_of(SLABS[5])[0][1], sample="B")
    assert invert([*records, second], fixture).eps == pytest.approx(9.8, rel=3e-4)


def test_the_size_is_refitted_to_the_empty_resonance():
    records, _ = readings_of(QUARTZ)
    result = invert(records, Fixture(resonator="cylinder:97x40mm"))
    assert result.eps == pytest.approx(3.8, rel=1e-5)
    assert "resonator-size" in codes(result)


def test_a_second_empty_order_pins_a_badly_measured_spacing():
    empty, slab = ringing(Mirrors(0.12, 0.072, 45), 1.3e-3, 3.8 - 0.002j, 1.5e5)
    above = ringing(Mirrors(0.12, 0.072, 46), 1.3e-3, 1.0, 1.5e5)[0]
    records = [Resonance("empty", empty.frequency, empty.q)]
    records.append(Resonance("A", slab.frequency, slab.q, length=1.3e-3))
    fixture, options = Fixture(resonator="open:120mm,73mm", walls="perfect"), Options(eps_near=4)
    rough = invert(records, fixture, options)
    pinned = invert([*records, Resonance("empty", above.frequency, above.q)], fixture, options)
    assert 1e-3 < abs(rough.eps - 3.8) < 2 * rough.u_eps
    assert pinned.eps == pytest.approx(3.8, rel=1e-4)


def test_holes_are_corrected_when_stated_and_allowed_for_when_not():
    empty, rod = ringing(CylinderCavity(0.0936, 0.04, 5e-3), 5e-3, 3.8 - 0.004j, 13000)
    records = [Resonance("empty", empty.frequency, empty.q)]
    records.append(Resonance("A", rod.frequency, rod.q, diameter=5e-3))
    unstated = invert(records, Fixture(resonator="cylinder:93.6x40mm"))
    stated = invert(records, Fixture(resonator="cylinder:93.6x40mm", holes="5mm"))
    assert 0.07 < 3.8 - unstated.eps < 2 * unstated.u_eps
    assert "holes-effect" in codes(unstated)
    assert stated.eps == pytest.approx(3.8, rel=1e-3)
    assert stated.u_eps < unstated.u_eps / 4


def test_without_q_the_loss_is_unknown():
    records, fixture = readings_of(QUARTZ)
    result = invert([replace(each, q=None) for each in records], fixture)
    assert (result.eps, result.tan_delta) == (pytest.approx(3.8, rel=1e-5), None)


def test_a_q_above_the_walls_own_is_named():
    (empty, rod), fixture = readings_of(QUARTZ)
    assert "q-too-high" in codes(invert([empty, replace(rod, q=1.15 * empty.q)], fixture))
    assert "q-too-high" not in codes(invert([empty, replace(rod, q=1.03 * empty.q)], fixture))


def test_a_beam_of_few_half_waves_is_doubted():
    empty, slab = ringing(Mirrors(0.12, 0.072, 4), 3e-3, 2.05 - 0.002j, 3e4)
    records = [Resonance("empty", empty.frequency, empty.q)]
    records.append(Resonance("A", slab.frequency, slab.q, length=3e-3))
    assert "beam-narrow" in codes(invert(records, Fixture(resonator="open:120mm,72mm")))


def test_repeated_empty_readings_measure_the_drift():
    (empty, rod), fixture = readings_of(RODS[0])
    twice = [replace(empty, frequency=empty.frequency * (1 + x)) for x in (-4e-5, 4e-5)]
    steady, drifting = (invert([*each, rod], fixture) for each in ([empty], twice))
    assert drifting.eps == pytest.approx(steady.eps)
    assert drifting.u_eps > 3 * steady.u_eps


def test_sweeps_with_other_modes_in_them():
    (empty, rod), fixture = readings_of(PTFE_IN_BOX)
    couplers, frequency = Couplers(external_q=(1e5, 1e5), noise=1e-5), np.linspace(8e9, 9.9e9, 9501)
    even = Ringing(8.1e9, 6000)
    sweeps = [
        sweep_of(couplers, [even, Ringing(each.frequency, each.q)], frequency, empty=each.empty)
        for each in (empty, rod)
    ]
    result = invert(sweeps, replace(fixture, diameters="3mm", thru=1))
    assert result.eps == pytest.approx(2.05, rel=1e-4)
    assert result.tan_delta == pytest.approx(2e-4, rel=0.05)
    assert "resonance-chosen" in codes(result)


@pytest.mark.parametrize(
    ("rod", "fixture", "words"),
    [
        ({"frequency": 9.9e9}, {}, "lowers the frequency"),
        ({"frequency": 8.1018e9}, {}, "TE102"),
        ({"diameter": None}, {}, "diameter of 'A' is not known"),
        ({"diameter": 0.03}, {}, "Check its unit"),
        ({"length": 0.005}, {}, "reach both lids"),
        ({}, {"holes": "1.5mm"}, "not the radius"),
        ({}, {"resonator": "box:22.86x10.16x84mm"}, "even order"),
        ({}, {"resonator": "cylinder:12x10mm"}, "not the radius"),
        ({}, {"resonator": "cylinder:24x10m"}, "Check the units"),
        ({}, {"resonator": "open:88mm,150mm"}, "hold no beam"),
        ({}, {"resonator": "cylinder:90mm"}, "a diameter and a height"),
        ({}, {"resonator": None, "guide": "WR90"}, "needs `resonator`"),
        ({}, {"guide": "WR90"}, "not both"),
        ({}, {"gap": "5um"}, "`gap` is not for"),
    ],
)
def test_refusals(rod, fixture, words):
    (empty, loaded), stated = readings_of(PTFE_IN_BOX)
    with pytest.raises(InputError, match=words):
        invert([empty, replace(loaded, **rod)], replace(stated, **fixture))
