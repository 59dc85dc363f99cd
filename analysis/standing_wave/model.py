"""The pattern model of all the scans at once: its unknowns, their priors and its Jacobian."""

import math
from copy import copy
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats
from ...models.probe import probe_response
from ..records import Scan
from ..uncertainty import u_walls
from .guess import check_scan, reference_sinusoid, sinusoid
from .line import Line

# Shared by all scans: the detector's law and offset, and the logarithms of the line's attenuation
# over the expected one and of the distance from the short to the nearest probe position. Last is
# the detector's compression (1/V), which would otherwise pass for loss in the line.
SHARED = 5
LAW, OFFSET, LOSS, REACH, COMPRESSION = range(SHARED)
# Each scan has these four. For the reference, SIZE is not |Γ| but the relative amount by which
# the line's loss at its frequency departs from the shared one.
GAIN, TILT, SIZE, PHASE = range(4)
# Each frequency has these three, after its scans'. The probe comes last, so that the last two
# columns of the triangular errors are the probe's share.
BETA, CONDUCTANCE, SUSCEPTANCE = -3, -2, -1


@dataclass(frozen=True, eq=False)
class Curve:
    """The model at some positions: `signal` above the offset, `slope` per metre, and Jacobian."""

    signal: Floats
    slope: Floats
    jacobian: Floats


