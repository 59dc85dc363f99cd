"""What a network analyser gets wrong: noise, what its calibration leaves, and its cables' phase.

A sweep's readings are the real and the imaginary part of each of its traces, in turn.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.ndimage import median_filter

from ...models.arrays import Complexes, Floats
from ...models.errors import InputError
from .. import uncertainty
from ..estimation.terms import Input, Rows
from ..options import Options

# Where references take the place of a calibration, its errors go by the second name.
CALIBRATION, ECHOES = "calibration", "echoes"
# Residual directivity and match; tracking; and leakage, at −90 dB.
_MISMATCH, _TRACKING, _LEAKAGE = 0.005, 0.0025, 3e-5
# These shares of a calibration's error are the same across the band, and ripple along it.
_STEADY, _RIPPLING = 0.6, 0.8
# Real files often ripple a little more, which only widens the result. Far more is a flaw.
_MISFIT_DOUBTS = ((1.0, 0.1), (2.0, 0.03))
_CALIBRATION_DOUBTS = ((4.0, 0.02), (9.0, 0.01), (20.0, 0.002))
# A transmission has this share of that misfit: real files have most of it in the reflection.
_MISFIT_THROUGH = 0.6
# The noise is itself an estimate, which matters once a stated calibration error is smaller.
_NOISE_DOUBTS = ((0.8, 0.1),)
# The ripple is that of echoes with about this delay (s).
_ECHO_DELAY = 2e-9
CABLE = math.radians(0.5)
# These shares of a cable's phase are common to all sweeps, and new with each mounting.
_COMMON, _OWN = 0.8, 0.6
# Noise is told from the differences of this order, in which a smooth trace has vanished.
_ORDER = 6
# Anything rougher is a sweep too coarse to follow the sample's response.
_ROUGHEST_NOISE = 0.1
_ROUNDING = 1e-7
# The phase of a transmission that is lost in noise must not steer a fit, so it has this much more.
_BURIED = 30.0
# The power of pure noise changes from point to point by more than this share.
_FLICKER = 0.3


@dataclass(frozen=True, eq=False)
class Trace:
    """One S-parameter `s` at the sample's faces, by rising frequency.

    passes: how often its wave runs through the cable of port 1, and of port 2.
    imbalance: half the difference of the two directions, if `s` is their mean.
    stated: the file's own uncertainties, of each part of `s`, and what its phase adds across it.
    least_noise: what is known to be there, though smoothing has hidden it.
    """

    s: Complexes
    passes: tuple[int, int]
    transmitted: bool = False
    imbalance: Complexes | None = None
    stated: tuple[Floats, Floats] | None = None
    least_noise: float = 0.0

    @cached_property
    def noise(self) -> float:
        """Of each part. The `imbalance` holds no signal, however coarse the sweep."""
        enough = len(self.s) > 2 * _ORDER
        levels = [_roughness(self.s, _ORDER)] if enough else []
        if self.imbalance is not None and np.median(abs(self.imbalance)) > 1e-12:
            levels.append(_roughness(self.imbalance, 2 * enough))
        seen = min((x for x in levels if x < _ROUGHEST_NOISE), default=0.0)
        return max(seen, self.least_noise, _ROUNDING)

    @cached_property
    def buried(self) -> Floats:
        """True where the trace is lost in its noise. A lone peak of noise is too."""
        size = abs(self.s)
        if len(size) > 2 * _ORDER:
            size = np.minimum(size, median_filter(size, 5, mode="reflect"))
        return size < min(4 * math.hypot(self.noise, _LEAKAGE), _ROUGHEST_NOISE)

    def with_values(self, s: Complexes) -> "Trace":
        return replace(self, s=s)


def stated_errors(rms: Floats | None, radial: Floats | None) -> tuple[Floats, Floats] | None:
    """`Trace.stated`, from one parameter's `u_s` and `u_magnitude` in a sweep."""
    if rms is None or not rms.any():
        return None
    radial = rms if radial is None else radial
    return radial, np.sqrt(2 * np.maximum(rms**2 - radial**2, 0))


def as_readings(s: Complexes) -> Floats:
    """`[..., trace]` as `[..., reading]`."""
    return np.ascontiguousarray(s, dtype=complex).view(float)


def sweep_rows(frequency: Floats, piece: Hashable, traces: int) -> Rows:
    count = len(frequency)
    reach = np.ones((count, 2 * traces))
    return Rows(frequency=frequency, piece=[piece] * count, block=np.arange(count), reach=reach)


def independent_points(frequency: Floats) -> float:
    """How many independent values a rippling error takes across this band."""
    return min(1 + float(np.ptp(frequency)) * _ECHO_DELAY, uncertainty.INDEPENDENT_POINTS)


def require_signal(sample: str, traces: Sequence[Trace]) -> None:
    """Refuse a sweep of pure noise. A coarse sweep is as rough, but its power holds steady."""
    s = np.array([trace.s for trace in traces])
    power = np.sum(abs(s) ** 2, axis=0)
    if len(power) <= 2 * _ORDER or np.median(abs(np.diff(power))) < _FLICKER * np.median(power):
        return
    if all(2 * _roughness(each, _ORDER) > np.median(abs(each)) for each in s):
        raise InputError(
            f"No sample fits {sample!r}: the sweep holds nothing but noise. Check that the source "
            "was on, and the cables connected."
        )


