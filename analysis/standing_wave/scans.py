"""Probe scans as waves."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...models.arrays import Floats
from ...models.errors import InputError
from ..findings import Finding, warning
from ..records import Scan
from ..reflection import Pattern
from .line import Line, other_scale
from .model import BETA, LAW, LOSS, OFFSET, PHASE
from .scan_fit import ScanFit, fit_scans
from .wave import Wave

# Noise alone, free to take any phase and slope, gives a |Γ| of up to 4 standard uncertainties.
_SEEN = 5.0


def scanned_waves(groups: list[list[Scan]], line: Line) -> list[Wave]:
    """One wave for each of the `groups`, from one fit of them all."""
    fit = fit_scans(groups, line)
    remarks = (*_bench_warnings(fit), *_scale_warnings(fit))
    return [_wave(fit, index, () if index else remarks) for index in range(len(groups))]


def ratios(fit: ScanFit, index: int) -> tuple[Floats, Floats, Floats]:
    """Magnitude and phase of each Γ over the reference's, and the gradient of β and of these."""
    own = fit.own[index]
    sizes, by_size = fit.blocks[index].sizes(own, fit.shared)
    unit, ratio = np.eye(by_size.shape[1]), sizes[1:] / sizes[0]
    by_ratio = (by_size[1:] - ratio[:, None] * by_size[0]) / sizes[0]
    by_phase = unit[PHASE + 4 : len(own) + BETA : 4] - unit[PHASE]
    phase = own[PHASE + 4 : BETA : 4] - own[PHASE] + np.pi * (ratio < 0)
    gradient = np.vstack((unit[len(own) + BETA], np.sign(ratio)[:, None] * by_ratio, by_phase))
    return abs(ratio), phase, gradient


def _wave(fit: ScanFit, index: int, remarks: tuple[Finding, ...]) -> Wave:
    block, own = fit.blocks[index], fit.own[index]
    magnitude, phase, gradient = ratios(fit, index)
    noise, probe, common = np.hsplit(
        fit.solution.errors_of(index, gradient), [len(own) - 2, len(own)]
    )
    law, loss = fit.solution.shared_errors[[LAW, LOSS]]
    u_loss = float(np.linalg.norm(loss))
    walls = common @ loss / u_loss
    common = common - np.outer(walls, loss / u_loss)
    stated = common @ law / (law @ law) * (block.line.given.detector or 0.0)
    sizes, by_size = block.sizes(own, fit.shared)
    u_sizes = np.linalg.norm(fit.solution.errors_of(index, by_size), axis=1)
    patterns = [fit.pattern(index, member) for member in range(len(block.scans))]
    warnings = [
        tuple(_scan_warnings(*each)) for each in zip(block.scans, patterns, u_sizes, strict=True)
    ]
    warnings[0] += remarks
    return Wave(
        loads=tuple(scan.load for scan in block.scans),
        phase_constant=float(own[BETA]),
        magnitude=magnitude,
        phase=phase,
        at_probe=abs(sizes),
        own={"noise": noise, "detector": probe},
        common={"detector": np.column_stack((common, stated)), "walls": -walls[:, None]},
        patterns=tuple(patterns),
        findings=tuple(warnings),
        walls=(block.line.conductivity * math.exp(-2 * fit.shared[LOSS]), 2 * u_loss),
    )


def _scan_warnings(scan: Scan, pattern: Pattern, u_size: float) -> Iterator[Finding]:
    if len(pattern.outliers) > max(1, 0.02 * len(scan.position)):
        yield warning(
            "scan-outliers",
            f"{len(pattern.outliers)} of the {len(scan.position)} readings of {scan.load} lie far "
            "from the pattern and were left out. Check for overload and loose contacts.",
        )
    if scan.load.is_reference:
        return
    if u_size > 0.25:
        raise InputError(
            f"The scan of {scan.load} shows only noise. Check the source and the detector, and "
            "scan it again."
        )
    if 1 - pattern.magnitude < 3 * u_size:
        yield warning(
            "vswr-unresolved",
            f"The VSWR of {scan.load} is beyond what the bench resolves: its minima lie in the "
            "noise. Use more power, more readings near the minima, or a longer sample.",
        )
    if abs(pattern.magnitude) < _SEEN * u_size:
        yield warning(
            "no-standing-wave",
            f"The scan of {scan.load} shows no standing wave above its noise. Unless the load is "
            "matched, check the source and the detector.",
        )


def _bench_warnings(fit: ScanFit) -> Iterator[Finding]:
    law, offset = fit.shared[[LAW, OFFSET]]
    u = np.linalg.norm(fit.solution.shared_errors, axis=1)
    if not 0.9 < law < 2.6:
        yield warning(
            "detector-law-odd",
            f"The detector's law fits as {law:.2f}, where 1 to 2 is usual. Check that the readout "
            "is linear in volts and not overloaded.",
        )
    if abs(offset) > 0.5 * fit.swing.max():
        yield warning(
            "detector-offset-large",
            f"The detector's offset fits as {fit.polarity * offset:.3g} V, which rivals the signal "
            "and leaves its polarity in doubt. Zero the readout with the source off.",
        )
    elif fit.blocks[0].line.lossless and offset > max(4 * u[OFFSET], 1e-5 * fit.swing.max()):
        yield warning(
            "offset-or-line-loss",
            f"The line was given as lossless, so the {fit.polarity * offset:.3g} V at the short's "
            "minima was taken as the detector's offset. If it is the line's loss, loads seem "
            "lossier than they are. Zero the readout with the source off to tell.",
        )


def _scale_warnings(fit: ScanFit) -> Iterator[Finding]:
    line = fit.blocks[0].line
    if line.lossless or not line.guide_known or line.fixture.line_length is not None:
        return
    other = replace(line, fixture=replace(line.fixture, scale=other_scale(line.fixture.scale)))
    if fit.mirrored_chi_squared(other) < fit.chi_squared - 16:
        yield warning(
            "scale-doubted",
            "The minima get deeper toward the source, which no lossy line does, so the scale "
            f"direction looks wrong. Check whether it should be `scale={other.fixture.scale}`.",
        )
