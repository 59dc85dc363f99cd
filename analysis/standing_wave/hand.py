"""Hand readings as waves."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...models.arrays import Floats
from ...models.errors import InputError
from ...models.material import wavenumber
from ..findings import Finding, warning
from ..options import Uncertainties
from ..quantities import format_length
from ..records import HandReadings
from ..uncertainty import stated_or, u_walls
from .line import Line
from .slips import slip_warnings, vswrs_in
from .wave import Wave

U_VSWR, U_DETECTOR = 0.02, 0.04
# A spacing that no two minima show is taken from the guide, and this loosely.
_UNREAD_SPACING = 0.05


@dataclass(frozen=True, eq=False)
class _Minima:
    """One frequency's minima on a lattice: its `spacing`, and each load's mean position and order.

    `lever` is the root of the sum of the squared orders, which fixes how well the spacing is known.
    """

    spacing: float
    lever: float
    middle: Floats
    order: Floats
    squares: float
    freedom: int


def hand_waves(groups: list[list[HandReadings]], line: Line) -> list[Wave]:
    """One wave for each of the `groups`."""
    lattices = [_minima(group, line) for group in groups]
    freedom = sum(lattice.freedom for lattice in lattices)
    scatter = math.sqrt(sum(lattice.squares for lattice in lattices) / freedom) if freedom else 0
    positions = np.concatenate([readings.minima for group in groups for readings in group])
    spacings = [lattice.spacing for lattice in lattices]
    digits = [_step(positions, spacing) for spacing in spacings]
    all_slips = slip_warnings(groups, spacings, digits, line)
    waves = []
    for group, lattice, digit, slips in zip(groups, lattices, digits, all_slips, strict=True):
        default = max(lattice.spacing / 500, digit / math.sqrt(12))
        u_position = stated_or(line.given.position, max(default, scatter))
        if scatter > 2 * u_position:
            u_position = scatter
        wave = _wave(group, lattice, u_position, line)
        findings = tuple(slip + rest for slip, rest in zip(slips, wave.findings, strict=True))
        waves.append(replace(wave, findings=findings))
    return waves


def _step(positions: Floats, spacing: float) -> float:
    """The last digit that was read, unless it is so coarse that the readings are just round."""
    for step in (1e-3, 5e-4, 1e-4, 5e-5, 1e-5):
        if step < spacing / 20 and np.allclose(
            positions / step, (positions / step).round(), 0, 1e-6
        ):
            return step
    return 0.0


def _minima(group: list[HandReadings], line: Line) -> _Minima:
    along = [np.sort(line.direction * np.array(readings.minima)) for readings in group]
    rough = _rough_spacing(group, np.concatenate([np.diff(each) for each in along]), line)
    orders = [np.append(0, np.cumsum(np.round(np.diff(each) / rough))) for each in along]
    steps = np.concatenate([each - each.mean() for each in orders])
    shifts = np.concatenate([each - each.mean() for each in along])
    lever = float(np.linalg.norm(steps))
    spacing = float(steps @ shifts) / lever**2 if lever else rough
    misfit = shifts - spacing * steps
    if abs(misfit).max() > spacing / 10:
        owners = [readings for readings in group for _ in readings.minima]
        raise InputError(
            f"The minima of {owners[int(abs(misfit).argmax())].load} do not lie half a guide "
            f"wavelength apart, about {format_length(round(rough, 5))}. Check them and their unit."
        )
    middle, order = (np.array([each.mean() for each in column]) for column in (along, orders))
    freedom = len(steps) - len(group) - bool(lever)
    return _Minima(spacing, lever, middle, order, float(misfit @ misfit), freedom)


def _rough_spacing(group: list[HandReadings], gaps: Floats, line: Line) -> float:
    """Half a guide wavelength, allowing for minima that were skipped or read twice."""
    load = group[0].load
    expected = math.pi / line.phase_constant(load.frequency)
    gaps = gaps[gaps > 0.2 * math.pi / wavenumber(load.frequency)]
    if not gaps.size and not line.guide_known:
        raise InputError(
            f"{load} and its loads have one minimum each, which does not give the guide "
            "wavelength. Read a second minimum, or give `guide`."
        )
    if not gaps.size:
        return expected
    unit = expected if line.guide_known and gaps.min() > 1.5 * expected else gaps.min()
    unit = expected if line.guide_known and gaps.min() < 0.25 * expected else unit
    return float(np.median(gaps / np.maximum(np.round(gaps / unit), 1)))


def _wave(group: list[HandReadings], minima: _Minima, u_position: float, line: Line) -> Wave:
    count, beta, given = len(group), math.pi / minima.spacing, line.given
    # Whole spacings from the reference's minima to each load's, so that phases stay small.
    shift = minima.middle[1:] - minima.middle[0]
    phase = 2 * beta * shift - math.tau * (minima.order[1:] - minima.order[0])
    u_beta = beta * (
        u_position / (minima.lever * minima.spacing) if minima.lever else _UNREAD_SPACING
    )
    against_reference = np.eye(count)[1:] - np.eye(count)[0]
    u_middle = u_position / np.sqrt([len(readings.minima) for readings in group])
    sizes, u_sizes, by_law = np.transpose([_size(readings, beta, given) for readings in group])
    magnitude, by_size, by_walls = _over_reference(group, sizes, minima.middle, line)

    def rows(
        beta: Floats | float, magnitude: Floats | float, phase: Floats | float, n: int
    ) -> Floats:
        shapes = ((beta, 1), (magnitude, count - 1), (phase, count - 1))
        return np.vstack([np.broadcast_to(part, (height, n)) for part, height in shapes])

    noise = (
        rows(u_beta, 0, 2 * u_beta * shift[:, None], 1),
        rows(0, 0, 2 * beta * against_reference * u_middle, count),
        rows(0, by_size * u_sizes, 0, count),
    )
    u_law = stated_or(given.detector, U_DETECTOR)
    return Wave(
        loads=tuple(readings.load for readings in group),
        phase_constant=beta,
        magnitude=magnitude,
        phase=phase,
        at_probe=sizes,
        own={"noise": np.hstack(noise)},
        common={
            "detector law": rows(0, by_size @ by_law[:, None] * u_law, 0, 1),
            "walls": rows(0, by_walls[:, None] * u_walls(given, line.fixture), 0, 1),
        },
        patterns=(None,) * count,
        findings=((), *(_warnings(*pair) for pair in zip(group[1:], magnitude, strict=True))),
        bounded=bool(np.isnan(sizes[0]) and line.fixture.line_length is None),
        walls=_measured_walls(group[0].load.frequency, sizes[0], minima.middle[0], line),
    )


def _measured_walls(
    frequency: float, size: float, along: float, line: Line
) -> tuple[float, float] | None:
    """The conductivity that gives the reference its |Γ|, if that was asked for and read."""
    distance = line.distance(along)
    if line.fixture.conductivity or line.lossless or distance is None or not size < 1:
        return None
    expected = line.attenuation(frequency) * distance + line.short_loss(frequency)
    return line.conductivity * (2 * expected / math.log(size)) ** 2, u_walls(
        line.given, line.fixture
    )


def _size(readings: HandReadings, beta: float, given: Uncertainties) -> tuple[float, float, float]:
    """|Γ| (NaN if unread), its uncertainty, and its derivative by the detector's law."""
    angles = beta * np.array(readings.widths) / 2
    if np.any(angles > math.pi / 2):
        raise InputError(
            f"A minimum of {readings.load} is wider than the spacing of the minima, "
            f"{format_length(round(math.pi / beta, 5))}. Check its unit and decimal point."
        )
    vswr = vswrs_in(readings, beta)
    logs, by_width = np.log(vswr), vswr[len(readings.vswr) :]
    if not logs.size:
        return math.nan, 0.0, 0.0
    # A width is the difference of two positions, whose errors count once they are stated.
    u_width = beta * (given.position or 0) / math.sqrt(2) / np.tan(angles) * (1 - by_width**-2)
    variance = stated_or(given.vswr, U_VSWR) ** 2 + np.sum(u_width**2) / logs.size
    u_log = math.sqrt(max(variance, logs.var(ddof=1) if logs.size > 1 else 0) / logs.size)
    by_law = -(np.sum(np.log(readings.vswr)) + math.log(2) * np.sum(1 - by_width**-2)) / 2
    size = float(np.tanh(logs / 2).mean())
    slope = (1 - size**2) / 2
    return size, slope * u_log, slope * float(by_law) / logs.size


