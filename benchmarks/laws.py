"""Dispersion laws from synthetic readings: do the parameters come back?"""

import sys
from itertools import product
from pathlib import Path

import numpy as np

from tandelta.analysis import Fixture, Options, invert, invert_together

from .harness import Row

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from support.dispersive import by_hand, debye, sweep

MATERIALS = 20
WATER = {"eps_static": 78.36, "eps_infinity": 5.2, "tau_s": 8.27e-12}


def run() -> list[Row]:
    random = np.random.default_rng(0)
    held = sum(two_guides(random, seed) for seed in range(MATERIALS))
    water, cases = debye(*WATER.values()), product((2e-3, 5e-3, 10e-3), (1, 2))
    cells = (sweep(water, "coax", x, ports=ports, points=201, noise=2e-3) for x, ports in cases)
    laws = [invert(cell, Fixture("coax"), Options(law="debye")).law for cell in cells]
    worst = max(abs(law.parameters["eps_static"] / WATER["eps_static"] - 1) for law in laws)
    return [
        Row(
            "Random Debye materials, swept in WR-90 and read by hand in WR-10, with noise and "
            "errors of length only: all three parameters within 2u",
            f"{held} of {MATERIALS}",
            "≥ 90 %",
            held >= 0.9 * MATERIALS,
        ),
        Row(
            "εs of 2, 5 and 10 mm of water in a coaxial cell of one or two ports, noise 0.002",
            f"within {worst:.2%}",
            "1 %",
            worst < 0.01,
        ),
    ]


def two_guides(random: np.random.Generator, seed: int) -> bool:
    infinity, step, tau = np.exp(random.uniform(np.log([2, 0.3, 1e-12]), np.log([6, 30, 30e-12])))
    truth = {"eps_static": infinity + step, "eps_infinity": infinity, "tau_s": tau}
    material, (long, short) = debye(*truth.values()), random.uniform([3e-3, 5e-4], [15e-3, 3e-3])
    swept = sweep(material, "WR90", long, seed=seed, error=random.normal(0, 2e-6))
    read = by_hand(material, "WR10", [short, 1.37 * short], seed=seed)
    runs = [
        (swept, Fixture("WR90", walls="perfect")),
        (read, Fixture("WR10", walls="perfect", mount="wafer")),
    ]
    if (law := invert_together(runs, Options(law="debye")).law) is None:
        return False
    return all(abs(law.parameters[k] - x) < 2 * law.parameters[f"u_{k}"] for k, x in truth.items())
