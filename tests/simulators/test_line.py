import cmath
import math

import numpy as np
import pytest

from support.data import SCANS, csv_rows, reference
from tandelta.simulators import Setup, VirtualBench

GUIDES = {
    "WR10": {"width": 2.54e-3, "height": 1.27e-3},
    "WR90": {"width": 22.86e-3, "height": 10.16e-3},
}
IDEAL = {"conductivity": math.inf, "detector_law": 2, "probe_admittance": 0, "readout": "34401a"}
POSITIONS = np.linspace(0, 4e-3, 17)


def pattern(setup, frequency=94.75e9, positions=POSITIONS, **load):
    sim = VirtualBench(setup)
    return np.array([sim.true_voltage(x, frequency=frequency, **load) for x in positions])


def beta(frequency, width=2.54e-3):
    return math.sqrt((math.tau * frequency / 299792458) ** 2 - (math.pi / width) ** 2)


@pytest.mark.parametrize(("scale", "sign"), [("toward-source", 1), ("toward-short", -1)])
def test_a_perfect_short_gives_a_sine_squared(scale, sign):
    expected = 4e-3 * (2 * np.sin(beta(94.75e9) * (0.05 + sign * POSITIONS))) ** 2
    assert pattern(Setup(scale=scale, **IDEAL)) == pytest.approx(expected, rel=1e-6)


def test_samples_reflect_as_in_the_reference_table():
    rows = [row for row in reference("shorted") if row["wall_S_per_m"] == math.inf]
    assert len(rows) == 12
    for row in rows:
        guide, frequency = GUIDES[row["guide"]], row["frequency_GHz"] * 1e9
        setup = Setup(eps=row["eps"], tan_delta=row["tan_delta"], **guide, **IDEAL)
        turn = np.exp(-2j * beta(frequency, guide["width"]) * (0.05 + POSITIONS))
        expected = 4e-3 * abs(1 + complex(row["s11_re"], row["s11_im"]) * turn) ** 2
        found = pattern(setup, frequency, length=row["length_mm"] * 1e-3)
        assert found == pytest.approx(expected, abs=1e-8)


def test_an_insert_of_air_changes_nothing():
    setup = Setup(eps=1, tan_delta=0, mount="insert")
    assert pattern(setup, length=1.3e-3) == pytest.approx(pattern(setup), rel=1e-9)
    backed = pattern(setup, length=1.3e-3, backing=0.4e-3)
    assert backed == pytest.approx(pattern(Setup(line_length=0.0504)), rel=1e-9)


def test_a_wafer_of_air_moves_the_short_back():
    moved = pattern(Setup(line_length=0.0517))
    found = pattern(Setup(eps=1, tan_delta=0), length=1.3e-3, backing=0.4e-3)
    assert found == pytest.approx(moved, rel=1e-9)


def test_the_depth_of_a_minimum_is_the_textbook_wall_loss():
    frequency, a, b, sigma, eta = 94.75e9, 2.54e-3, 1.27e-3, 2e7, 376.730313
    ratio = beta(frequency) / (math.tau * frequency / 299792458)
    resistance = cmath.sqrt(2j * math.pi * frequency * 4e-7 * math.pi / sigma).real
    alpha = resistance * (1 + 2 * b / a * (1 - ratio**2)) / (eta * b * ratio)
    positions = np.linspace(0, math.pi / beta(frequency), 4001)
    voltage = pattern(Setup(**IDEAL | {"conductivity": sigma}), positions=positions)
    expected = alpha * (0.05 + positions[voltage.argmin()]) + resistance * ratio / eta
    assert math.sqrt(voltage.min() / voltage.max()) == pytest.approx(expected, rel=3e-3)


def test_probe_and_detector_match_a_synthetic_scan_made_elsewhere():
    rows = [row for row in csv_rows(SCANS / "krs5.csv") if row["frequency_GHz"] == 94.75]
    # The line's length was fitted; all else is as the data's README gives it.
    sim = VirtualBench(Setup(conductivity=2e7, line_length=48.4595e-3))
    ratios = []
    for row in rows:
        length = row["length_mm"] and row["length_mm"] / 1e3
        truth = sim.true_voltage(row["position_mm"] / 1e3, frequency=94.75e9, length=length)
        ratios.append(row["voltage_V"] / truth)
    assert np.std(np.log(ratios)) == pytest.approx(0.003, rel=0.2)  # the scan's own noise
