"""Starting values for the pattern fit, from the sinusoid that a square-law detector would read."""

import math
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats
from ...models.errors import InputError
from ..quantities import format_length
from ..records import Scan

_LEAST_REFERENCE, _LEAST_SAMPLE = 10, 6
_LEAST_WAVELENGTHS = 0.3


@dataclass(frozen=True)
class Sinusoid:
    """`mean` + `swing` cos(`phase` − 2βx), which leaves the share `unexplained` of the variance."""

    phase_constant: float
    mean: float
    swing: float
    phase: float
    unexplained: float


def check_scan(scan: Scan, phase_constant: float) -> None:
    """Refuse a scan that cannot show a standing wave of this β (rad/m)."""
    least = _LEAST_REFERENCE if scan.load.is_reference else _LEAST_SAMPLE
    count, wavelength = len(np.unique(scan.position)), 2 * math.pi / phase_constant
    if count < least:
        raise InputError(
            f"The scan of {scan.load} has {count} position(s), and a fit needs {least} or more. "
            "Scan a guide wavelength in 20 steps or more."
        )
    if np.ptp(scan.position) < _LEAST_WAVELENGTHS * wavelength:
        raise InputError(
            f"The scan of {scan.load} covers {format_length(np.ptp(scan.position))}, too little of "
            f"the guide wavelength, {format_length(round(wavelength, 5))}. Scan at least half of "
            "that, and check the units."
        )
    if np.ptp(scan.voltage) == 0:
        raise InputError(
            f"The scan of {scan.load} is flat: every reading is {scan.voltage[0]:g} V. "
            "Check the source, the detector and the readout's range."
        )


def reference_sinusoid(scan: Scan, along: Floats, expected: float) -> Sinusoid:
    """The reference short's sinusoid, with a β near the `expected` one if any such fits."""
    span, stride = np.ptp(along), max(1, len(along) // 400)
    order = np.argsort(along, kind="stable")[::stride]
    along, voltage = along[order], _tamed(scan.voltage)[order]
    finest = math.pi / (2 * np.median(np.diff(np.unique(along))))
    for low, high in ((0.8 * expected, 1.25 * expected), (1.5 / span, min(finest, 150 / span))):
        count = int(np.clip((high - low) * span * 20, 20, 1000))
        trials = np.linspace(low, high, count)
        best = int(np.argmin(_regress(along, voltage, trials, np.ones_like(along))[1]))
        found = sinusoid(along, voltage, float(trials[best]))
        if found.unexplained < 0.15 and 0 < best < count - 1:
            return found
    raise InputError(
        f"The scan of {scan.load} shows no standing wave, though a short reflects everything. "
        "Check the source, the detector, the positions and which rows are the short's."
    )


def sinusoid(along: Floats, voltage: Floats, phase_constant: float) -> Sinusoid:
    """The sinusoid of this β (rad/m) through the readings, little moved by outliers."""
    voltage, weight = _tamed(voltage), np.ones_like(along)
    terms, residual = np.zeros(3), voltage
    for _ in range(4):
        (terms,), _, (residual,) = _regress(along, voltage, np.array([phase_constant]), weight)
        scale = 4 * np.median(abs(residual)) + 1e-3 * np.ptp(voltage) + 1e-300
        weight = 1 / (1 + (residual / scale) ** 2)
    mean, cosine, sine = terms.tolist()
    unexplained = float(weight @ residual**2 / (weight @ (voltage - mean) ** 2 + 1e-300))
    return Sinusoid(
        phase_constant, mean, math.hypot(cosine, sine), math.atan2(sine, cosine), unexplained
    )


def _tamed(voltage: Floats) -> Floats:
    low, high = np.quantile(voltage, (0.08, 0.92), method="nearest")
    return np.clip(voltage, low - (high - low) / 2, high + (high - low) / 2)


def _regress(
    along: Floats, voltage: Floats, phase_constants: Floats, weight: Floats
) -> tuple[Floats, Floats, Floats]:
    angle = 2 * phase_constants[:, None] * along
    basis = np.stack((np.ones_like(angle), np.cos(angle), np.sin(angle)), axis=1)
    normal = (basis * weight) @ basis.mT + 1e-9 * np.eye(3)
    terms = np.linalg.solve(normal, ((basis * weight) @ voltage)[..., None])
    residual = voltage - (terms.mT @ basis)[:, 0]
    return terms[..., 0], np.sum(residual**2, axis=1), residual
