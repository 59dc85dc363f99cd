"""The round fiber: speed beside PyFiberModes, and accuracy."""

import csv
import math
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from tandelta.models import Material
from tandelta.models.fiber import design_fiber, fiber_mode, fiber_modes

from .harness import Row, best_seconds

INDEX, RADIUS = 5.667, 1e-3
V = np.linspace(2, 6, 1000)
WAVELENGTHS = 2 * math.pi * RADIUS * math.sqrt(INDEX**2 - 1) / V
FREQUENCIES = 299_792_458 / WAVELENGTHS
REFERENCE = Path(__file__).parents[1] / "tests" / "data" / "reference" / "fiber.csv"


def run() -> list[Row]:
    return [*_curves(), *_reference(), *_designs(), _many_modes()]


def _curve(tan_delta: float) -> np.ndarray:
    return fiber_mode(Material(INDEX**2, tan_delta), RADIUS, FREQUENCIES).n_eff


def _peer_curve() -> np.ndarray:
    from PyFiberModes import HE11, Fiber
    from TypedUnit import ureg

    fiber = Fiber(wavelength=WAVELENGTHS[0] * ureg.meter)
    fiber.add_layer("core", RADIUS * ureg.meter, INDEX * ureg.dimensionless)
    fiber.add_layer("cladding", math.inf * ureg.meter, 1.0 * ureg.dimensionless)
    fiber.initialize_layers()
    indices = []
    for wavelength in WAVELENGTHS * ureg.meter:
        fiber.update_wavelength(wavelength)
        indices.append(fiber.solve_effective_index(HE11).value.magnitude)
    return np.array(indices)


def _curves() -> list[Row]:
    peer = best_seconds(_peer_curve) if find_spec("PyFiberModes") else None
    rows = []
    for what, tan_delta, target in (("lossless", 0.0, 100), ("tan δ = 0.02", 0.02, 30)):
        ours = best_seconds(lambda tan_delta=tan_delta: _curve(tan_delta), repeats=20)
        against = "PyFiberModes is not installed"
        if peer:
            against = f"{peer / ours:.0f}× PyFiberModes' {peer:.2f} s without loss"
        rows.append(
            Row(
                f"HE11 at 1,000 values of V from 2 to 6, n = {INDEX}, {what}",
                f"{ours * 1e3:.1f} ms; {against}",
                f"{target}×",
                peer / ours >= target if peer else None,
            )
        )
    if peer:
        difference = np.abs(_peer_curve() / _curve(0) - 1).max()
        rows.append(
            Row("Largest relative difference from PyFiberModes' n_eff", f"{difference:.1e}")
        )
    return rows


def _reference() -> list[Row]:
    errors = []
    with REFERENCE.open(encoding="utf-8", newline="") as file:
        for cells in csv.DictReader(file):
            name = cells.pop("mode")
            row = {key: float(text) for key, text in cells.items()}
            mode = fiber_mode(
                Material(row["eps"], row["tan_delta"]),
                row["radius_mm"] * 1e-3,
                row["frequency_GHz"] * 1e9,
                name=name,
                cladding=Material(row["clad_eps"], row["clad_tan_delta"]),
            )
            expected = row["n_eff"], row["loss_dB_per_m"], row["core_fraction_lossless"]
            errors.append(np.divide((mode.n_eff, mode.loss_db_per_m, mode.core_fraction), expected))
    worst = np.abs(np.array(errors) - 1).max(axis=0)
    targets = {"n_eff": 1e-8, "loss": 1e-6, "core fraction": 1e-6}
    return [
        Row(
            f"Worst relative error of {what} over {len(errors)} nine-digit reference modes",
            f"{error:.1e}",
            f"{target:.0e}",
            bool(error <= target),
        )
        for (what, target), error in zip(targets.items(), worst, strict=True)
    ]


def _designs() -> list[Row]:
    cases = (
        ("KRS-5", Material(32, 0.02), "0.1708 mm"),
        ("Teflon", Material(2.1, 2e-3), "0.5649 mm"),
    )
    rows = []
    for name, core, target in cases:
        radius = f"{design_fiber(core, 94e9, 3).radius * 1e3:.4f} mm"
        rows.append(Row(f"Radius for 3 dB/m at 94 GHz in {name}", radius, target, radius == target))
    return rows


def _many_modes() -> Row:
    def solve() -> int:
        return len(fiber_modes(Material(32, 0.02), 5e-3, 94e9))

    return Row(f"All {solve()} modes of a lossy fiber at V = 55", f"{best_seconds(solve):.2f} s")
