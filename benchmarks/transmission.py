"""Two-port inversion and the air-gap model: speed and scaling."""

import sys
from functools import partial
from pathlib import Path

import numpy as np

from tandelta.analysis import Fixture, Options, invert
from tandelta.models import Guide
from tandelta.models.air_gap import gap_reflection

from .harness import Row, best_seconds, peak_bytes

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support.networks import sweep

WR90, WR10 = Guide.named("WR90"), Guide.named("WR10")
COPPER = 5.8e7
KRS5 = 31.7 * (1 - 0.017j)


def run() -> list[Row]:
    return [
        *_two_port_speed(magnetic=False),
        *_two_port_speed(magnetic=True),
        _gap_speed(),
    ]


def _two_port_speed(magnetic: bool) -> list[Row]:
    figures = []
    for count in (1601, 16010):
        frequency, mu = np.linspace(8.2e9, 12.4e9, count), 2 - 0.3j if magnetic else 1.0
        record = sweep(WR90, frequency, 9.8 - 0.01j, 0.02, (0.05, 0.04), mu=mu, conductivity=COPPER)
        work = partial(invert, [record], Fixture(WR90), Options(magnetic=magnetic))
        figures.append((best_seconds(work, 3), peak_bytes(work)))
    (seconds, _), (slower, larger) = figures[0], np.divide(figures[1], figures[0])
    name = "Two-port, ε and μ" if magnetic else "Two-port, ε"
    return [
        Row(f"{name}: 1,601 points", f"{seconds:.2f} s", "about 1 s", seconds < 1.5),
        Row(f"{name}: time for ten times the points", f"×{slower:.1f}", "≤ ×10", slower < 11),
        Row(f"{name}: memory for ten times the points", f"×{larger:.1f}", "≤ ×10", larger < 11),
    ]


def _gap_speed() -> Row:
    eps = KRS5 * np.linspace(0.9, 1.1, 1000)
    each = best_seconds(lambda: gap_reflection(WR10, 94.75e9, eps, 0.414e-3, 5e-6), 3) / len(eps)
    what = "Full-wave air gap, KRS-5: each ε of an array"
    return Row(what, f"{each * 1e3:.2f} ms", "< 1 ms", each < 1e-3)