def _over_reference(
    group: list[HandReadings], sizes: Floats, middle: Floats, line: Line
) -> tuple[Floats, Floats, Floats]:
    """Each |Γ| over the reference's at the same place; its derivatives by `sizes` and by ln σ."""
    frequency = group[0].load.frequency
    attenuation, short_loss = line.attenuation(frequency), line.short_loss(frequency)
    if sizes[0] < 0.5:
        raise InputError(
            f"{group[0].load} has a VSWR below 3, but a short reflects nearly everything. "
            "Check which rows are the short's, and whether the VSWR is a ratio or in dB."
        )
    if not np.isnan(sizes[0]):
        measured, loss = sizes[0], attenuation * (middle[1:] - middle[0])
    else:
        measured = 1.0
        loss = short_loss + attenuation * np.array(
            [_least_distance(*pair, line) for pair in zip(group[1:], middle[1:], strict=True)]
        )
    factor = np.exp(2 * loss) / measured
    known = np.nan_to_num(sizes[1:]) * factor
    by_size = np.column_stack((-known / measured, np.diag(factor)))
    return sizes[1:] * factor, by_size, -loss * known


def _least_distance(readings: HandReadings, along: float, line: Line) -> float:
    """From the reference short to the probe; if that is unknown, to the sample's face."""
    load, insert = readings.load, line.fixture.mount == "insert"
    return line.distance(along) or insert * (load.length or 0)


def _warnings(readings: HandReadings, magnitude: float) -> tuple[Finding, ...]:
    if readings.load.is_reference:
        return ()
    if magnitude >= 1:
        text = (
            f"The VSWR of {readings.load} is as high as the short's, so it is beyond what the "
            "bench resolves. Use a longer sample, or one near an odd quarter wavelength."
        )
        return (warning("vswr-unresolved", text),)
    if max(readings.vswr, default=0) > 100:
        text = (
            f"A VSWR above 100, as for {readings.load}, is beyond what a detector's square law "
            "resolves. Read it with an attenuator, or give the width of the minimum."
        )
        return (warning("vswr-beyond-square-law", text),)
    return ()