class Block:
    """The `scans` at one frequency, the reference first."""

    def __init__(self, scans: list[Scan], line: Line, nearest: float) -> None:
        frequency, reference = scans[0].load.frequency, scans[0].position
        self.scans, self.line = scans, line
        self.centre = float(reference.max() + reference.min()) / 2
        self.beyond_nearest = line.direction * self.centre - nearest
        self.attenuation, self.short_loss = line.attenuation(frequency), line.short_loss(frequency)
        self.owner = np.repeat(np.arange(len(scans)), [len(scan.position) for scan in scans])
        self.along = self.along_of(np.concatenate([scan.position for scan in scans]))
        self.voltage = np.concatenate([scan.voltage for scan in scans])
        expected = line.phase_constant(frequency)
        check_scan(scans[0], expected if line.guide_known else math.inf)
        self.reference = reference_sinusoid(scans[0], self.along_of(reference), expected)
        for scan in scans:
            check_scan(scan, self.reference.phase_constant)

    def on(self, line: Line, nearest: float) -> "Block":
        """The same scans on a `line` that differs in the direction of its scale."""
        block = copy(self)
        block.line, block.along = line, self.along * line.direction * self.line.direction
        block.beyond_nearest = line.direction * self.centre - nearest
        return block

    def along_of(self, position: Floats) -> Floats:
        """The distance toward the source from the middle of the reference's scan."""
        return self.line.direction * (position - self.centre)

    def start(self, polarity: int, offset: float) -> Floats:
        """Starting values of the block's own unknowns, for a detector `offset` in volts."""
        beta, rows = self.reference.phase_constant, []
        for scan in self.scans:
            found = sinusoid(self.along_of(scan.position), polarity * (scan.voltage - offset), beta)
            mean = max(found.mean, 1.001 * found.swing, 1e-6 * self.reference.swing)
            size = math.tan(math.asin(found.swing / mean) / 2)
            rows.append([math.log(mean / (1 + size**2)), 0.0, size, found.phase])
        rows[0][SIZE] = 0.0
        return np.append(rows, [beta, 0.0, 0.0])

    def priors(self) -> tuple[Floats, Floats]:
        """Mean and standard deviation of each own unknown. Most only keep the fit regular."""
        span = np.ptp(self.along)
        spread = np.tile([1e3, 0.01 / span, 1e2, 1e2], len(self.scans))
        spread[SIZE] = 0.05 if self.line.guide_known else 0.3
        beta = self.reference.phase_constant
        return np.append(np.zeros_like(spread), [beta, 0, 0]), np.append(spread, [beta, 0.2, 0.2])

    def sizes(self, own: Floats, shared: Floats) -> tuple[Floats, Floats]:
        """Each scan's |Γ| at the centre, and its gradient by the own and the shared unknowns."""
        count = len(self.scans)
        sizes, gradient = own[SIZE:BETA:4].copy(), np.zeros((count, len(own) + SHARED))
        gradient[np.arange(count), SIZE + 4 * np.arange(count)] = 1
        reach, per_metre = math.exp(shared[REACH]), self.attenuation * math.exp(shared[LOSS])
        loss = per_metre * (reach + self.beyond_nearest) + self.short_loss * math.exp(shared[LOSS])
        factor = 1 + own[SIZE]
        sizes[0] = math.exp(min(-2 * loss * factor, 1))
        columns = [SIZE, len(own) + LOSS, len(own) + REACH]
        slopes = np.array([loss, loss * factor, per_metre * reach * factor])
        gradient[0, columns] = -2 * sizes[0] * slopes
        return sizes, gradient

    def curve(self, own: Floats, shared: Floats, owner: Floats, along: Floats) -> Curve:
        """The model of scan `owner` at `along`, for a positive detector."""
        (sizes, size_gradient), law = self.sizes(own, shared), shared[LAW]
        gain, tilt, _, phase = own[:BETA].reshape(-1, 4)[owner].T
        gamma = complex(self.attenuation * math.exp(shared[LOSS]), own[BETA])
        admittance = complex(own[CONDUCTANCE], own[SUSCEPTANCE])
        probe = probe_response(along, gamma, sizes[owner], phase, admittance)
        signal = np.exp(np.minimum(gain + tilt * along + law * probe.level, 100))
        turning = probe.by_log_reflection
        jacobian = (law * probe.by_magnitude)[:, None] * size_gradient[owner]
        rows, first, end = np.arange(len(along)), 4 * owner, len(own)
        jacobian[rows, first + GAIN] = 1
        jacobian[rows, first + TILT] = along
        jacobian[rows, first + PHASE] = -law * np.imag(turning)
        jacobian[:, end + BETA] = 2 * law * along * np.imag(turning)
        jacobian[:, end + CONDUCTANCE] = law * np.real(probe.by_admittance)
        jacobian[:, end + SUSCEPTANCE] = -law * np.imag(probe.by_admittance)
        jacobian[:, end + LAW] = probe.level
        jacobian[:, end + LOSS] += law * gamma.real * along * (1 - 2 * np.real(turning))
        linear, squeeze = signal, np.maximum(1 + shared[COMPRESSION] * signal, 0.1)
        signal, by_level = linear / squeeze, linear / squeeze**2
        jacobian *= by_level[:, None]
        jacobian[:, end + OFFSET] = 1
        jacobian[:, end + COMPRESSION] = -(signal**2)
        return Curve(signal, 2 * law * own[BETA] * np.imag(turning) * by_level, jacobian)


def shared_priors(blocks: list[Block], nearest: float) -> tuple[Floats, Floats]:
    """Mean and standard deviation of each shared unknown."""
    line, reference = blocks[0].line, blocks[0].reference
    distance, u_loss = line.distance(nearest), max(u_walls(line.given, line.fixture) / 2, 1e-9)
    # Flanges and the slot add loss, so a stated length says only roughly how much there is.
    u_reach = 0.7 if distance is None else 0.15
    if line.fixture.conductivity is None:
        u_loss, u_reach = 2.0, u_loss
    reach = math.log(distance or 8 * math.tau / reference.phase_constant)
    spread = [0.5, 1e3 * reference.swing, u_loss if line.guide_known else 1.0, u_reach]
    spread.append(max(line.compression, 1e-9) / (2 * max(x.reference.swing for x in blocks)))
    return np.array([2.0, 0.0, 0.0, reach, 0.0]), np.array(spread)
