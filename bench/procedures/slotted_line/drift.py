"""Drift: an early point of each scan is read again at its end, and judged against the noise."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import ndtri, stdtrit

from ....analysis.records import Load
from ....db.entries import Reading
from ....models.metal_guide import Guide
from .probe_positions import DRIFT, anchor

# The chance that a steady bench gets the warning, for a whole run.
_FALSE_ALARMS = 1e-3
# Relative noise: of a needle read by eye, which also stands in where single repeats show none,
# and the least that is believed of any readout.
_METER_NOISE = 0.01
_LEAST_NOISE = 2e-4
# A maximum that has fallen to this part of itself has not drifted but gone.
_LOST = 0.2
# Repeats of a maximum that scatter by this much are no signal. Noise alone gives about 0.3.
_MOSTLY_NOISE = 0.15


def drift_warning(
    scans: Mapping[Load, Sequence[Reading]], guide: Guide, *, by_eye: bool
) -> str | None:
    """A warning if the signal is mostly noise, or changed in a scan by more than noise explains."""
    ratios = {load: r for load, taken in scans.items() if len(r := _ratios(load, taken, guide))}
    if not ratios:
        return None
    noise, coverage = _noise(list(ratios.values()), by_eye)
    if noise > _MOSTLY_NOISE:
        return (
            f"Repeated readings of a maximum scatter by {100 * noise:.0f} %, so the scans are "
            "mostly noise. Check the detector, the modulation and the lock-in's reference."
        )
    changes = {load: float(np.mean(r)) - 1 for load, r in ratios.items()}
    drifted = [
        load
        for load, change in changes.items()
        if abs(change) > coverage * noise * math.sqrt(1 + 1 / len(ratios[load]))
    ]
    if not drifted:
        return None
    worst = max(drifted, key=lambda load: abs(changes[load]))
    return (
        f"The signal drifted during {len(drifted)} of {len(ratios)} scans, most for {worst}: a "
        f"repeated point changed by {100 * changes[worst]:+.2f} %, against a noise of "
        f"{100 * noise:.2g} %. Let the source and detector warm up, and measure again."
    )


def signal_is_lost(load: Load, taken: Sequence[Reading], guide: Guide) -> bool:
    """Whether the repeats of a maximum found next to nothing, as when a source trips mid-scan."""
    ratios = _ratios(load, taken, guide)
    return bool(ratios) and np.mean(ratios).item() < _LOST


def _ratios(load: Load, taken: Sequence[Reading], guide: Guide) -> list[float]:
    repeats = [reading.voltage or 0.0 for reading in taken if reading.purpose == DRIFT]
    if not repeats:
        return []
    first = anchor(taken, float(guide.wavelength(load.frequency))).voltage
    return [voltage / first for voltage in repeats] if first else []


def _noise(ratios: list[list[float]], by_eye: bool) -> tuple[float, float]:
    """Relative noise of a reading, pooled over repeats too close to drift, and its coverage."""
    probability = 1 - _FALSE_ALARMS / (2 * len(ratios))
    freedom = sum(len(r) - 1 for r in ratios)
    if by_eye or not freedom:
        return _METER_NOISE, float(ndtri(probability))
    pooled = math.sqrt(sum(len(r) * float(np.var(r)) for r in ratios) / freedom)
    return max(pooled, _LEAST_NOISE), float(stdtrit(freedom, probability))
