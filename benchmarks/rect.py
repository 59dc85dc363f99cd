"""Rectangular guides: the default call beside femwell, a sweep, and bends."""

import csv
import time
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from tandelta.models import Material
from tandelta.models.constants import SPEED_OF_LIGHT
from tandelta.models.rect import CrossSection, bent_mode, fundamental_mode, rect_modes, sweep_modes

from .harness import Row, best_seconds

BENDS = Path(__file__).parents[1] / "tests" / "data" / "reference" / "bend.csv"
# The guides of Schweig's Table II: ε′, V and the converged B.
SQUARES = ((2.1, 5.44, 0.5954003), (13.1, 6.26, 0.6133158))
SIDE = 1e-3
# femwell is told B to about 0.02, as from Marcatili's formula.
GUESS = 0.62


def femwell_solve(eps: float, v: float, inside: int, outside: int) -> Callable[[], float]:
    """One quadrant of order 2, on a mesh graded toward the faces; the side is the unit."""
    from femwell.maxwell.waveguide import compute_modes
    from skfem import Basis, ElementTriP0, MeshTri

    def solve() -> float:
        core = 0.5 - 0.5 * np.linspace(1, 0, inside + 1) ** 1.3
        lines = np.concatenate((core, 0.5 + 1.2 * np.linspace(0, 1, outside + 1)[1:] ** 2))
        electric = {"electric": lambda at: (at[0] == 0) | (at.max(axis=0) > lines[-1] - 1e-9)}
        mesh = MeshTri.init_tensor(lines, lines).with_boundaries(electric)
        basis = Basis(mesh, ElementTriP0())
        filling = np.where(mesh.p[:, mesh.t].mean(axis=1).max(axis=0) < 0.5, eps, 1.0)
        wavelength, guess = 2 * np.pi * np.sqrt(eps - 1) / v, np.sqrt(1 + GUESS * (eps - 1))
        modes = compute_modes(
            basis, filling, wavelength, order=2, metallic_boundaries="electric", n_guess=guess
        )
        return float((modes[0].n_eff.real ** 2 - 1) / (eps - 1))

    return solve


def _beside_femwell(eps: float, v: float, b: float) -> Row:
    frequency = v / np.sqrt(eps - 1) / SIDE * SPEED_OF_LIGHT / (2 * np.pi)
    call = partial(fundamental_mode, Material(eps), SIDE, SIDE, frequency)
    what = f"`fundamental_mode` of the ε′ = {eps} square, against femwell to 10⁻⁴"
    ours, target = best_seconds(call, 20), "3× faster"
    measured = f"{ours * 1e3:.0f} ms, error {abs(call().b - b):.0e}"
    try:
        for size in sorted(product(range(2, 12), range(3, 12)), key=sum):
            if abs((solve := femwell_solve(eps, v, *size))() - b) <= 1e-4:
                gain = best_seconds(solve, 10) / ours
                return Row(what, f"{measured}; {gain:.1f}× faster", target, gain >= 3)
    except ImportError:
        return Row(what, f"{measured}; femwell is not installed", target)
    return Row(what, f"{measured}; femwell did not reach 10⁻⁴", target)


def _sweep() -> list[Row]:
    section = CrossSection.rod(Material(13.1, 1e-3), 1.3e-3, 0.65e-3)
    start = time.perf_counter()
    points = sweep_modes(section, np.linspace(75e9, 110e9, 101)).points
    swept, some = time.perf_counter(), points[5::10]
    alone = [rect_modes(section, point.frequency) for point in some]
    gain = (time.perf_counter() - swept) * len(points) / len(some) / (swept - start)
    worst = max(
        abs(ours.b - own.b)
        for point, solved in zip(some, alone, strict=True)
        for ours, own in zip(point.modes, solved.modes, strict=True)
    )
    return [
        Row(
            "Four modes of a lossy 1.3 × 0.65 mm rod at 101 frequencies, against each by itself",
            f"{swept - start:.1f} s, {gain:.0f}× faster; b within {worst:.0e}",
            "within 1e-5",
            worst <= 1e-5,
        )
    ]


def _bends() -> list[Row]:
    indices, losses = [], []
    with BENDS.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            name, at = row.pop("name"), {key: float(text) for key, text in row.items()}
            sides = at["width_mm"] / 1e3, at["height_mm"] / 1e3
            frequency = at["frequency_GHz"] * 1e9
            section = CrossSection.rod(Material(at["eps"]), *sides)
            mode = next(m for m in rect_modes(section, frequency, count=2).modes if m.name == name)
            bend = bent_mode(section, frequency, mode, at["bend_radius_mm"] / 1e3)
            indices.append(abs(bend.n_eff - at["n_eff"]))
            losses.append(abs(bend.loss_db_per_m / at["loss_db_per_m"] - 1))
    return [
        Row(
            f"Worst error of {len(losses)} reference bends: index, radiation",
            f"{max(indices):.0e}, {max(losses):.1%}",
            "2e-4, 5%",
            max(indices) <= 2e-4 and max(losses) <= 0.05,
        )
    ]


def run() -> list[Row]:
    return [*(_beside_femwell(*square) for square in SQUARES), *_sweep(), *_bends()]
