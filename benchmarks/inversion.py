"""Speed and memory of the shorted-line inversion, on synthetic readings."""

import sys
from pathlib import Path

import numpy as np

from tandelta.analysis import invert, permittivity_roots
from tandelta.models import Guide
from tandelta.models.shorted_line import shorted_reflection

from .harness import Row, best_seconds, peak_bytes

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support.synthetic import Bench, pieces


def run() -> list[Row]:
    return [_demo(), _roots(), *_frequencies(), *_one_port()]


def _demo() -> Row:
    bench = Bench(guide="WR10", distance=0.05, points=81)
    scans = bench.scans(pieces(31.6, 0.017, 0.942e-3, 0.686e-3, 0.414e-3), [94e9, 94.75e9, 95.5e9])
    seconds = best_seconds(lambda: invert(scans, bench.fixture()))
    return Row("Three KRS-5 wafers at three frequencies", f"{seconds:.2f} s", "1 s", seconds < 1)


def _roots() -> Row:
    random, count, guide = np.random.default_rng(0), 20_000, Guide.named("WR10")
    frequency, length = random.uniform(75e9, 110e9, count), random.uniform(0.3e-3, 3e-3, count)
    eps = random.uniform(1.5, 50, count) * (1 - 1j * 10 ** random.uniform(-4, -0.5, count))
    reflection = shorted_reflection(guide, frequency, eps, length, conductivity=2e7)

    def work() -> np.ndarray:
        return permittivity_roots(guide, frequency, reflection, length, conductivity=2e7)

    rate = np.isfinite(work()).sum() / best_seconds(work, 3)
    what = "Every root up to ε′ = 100 of 20,000 reflections, count checked"
    return Row(what, f"{rate:,.0f} roots/s", "100,000 roots/s", bool(rate >= 1e5))


def _frequencies() -> list[Row]:
    bench, samples = Bench(), pieces(4.0, 0.01, 7e-3, 11e-3)
    few, many = (bench.scans(samples, np.linspace(8.2e9, 12.4e9, n).tolist()) for n in (10, 100))
    return _growth("Probe scans at 10 and 100 frequencies", few, many, bench)


def _one_port() -> list[Row]:
    bench, (sample,) = Bench(), pieces(4.0, 0.01, 11e-3)
    few, many = ([bench.sweep(sample, np.linspace(8.2e9, 12.4e9, n))] for n in (1601, 16010))
    return _growth("One-port sweeps of 1,601 and 16,010 points", few, many, bench)


def _growth(what: str, few: list, many: list, bench: Bench) -> list[Row]:
    work = [lambda records=records: invert(records, bench.fixture()) for records in (few, many)]
    rows = []
    for name, unit, (small, large) in (
        ("time", "s", [best_seconds(each, 3) for each in work]),
        ("memory", "MB", [peak_bytes(each) / 1e6 for each in work]),
    ):
        measured = f"{small:.2g} and {large:.2g} {unit}, ×{large / small:.1f}"
        rows.append(Row(f"{what}: {name}", measured, "about ×10 or less", large / small < 12))
    return rows