def analyser_inputs(
    frequency: Floats,
    traces: Sequence[Trace],
    options: Options,
    bench: Hashable,
    *,
    repeats: int = 1,
    raw_match: float = 0.0,
    normalised: bool = False,
) -> Iterator[Input]:
    """The errors of one sweep's `traces`. Sweeps on one `bench` share a calibration and cables.

    repeats: the number of sweeps of this same piece, which all see the same ripple.
    raw_match: of the ports, if no calibration has removed it.
    normalised: a sweep with no sample has measured the phase that the cables keep.
    """
    rows, s = np.arange(len(frequency)), np.column_stack([trace.s for trace in traces])
    noise = np.column_stack([x.noise * _BURIED ** (x.transmitted & x.buried) for x in traces])
    level = max(trace.noise for trace in traces)
    white = np.repeat(noise / level, 2, axis=1)[:, None] * np.eye(2 * len(traces))
    given = options.uncertainties.s
    yield Input("noise", rows, level, white, _show, doubts=_NOISE_DOUBTS * (given is not None))

    usual = [_usual_errors(trace, traces, options, raw_match) for trace in traces]
    errors = [x.stated[0] if x.stated else u for x, u in zip(traces, usual, strict=True)]
    if given is not None:
        errors = [np.full(len(s), given)] * len(traces)
    ripple = {"independent": independent_points(frequency) / repeats, "part": "ripple"}
    effects, size = _effects(traces, errors)
    yield Input(CALIBRATION, rows, size, _RIPPLING * effects, _show, **ripple)
    for i, trace in enumerate(traces):
        own, part = _STEADY * effects[..., 2 * i : 2 * i + 2], f"{trace.passes, trace.transmitted}"
        yield Input(CALIBRATION, bench, size, own, _show, doubts=_CALIBRATION_DOUBTS, part=part)
    if given is None and any(trace.stated for trace in traces):
        # A file's doubt of its phases is that of the reference planes, which all traces share.
        across = np.column_stack([x.stated[1] if x.stated else 0 * rows for x in traces])
        turn = as_readings(1j * np.exp(1j * np.angle(s)) * across)
        yield Input(CALIBRATION, rows, 1.0, turn, _show, **ripple)
    rising = frequency / frequency.max()
    joints = _STEADY * _of_flanges(traces, rising)
    slight = [u * _MISFIT_THROUGH**x.transmitted for x, u in zip(traces, usual, strict=True)]
    worse = (("misfit", _MISFIT_DOUBTS, slight), (CALIBRATION, _CALIBRATION_DOUBTS, usual))
    for source, doubts, sizes in worse:
        effects, size = _effects(traces, sizes)
        how = {"doubts": doubts, "dormant": True}
        yield Input(source, rows, size, _RIPPLING * effects, _show, **how, **ripple)
    how = {"doubts": _MISFIT_DOUBTS, "dormant": True, "part": "joints"}
    yield Input("misfit", bench, _MISMATCH, joints, _show, **how)

    turn = 1j * s * rising[:, None]
    by_cable = np.stack([as_readings(turn * x) for x in np.array([t.passes for t in traces]).T], -1)
    u = uncertainty.allowance(options, "cable", CABLE)
    yield Input(
        "cable", bench, u * (not normalised), _COMMON * by_cable, _show_angle, part="common"
    )
    yield Input("cable", np.zeros_like(rows), u, _OWN * by_cable, _show_angle)


def _usual_errors(
    trace: Trace, traces: Sequence[Trace], options: Options, raw_match: float
) -> Floats:
    """A transmission errs in proportion to itself, and by its echo between sample and port."""
    size = abs(trace.s)
    if not trace.transmitted:
        mismatch = uncertainty.stated_or(options.uncertainties.mismatch, _MISMATCH)
        return np.maximum(max(mismatch, raw_match), _TRACKING * size)
    at_most = np.sqrt(np.maximum(1 - size**2, 0))
    reflected = next((abs(other.s) for other in traces if not other.transmitted), at_most)
    match = max(uncertainty.allowance(options, "mismatch", _MISMATCH), raw_match)
    return np.hypot(size * np.hypot(_TRACKING, match * np.maximum(reflected, match)), _LEAKAGE)


def _effects(traces: Sequence[Trace], errors: Sequence[Floats]) -> tuple[Floats, float]:
    """`[row, reading, error]` in units of the errors' typical size, and that size."""
    effects = np.zeros((len(traces[0].s), 2 * len(traces), len(traces)), complex)
    for i, (trace, u) in enumerate(zip(traces, errors, strict=True)):
        # Directivity adds the same to any reflection, but tracking turns with a transmission.
        along = u * np.exp(1j * np.angle(trace.s) * trace.transmitted)
        effects[:, 2 * i, i], effects[:, 2 * i + 1, i] = along, 1j * along
    size = max(float(np.median(u)) for u in errors)
    return as_readings(effects).mT / (size or 1), size


def _of_flanges(traces: Sequence[Trace], rising: Floats) -> Floats:
    """`[row, reading, error]` of a poor joint at each face: a step of impedance, a susceptance that
    is `rising` with frequency, and a reflection that comes back too weak or late."""
    r, t = (next((x.s for x in traces if x.transmitted == i), 0 * rising) for i in (False, True))
    pairs = [
        (1 - r**2 - t**2, -2 * r * t),
        (1j * rising * ((1 + r) ** 2 + t**2), 2j * rising * (1 + r) * t),
        (2 * r, 0 * t),
        (3j * r, 0 * t),
    ]
    changes = [np.column_stack([pair[x.transmitted] for x in traces]) for pair in pairs]
    return np.moveaxis(as_readings(np.array(changes)), 0, -1)


def _roughness(series: Complexes, order: int) -> float:
    """σ of white noise from the median size of the differences of this `order`."""
    median = float(np.median(abs(np.diff(series, order))))
    return median / math.sqrt(math.comb(2 * order, order) * math.log(4))


def _show(size: float) -> str:
    return f"{size:.2g}"


def _show_angle(radians: float) -> str:
    return f"{math.degrees(radians):.2g}°"
