from dataclasses import replace

import numpy as np

from support.bench import SAMPLES, SCAN, WR10, Table, at, onward, read_bench, small_plan, virtual
from tandelta.analysis.standing_wave import reflections
from tandelta.bench import acquire
from tandelta.bench.procedures.slotted_line.probe_positions import coarse_positions

ONE_SAMPLE = {"frequencies": (90e9,), "samples": SAMPLES[1:]}


def sample_reflection(log, run):
    return reflections(log.records(run), WR10, line_length=0.05)[-1]


def test_a_third_of_the_readings_do_as_well_on_a_low_loss_sample(tmp_path, log):
    path = tmp_path / "bench.toml"
    with virtual(path, eps=9.8, tan_delta=2e-4):
        plan, instruments = read_bench(path)
        scan = replace(SCAN, stop=7e-3, repeats=0)
        scans = replace(scan, points=40), replace(scan, points=120, method="uniform")
        runs = [
            acquire(replace(plan, scan=s, samples=SAMPLES[1:]), instruments, log) for s in scans
        ]
    adaptive, uniform = (sample_reflection(log, run) for run in runs)
    assert adaptive.u_magnitude < uniform.u_magnitude
    assert adaptive.u_phase < uniform.u_phase
    assert abs(adaptive.gamma - uniform.gamma) < 4 * np.hypot(uniform.u_magnitude, uniform.u_phase)


def test_a_scan_stops_at_the_requested_uncertainty(tmp_path, log):
    path, counts = tmp_path / "bench.toml", []
    with virtual(path, eps=9.8, tan_delta=2e-3):
        plan, instruments = read_bench(path)
        for goal in (1e-2, 3e-3):
            scan = replace(SCAN, stop=7e-3, points=120, u_reflection=goal)
            run = acquire(replace(plan, scan=scan, samples=SAMPLES[1:]), instruments, log)
            found = sample_reflection(log, run)
            assert max(found.u_magnitude, found.u_phase) < goal
            counts.append(log.run(run).readings)
    assert counts[0] < counts[1] < 2 * 120


def test_a_pattern_with_no_fit_is_still_read_at_distinct_points(log):
    table = Table(trouble={"readout.read": at(onward(1), 1e-3)})
    run = acquire(small_plan(**ONE_SAMPLE, scan=replace(SCAN, repeats=0)), table.instruments(), log)
    assert [len(set(scan.position)) for scan in log.records(run)] == [SCAN.points] * 2


def test_coarse_steps_of_a_quarter_wavelength_do_not_alias():
    wavelength = 4e-3
    positions = coarse_positions(0, 3 * wavelength, 13)
    assert (np.diff(positions) > 0).all()
    assert np.std(np.sin(4 * np.pi * positions / wavelength)) > 0.3
