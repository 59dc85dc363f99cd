"""Speed and accuracy of the full-wave wedge. No other package solves it, so there is no peer."""

import csv
from itertools import product
from pathlib import Path

import numpy as np

from tandelta.models import Material
from tandelta.models.wedge import conducting_wedge, diffraction

from .harness import Row, best_seconds

KRS5 = Material(31.7, 0.017)
METAL = Material(1, 1e16)
REFERENCE = Path(__file__).parents[1] / "tests" / "data" / "reference" / "wedge-all-angles.csv"
ANGLE = np.radians(20)
DIRECTIONS = np.radians(np.linspace(0.5, 159.1, 181))


def run() -> list[Row]:
    pattern = best_seconds(lambda: diffraction(KRS5, ANGLE, DIRECTIONS))
    bistatic = best_seconds(lambda: diffraction(KRS5, ANGLE, DIRECTIONS[:, None], DIRECTIONS))
    result = diffraction(KRS5, ANGLE, DIRECTIONS[:, None], DIRECTIONS)
    estimate = float(np.max(result.d_error / abs(result.d)))
    exchanged = float(np.max(abs(result.d.T / result.d - 1)))
    keller, table, step = _error_against_keller(), _error_against_table(), _step_at_the_normal()
    return [
        Row("Wedge pattern, 181 angles, all round", f"{pattern:.3f} s", "0.5 s", pattern < 0.5),
        Row(
            "Wedge bistatic map, 181 × 181",
            f"{bistatic * 1e3:.0f} ms, {bistatic / pattern:.2f} × the pattern",
            "under 3 × the pattern",
            bistatic < 3 * pattern,
        ),
        Row("Largest error estimate in that map", f"{estimate:.0e}", "1e-4", estimate < 1e-4),
        Row("Reciprocity in that map", f"{exchanged:.0e}", "1e-4", exchanged < 1e-4),
        Row("Step at 90° − α, off the poles", f"{step:.0e}", "1e-4", step < 1e-4),
        Row("Metal wedges of 1° to 80°, against Keller", f"{keller:.0e}", "1e-4", keller < 1e-4),
        Row("70 reference values beyond 90° − α", f"{table:.0e}", "1e-4", table < 1e-4),
    ]


def _error_against_keller() -> float:
    """The largest relative error over all the air, in both polarisations."""
    angle = np.radians([1, 5, 20, 45, 80])[:, None, None]
    directions = np.linspace(0.011, 0.987, 31) * (np.pi - angle)
    angles = (angle, directions, directions.swapaxes(1, 2))
    ratios = [
        diffraction(METAL, *angles, polarization=polarization).d
        / conducting_wedge(*angles, polarization=polarization).d
        for polarization in ("hard", "soft")
    ]
    return max(float(abs(ratio - 1).max()) for ratio in ratios)


def _step_at_the_normal() -> float:
    """The relative change across 2×10⁻⁹ rad of incidence, each side being solved by itself."""
    steps = []
    for angle, polarization in product(np.radians([5, 35, 70]), ("hard", "soft")):
        below, above = (
            diffraction(KRS5, angle, np.pi / 2 - angle + side, 0.2, polarization=polarization).d
            for side in (-1e-9, 1e-9)
        )
        steps.append(abs(above / below - 1))
    return float(max(steps))


def _error_against_table() -> float:
    errors = []
    with REFERENCE.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            constants = (float(row[key]) for key in ("eps", "tan_delta", "mu", "mu_tan_delta"))
            angles = (float(row[f"{key}_deg"]) for key in ("angle", "incidence", "observation"))
            found = diffraction(
                Material(*constants), *np.radians([*angles]), polarization=row["polarization"]
            )
            errors.append(abs(found.d / complex(float(row["d_re"]), float(row["d_im"])) - 1))
    return float(max(errors))
