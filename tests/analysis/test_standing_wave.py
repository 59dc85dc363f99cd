import math
from dataclasses import replace

import numpy as np
import pytest

from support.data import measured
from support.synthetic import Bench, pieces
from tandelta.analysis import HandReadings, Load, Scan
from tandelta.analysis.reflection import Reflection
from tandelta.analysis.serialization import from_json, to_json
from tandelta.analysis.standing_wave import fit_pattern, reflections
from tandelta.models import Guide, InputError

BENCH, WR90, F = Bench(), Guide.named("WR90"), 10e9
SAMPLES = pieces(4.0, 0.02, 11e-3)
SHORT, LOAD = Load(sample="short", frequency=F), Load(sample="load", frequency=F)


def read(bench, records):
    fixture = bench.fixture()
    return reflections(records, fixture.guide, scale=fixture.scale, walls=fixture.walls)


def truth(bench):
    return -bench.at_zero(F, SAMPLES[0])[1] / bench.at_zero(F, None)[1]


def assert_within_uncertainty(found, bench):
    assert abs(abs(found.gamma) - abs(truth(bench))) < 3.5 * found.u_magnitude < 0.1
    assert abs(np.angle(found.gamma / truth(bench))) < 3.5 * found.u_phase < 0.03


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"gain": -2e-3, "offset": 3e-4},
        {"scale": "toward-short", "mount": "insert"},
        {"law": 1.0, "probe": 0.1 - 0.15j},
        {"points": 14, "wavelengths": 0.7},
        {"floor": 3e-6},
        {"drift": 0.5},
    ],
)
def test_scans_give_the_reflection(changes):
    bench = replace(BENCH, **changes)
    assert_within_uncertainty(read(bench, bench.scans(SAMPLES, [F]))[1], bench)


def test_noiseless_scans_give_the_detector_and_probe():
    bench = replace(BENCH, noise=0, floor=0, offset=2e-5)
    _, found = read(bench, bench.scans(SAMPLES, [F]))
    pattern = found.pattern
    assert found.gamma == pytest.approx(truth(bench), abs=2e-5)
    assert pattern.detector_law == pytest.approx(bench.law, abs=1e-4)
    assert pattern.offset == pytest.approx(bench.offset, rel=1e-3)
    assert complex(pattern.conductance, pattern.susceptance) == pytest.approx(bench.probe, abs=1e-5)


def test_the_noise_is_estimated_and_survives_json():
    bench = replace(BENCH, points=400, floor=2e-6)
    scans = bench.scans(SAMPLES, [F])
    found = from_json(Reflection, to_json(read(bench, scans)[1]))
    assert found.pattern.noise_fraction == pytest.approx(bench.noise, rel=0.15)
    assert found.pattern.noise_floor == pytest.approx(bench.floor, rel=0.3)
    residuals = found.pattern.residuals(scans[1].position, scans[1].voltage)
    assert np.std(residuals) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("value", [0.0, 0.02, 9.9e37])
def test_outliers_are_found_and_left_out(value):
    short, sample = BENCH.scans(SAMPLES, [F])
    voltage = sample.voltage.copy()
    voltage[[5, 30, 44]] = value
    _, found = read(BENCH, [short, replace(sample, voltage=voltage)])
    assert found.pattern.outliers == (5, 30, 44)
    assert "left out" in found.warnings[0]
    assert_within_uncertainty(found, BENCH)


def test_order_does_not_matter_and_copies_add_little():
    scans = BENCH.scans(SAMPLES, [F])
    order = np.random.default_rng(0).permutation(BENCH.points)
    plain, shuffled, copied = (
        read(BENCH, [Scan(s.load, s.position[rows], s.voltage[rows]) for s in scans])[1]
        for rows in (slice(None), order, np.tile(order, 9))
    )
    assert shuffled.gamma == pytest.approx(plain.gamma, abs=1e-9)
    assert copied.u_phase > 0.8 * plain.u_phase


def test_quantised_readings():
    clean = replace(BENCH, noise=0, floor=0).scans(SAMPLES, [F])
    scans = [replace(s, voltage=np.round(s.voltage / 2e-5) * 2e-5) for s in clean]
    assert_within_uncertainty(read(BENCH, scans)[1], BENCH)


def test_minima_in_the_noise_are_flagged():
    bench = replace(BENCH, floor=1e-4)
    _, found = read(bench, bench.scans(pieces(2.0, 1e-4, 5e-3), [F]))
    assert "beyond what the bench resolves" in found.warnings[0]
    assert 1 - abs(found.gamma) < 3 * found.u_magnitude < 0.3


def test_the_line_loss_shows_a_wrong_scale_direction():
    bench = Bench(guide="WR10", distance=0.05, noise=1e-3)
    scans = bench.scans(pieces(31.6, 0.017, 0.942e-3), [94.75e9])
    assert not read(bench, scans)[0].warnings
    assert "scale=toward-source" in read(replace(bench, scale="toward-short"), scans)[0].warnings[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"gain": 0, "floor": 0}, "is flat"),
        ({"gain": 0}, "no standing wave"),
        ({"wavelengths": 0.1}, "too little of the guide wavelength"),
        ({"points": 5}, "needs 10 or more"),
    ],
)
def test_useless_scans_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        read(BENCH, replace(BENCH, **changes).scans(SAMPLES, [F]))


