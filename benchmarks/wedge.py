"""Speed and accuracy of the full-wave wedge. No other package solves it, so there is no peer."""

import numpy as np

from tandelta.models import Material
from tandelta.models.wedge import conducting_wedge, diffraction

from .harness import Row, best_seconds

KRS5 = Material(31.7, 0.017)
METAL = Material(1, 1e16)
ANGLE = np.radians(20)
DIRECTIONS = np.radians(np.linspace(1, 69, 181))


def run() -> list[Row]:
    pattern = best_seconds(lambda: diffraction(KRS5, ANGLE, DIRECTIONS))
    bistatic = best_seconds(lambda: diffraction(KRS5, ANGLE, DIRECTIONS[:, None], DIRECTIONS))
    result = diffraction(KRS5, ANGLE, DIRECTIONS[:, None], DIRECTIONS)
    estimate = float(np.max(result.d_error / abs(result.d)))
    keller = _error_against_keller()
    return [
        Row("Wedge pattern, 181 angles", f"{pattern * 1e3:.0f} ms", "about 0.5 s", pattern < 0.5),
        Row(
            "Wedge bistatic map, 181 × 181",
            f"{bistatic * 1e3:.0f} ms, {bistatic / pattern:.2f} × the pattern",
            "under 3 × the pattern",
            bistatic < 3 * pattern,
        ),
        Row("Largest error estimate in that map", f"{estimate:.0e}", "1e-4", estimate < 1e-4),
        Row("Metal wedges of 1° to 80°, against Keller", f"{keller:.0e}", "1e-4", keller < 1e-4),
    ]


def _error_against_keller() -> float:
    """The largest relative error, in both polarisations, to 1° from either end of the range."""
    angle = np.radians([1, 5, 20, 45, 80])[:, None, None]
    one_degree = np.radians(1)
    directions = one_degree + np.linspace(0, 1, 31) * (np.pi / 2 - angle - 2 * one_degree)
    angles = (angle, directions, directions.swapaxes(1, 2))
    ratios = [
        diffraction(METAL, *angles, polarization=polarization).d
        / conducting_wedge(*angles, polarization=polarization).d
        for polarization in ("hard", "soft")
    ]
    return float(np.max(abs(np.array(ratios) - 1)))
