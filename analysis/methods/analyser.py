"""What a network analyser gets wrong: noise, what its calibration leaves, and its cables' phase.

A sweep's readings are the real and the imaginary part of each of its traces, in turn.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import median_filter

from ...models.arrays import Complexes, Floats
from ...models.errors import InputError
from .. import uncertainty
from ..estimation.terms import CATCH_ALL, OUT_OF_TOLERANCE, Input, Rows
from ..options import Options

CALIBRATION = "calibration"
# Residual directivity and match; tracking; and leakage, at −90 dB.
_MISMATCH, _TRACKING, _LEAKAGE = 0.005, 0.0025, 3e-5
# These shares of a calibration's error are the same across the band, and ripple along it.
_STEADY, _RIPPLING = 0.6, 0.8
# The ripple is that of echoes with about this delay (s).
_ECHO_DELAY = 2e-9
_CABLE = math.radians(0.5)
# These shares of a cable's phase are common to all sweeps, and new with each mounting.
_COMMON, _OWN = 0.8, 0.6
# Noise is told from the differences of this order, in which a smooth trace has vanished.
_ORDER = 6
# Anything rougher is a sweep too coarse to follow the sample's response.
_ROUGHEST_NOISE = 0.1
_ROUNDING = 1e-7
# The power of pure noise changes from point to point by more than this share.
_FLICKER = 0.3


@dataclass(frozen=True, eq=False)
class Trace:
    """One S-parameter `s` at the sample's faces, by rising frequency.

    passes: how often its wave runs through the cable of port 1, and of port 2.
    imbalance: half the difference of the two directions, if `s` is their mean.
    stated: the file's own uncertainties, along `s` and across it.
    """

    s: Complexes
    passes: tuple[int, int]
    transmitted: bool = False
    imbalance: Complexes | None = None
    stated: tuple[Floats, Floats] | None = None

    @property
    def noise(self) -> float:
        """Of each part. The `imbalance` holds no signal, however coarse the sweep."""
        enough = len(self.s) > 2 * _ORDER
        levels = [_roughness(self.s, _ORDER)] if enough else []
        if self.imbalance is not None and np.median(abs(self.imbalance)) > 1e-12:
            levels.append(_roughness(self.imbalance, 2 * enough))
        return max(min((x for x in levels if x < _ROUGHEST_NOISE), default=0.0), _ROUNDING)

    @property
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
    return radial, np.sqrt(np.maximum(2 * rms**2 - radial**2, 0))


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
) -> Iterator[Input]:
    """The errors of one sweep's `traces`. Sweeps on one `bench` share a calibration and cables.

    repeats: the number of sweeps of this same piece, which all see the same ripple.
    raw_match: of the ports, if no calibration has removed it.
    """
    rows, s = np.arange(len(frequency)), np.column_stack([trace.s for trace in traces])
    noise = np.repeat([trace.noise for trace in traces], 2)
    white = np.broadcast_to(np.diag(noise / noise.max()), (len(s), len(noise), len(noise)))
    yield Input("noise", rows, noise.max(), white, _show)

    usual = [_usual_errors(trace, traces, options, raw_match) for trace in traces]
    errors = [trace.stated or pair for trace, pair in zip(traces, usual, strict=True)]
    if (given := options.uncertainties.s) is not None:
        errors = [(np.full(len(s), given),) * 2] * len(traces)
    is_usual = all(a is b for a, b in zip(errors, usual, strict=True))
    doubts = CATCH_ALL * is_usual
    ripple = {"independent": independent_points(frequency) / repeats, "part": "ripple"}
    effects, size = _effects(traces, errors)
    yield Input(CALIBRATION, rows, size, _RIPPLING * effects, _show, doubts=doubts, **ripple)
    for i, trace in enumerate(traces):
        own, part = _STEADY * effects[..., 2 * i : 2 * i + 2], f"{trace.passes, trace.transmitted}"
        yield Input(CALIBRATION, bench, size, own, _show, doubts=doubts, part=part)
    if not is_usual:
        # A stated uncertainty may prove too small.
        effects, size = _effects(traces, usual)
        doubts = ((1.0, 0.02), *OUT_OF_TOLERANCE)
        yield Input(CALIBRATION, rows, size, effects, _show, doubts=doubts, dormant=True, **ripple)

    turn = 1j * s * (frequency / frequency.max())[:, None]
    by_cable = np.stack([as_readings(turn * x) for x in np.array([t.passes for t in traces]).T], -1)
    u = uncertainty.allowance(options, "cable", _CABLE)
    yield Input("cable", bench, u, _COMMON * by_cable, _show_angle, part="common")
    yield Input("cable", np.zeros_like(rows), u, _OWN * by_cable, _show_angle)


def _usual_errors(
    trace: Trace, traces: Sequence[Trace], options: Options, raw_match: float
) -> tuple[Floats, Floats]:
    """A transmission errs in proportion to itself, and by its echo between sample and port."""
    size = abs(trace.s)
    if not trace.transmitted:
        mismatch = uncertainty.stated_or(options.uncertainties.mismatch, _MISMATCH)
        u = np.maximum(max(mismatch, raw_match), _TRACKING * size)
        return u, u
    at_most = np.sqrt(np.maximum(1 - size**2, 0))
    reflected = next((abs(other.s) for other in traces if not other.transmitted), at_most)
    match = max(uncertainty.allowance(options, "mismatch", _MISMATCH), raw_match)
    u = np.hypot(size * np.hypot(_TRACKING, match * np.maximum(reflected, match)), _LEAKAGE)
    return u, u


def _effects(
    traces: Sequence[Trace], errors: Sequence[tuple[Floats, Floats]]
) -> tuple[Floats, float]:
    """`[row, reading, error]` in units of the errors' typical size, and that size."""
    effects = np.zeros((len(traces[0].s), 2 * len(traces), len(traces)), complex)
    for i, (trace, (along, across)) in enumerate(zip(traces, errors, strict=True)):
        # Directivity adds the same to any reflection. Other errors turn with their trace.
        turns = trace.transmitted or along is not across
        direction = np.exp(1j * np.angle(trace.s)) if turns else 1.0
        effects[:, 2 * i, i], effects[:, 2 * i + 1, i] = along * direction, 1j * across * direction
    size = max(float(np.median(np.hypot(*pair))) for pair in errors) / math.sqrt(2)
    return as_readings(effects).mT / (size or 1), size


def _roughness(series: Complexes, order: int) -> float:
    """σ of white noise from the median size of the differences of this `order`."""
    median = float(np.median(abs(np.diff(series, order))))
    return median / math.sqrt(math.comb(2 * order, order) * math.log(4))


def _show(size: float) -> str:
    return f"{size:.2g}"


def _show_angle(radians: float) -> str:
    return f"{math.degrees(radians):.2g}°"