def test_a_missing_reference_is_refused():
    scans = BENCH.scans(SAMPLES, [F, 11e9])
    with pytest.raises(InputError, match="'s1' at 11 GHz has no reference"):
        read(BENCH, [*scans[:2], scans[3]])


def test_each_load_goes_with_the_short_before_it():
    first = BENCH.hand(SAMPLES, [F])
    moved = [replace(each, minima=np.add(each.minima, 3e-3)) for each in first]
    found = read(BENCH, first + moved)
    assert found[3].phase == pytest.approx(found[1].phase)


@pytest.mark.parametrize("minima", [1, 3])
@pytest.mark.parametrize("scale", ["toward-source", "toward-short"])
def test_exact_hand_readings(minima, scale):
    bench = replace(BENCH, scale=scale)
    assert read(bench, bench.hand(SAMPLES, [F], minima))[1].gamma == pytest.approx(
        truth(bench), abs=1e-5
    )


def test_an_insert_is_referred_to_its_face():
    bench = replace(BENCH, mount="insert")
    _, found = reflections(bench.hand(SAMPLES, [F]), WR90, mount="insert", walls=bench.conductivity)
    assert found.gamma == pytest.approx(bench.face(F, SAMPLES[0])[0], abs=3e-4)


def test_a_width_at_twice_the_power_gives_the_vswr():
    wavelength, vswr = 0.04, 12.0
    x = np.linspace(0, wavelength / 4, 200_001)
    power = abs(1 - (vswr - 1) / (vswr + 1) * np.exp(-4j * np.pi * x / wavelength)) ** 2
    width = 2 * np.interp(2 * power[0], power, x)
    records = [HandReadings(SHORT, (0.01, 0.03)), HandReadings(LOAD, (0.015,), widths=(width,))]
    assert reflections(records)[1].vswr == pytest.approx(vswr, rel=1e-6)


def test_minima_may_be_skipped_or_read_twice():
    half = float(WR90.wavelength(F)) / 2
    minima = (0.01 + 3 * half, 0.01, 0.01002, 0.01 + half)
    (found,) = reflections([HandReadings(SHORT, minima)], WR90)
    assert found.guide_wavelength == pytest.approx(2 * half, rel=1e-3)


@pytest.mark.parametrize(
    ("records", "message"),
    [
        ([HandReadings(SHORT, (0.01,))], "give `guide`"),
        ([HandReadings(SHORT, (0.01, 0.03, 0.05, 0.079))], "half a guide wavelength apart"),
        ([HandReadings(SHORT, (0.01, 0.03), (1.2,))], "VSWR below 3"),
        ([HandReadings(SHORT, (0.01, 0.03), widths=(0.05,))], "wider than the spacing"),
    ],
)
def test_impossible_hand_readings_are_refused(records, message):
    with pytest.raises(InputError, match=message):
        reflections(records)


def test_a_partial_fit_predicts_what_a_further_reading_is_worth():
    random = np.random.default_rng(1)
    (short,) = BENCH.scans([], [F])
    scan = BENCH.scan(F, SAMPLES[0], random, random.uniform(0, 0.04, 20))
    fit = fit_pattern(scan, WR90, reference=short)
    assert fit.minima(0, 0.04) == pytest.approx(BENCH.hand(SAMPLES, [F], 2)[1].minima, abs=5e-5)

    more = fit.minima(0, 0.04)[0] + np.array([-4, -3, -2, 2, 3, 4]) * 1e-3
    gradient = fit.gradient(more) / fit.pattern.noise(more)[:, None]
    shared = gradient @ fit.covariance @ fit.targets[1]
    gain = shared @ np.linalg.solve(gradient @ fit.covariance @ gradient.T + np.eye(6), shared)
    longer = BENCH.scan(F, SAMPLES[0], random, np.append(scan.position, more))
    expected = math.sqrt(fit.u_phase**2 - gain)
    assert fit_pattern(longer, WR90, reference=short).u_phase == pytest.approx(expected, rel=0.2)


@pytest.mark.parametrize("guide", [None, WR90])
def test_real_oscilloscope_scans(guide):
    scans = []
    for name, number in (("short", 6), ("antenna", 4)):
        path = measured(f"krejan-scans/NewFile{number}.csv")
        position, voltage = np.loadtxt(path, delimiter=",", skiprows=2, usecols=(1, 2)).T
        scans.append(
            Scan(Load(sample=name, frequency=9e9), 0.022 + 0.057 * (position - 8.4) / 49.2, voltage)
        )
    _, antenna = reflections(scans, guide)
    assert 48e-3 < antenna.guide_wavelength < 50.4e-3
    assert 1.15 < antenna.vswr < 1.35
    assert math.copysign(1, antenna.pattern.amplitude) == -1
