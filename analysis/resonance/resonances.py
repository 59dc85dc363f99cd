"""From a sweep to each resonance's frequency, loaded Q and unloaded Q."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ...models.arrays import Complexes, Floats
from ...models.errors import InputError
from ...models.units import Hertz
from ..findings import Finding, note, warning
from ..fixture import check_coupling
from ..quantities import format_frequency
from ..records import Coupling, NetworkSweep, ResonanceType
from .circles import Circles
from .peaks import peaks_of, points_up
from .stretches import Stretch, fit_stretches

_LEAST_POINTS = 10
# Points within the width at half power, below which a fit cannot be checked.
_WELL_SAMPLED = 5
# Resonances closer than this many times the sum of their widths pull each other's Q.
_OVERLAP = 1.5
# A misfit above the noise is worth a warning from this share of the circle's diameter.
_MISFIT, _OVER_NOISE = 0.01, 2.0
# The diameter over the level that it is referred to is uncertain by these shares: with a stated
# thru, from mismatch and unequal couplings; and without, from the cables' unknown loss too.
_U_WITH_THRU, _U_WITHOUT_THRU = 0.02, 0.1
# An echo of this size and delay (s) in the cables bends a wide resonance without spoiling its fit.
# Beyond so many radians across the width, it shows as a misfit.
_ECHO, _ECHO_DELAY, _FASTEST_RIPPLE = 0.01, 10e-9, 3.0
# A coupling that changes Q by more than this makes a missing thru worth a warning.
_STRONG = 0.05
_MOST_RESONANCES = 200


@dataclass(frozen=True, kw_only=True)
class ResonanceFit:
    """One resonance, with standard uncertainties.

    diameter: of its circle, over the thru, or for a dip over the level beside it.
    points: of the sweep within its width at half power.
    curve: the fitted S, or |S|, at any frequencies in `span`, the stretch that was fitted.
    """

    frequency: Hertz
    u_frequency: Hertz
    q_loaded: float
    u_q_loaded: float
    q_unloaded: float
    u_q_unloaded: float
    diameter: float
    type: ResonanceType
    points: int = field(repr=False)
    span: tuple[Hertz, Hertz] = field(repr=False)
    curve: Callable[[Floats], Complexes] = field(repr=False, compare=False)
    findings: tuple[Finding, ...] = field(default=(), repr=False)


def fit_resonances(
    sweep: NetworkSweep,
    type: ResonanceType | None = None,
    *,
    thru: float | None = None,
    coupling: Coupling | None = None,
) -> list[ResonanceFit]:
    """Every resonance in the `sweep`, by rising frequency.

    type: "transmission" is a peak in S21, "notch" a dip in it, and "reflection" a dip in S11. By
        default the sweep's own shape tells.
    thru: |S21| with the resonator replaced by a thru; 1 by default. A dip needs none.
    coupling: "under" or "over", which a reflection's magnitude alone cannot tell.
    """
    guessed, type = type is None, type or type_of(sweep)
    check_coupling(type, thru, coupling)
    frequency, trace = trace_of(sweep, type)
    dips = type != "transmission"
    peaks = peaks_of(frequency, trace, dips=dips)
    if len(peaks) > _MOST_RESONANCES:
        raise InputError(f"{sweep.sample!r} has {len(peaks)} resonances. Sweep a narrower band.")
    found = [
        _resonance(stretch, number, type, thru, coupling, sweep.sample)
        for stretch in fit_stretches(peaks, frequency, trace, dips=dips)
        for number in range(stretch.best.count)
    ]
    if not found or (points_up(trace) == dips and _is_other_way_up(frequency, trace, dips)):
        raise InputError(_none_found(sweep.sample, frequency, trace, dips))
    if lost := [p for p in peaks if not any(x.span[0] <= p.frequency <= x.span[1] for x in found)]:
        places = ", ".join(format_frequency(peak.frequency) for peak in lost)
        text = f"{sweep.sample!r} has a feature that fits no resonance at {places}."
        left = warning("resonance-not-fitted", text)
        found[0] = replace(found[0], findings=(*found[0].findings, left))
    if guessed and type == "reflection" and any(x.code == "trace-named" for x in sweep.remarks):
        text = (
            f"The dip in {sweep.sample!r} is taken as a reflection's. As a notch in transmission "
            "its unloaded Q would be higher. Give `type`: reflection or notch."
        )
        found = [replace(x, findings=(*x.findings, warning("type-assumed", text))) for x in found]
    return sorted(found, key=lambda each: each.frequency)


def type_of(sweep: NetworkSweep) -> ResonanceType:
    """The type that the sweep's parameters and its shape suggest."""
    if points_up(trace_of(sweep, "transmission")[1]):
        return "transmission"
    return "notch" if {"s21", "s12"} & set(sweep.measured) else "reflection"


def trace_of(sweep: NetworkSweep, type: ResonanceType) -> tuple[Floats, Complexes]:
    """The frequencies, and the parameter that shows this `type`; real if it has no phase."""
    wanted = ("s11", "s22") if type == "reflection" else ("s21", "s12")
    # A file of one trace seldom says truly which it is.
    names = [n for n in wanted if n in sweep.measured] or sweep.measured * (
        len(sweep.measured) == 1
    )
    if not names:
        raise InputError(f"{sweep.sample!r} has no {wanted[0].upper()}, which a {type} needs.")
    frequency, at = np.unique(sweep.frequency, return_index=True)
    if len(frequency) < _LEAST_POINTS:
        raise InputError(
            f"{sweep.sample!r} has {len(frequency)} frequencies, and a resonance needs at least "
            f"{_LEAST_POINTS}. Sweep 200 points or so across ten of its widths."
        )
    trace = sweep.s[at, int(names[0][1]) - 1, int(names[0][2]) - 1]
    return frequency, np.real(trace) if sweep.magnitude_only else trace


def _is_other_way_up(frequency: Floats, trace: Complexes, dips: bool) -> bool:
    """Whether the features that were asked for are only the gaps between the opposite ones."""
    ours, others = (peaks_of(frequency, trace, dips=way) for way in (dips, not dips))
    if not ours or not others:
        return bool(others)
    own, other = (max(each, key=lambda peak: peak.height) for each in (ours, others))
    return own.width > 3 * other.width or own.height < other.height / 3


def _none_found(name: str, frequency: Floats, trace: Complexes, dips: bool) -> str:
    if _is_other_way_up(frequency, trace, dips):
        other = (
            "peaks: give `type=transmission`" if dips else "dips: give `type=notch` or reflection"
        )
        return f"The resonances in {name!r} are {other}."
    return (
        f"No resonance stands out in {name!r} from {format_frequency(frequency[0])} to "
        f"{format_frequency(frequency[-1])}. Centre the sweep on one, across about ten of its "
        "widths; if it is noisy, narrow the IF bandwidth."
    )


def _resonance(
    stretch: Stretch,
    number: int,
    type: ResonanceType,
    thru: float | None,
    coupling: Coupling | None,
    name: str,
) -> ResonanceFit:
    fit, peak = stretch.best, stretch.best.peaks[number]
    figures = partial(_figures, type=type, thru=thru or 1.0)
    values, other = (figures(fit, number, fit.parameters, over=x) for x in _ways(coupling))
    frequency, q_loaded, taken = map(float, values)
    where = f"The resonance of {name!r} at {format_frequency(frequency)}"
    if taken >= 1:
        raise InputError(
            f"{where} has a circle too large for a passive resonator of `type={type}`. Check the "
            "type, and for transmission the `thru`."
        )
    rich, own = stretch.richer, partial(figures, over=coupling == "over")
    nearest = int(np.argmin([abs(x.frequency - frequency) for x in rich.peaks]))
    away = own(rich, nearest, rich.parameters) - values
    covariance = _propagated(partial(own, rich, nearest), rich) + np.outer(away, away)
    ripple = _ECHO * min(2 * np.pi * _ECHO_DELAY * peak.width, _FASTEST_RIPPLE)
    # It moves the pole, which lies half a width off the axis, as far in any direction.
    covariance += np.diag([ripple * peak.width / 2, ripple * q_loaded, 0]) ** 2
    if type == "transmission":
        covariance[2, 2] += (taken * (_U_WITH_THRU if thru else _U_WITHOUT_THRU)) ** 2
        covariance[2, 2] += (other[2] - taken) ** 2 / 3
    slopes = np.array([0, 1, q_loaded / (1 - taken)]) / (1 - taken)
    offsets = fit.centre + fit.unit * fit.x - frequency
    found = ResonanceFit(
        frequency=frequency,
        u_frequency=float(covariance[0, 0] ** 0.5),
        q_loaded=q_loaded,
        u_q_loaded=float(covariance[1, 1] ** 0.5),
        q_unloaded=q_loaded / (1 - taken),
        u_q_unloaded=float(slopes @ covariance @ slopes) ** 0.5,
        diameter=taken * (2 if type == "reflection" else 1),
        type=type,
        points=int(np.sum(abs(offsets) <= peak.width / 2)),
        span=(frequency + float(offsets[0]), frequency + float(offsets[-1])),
        curve=partial(_curve, fit),
    )
    findings = [*_shape_findings(where, found, stretch, number)]
    if type == "transmission" and thru is None:
        text = "The sweep is taken as calibrated, with a thru of 1. If it is not, give `thru`."
        strong = taken > _STRONG
        findings.append(warning("thru-assumed", text) if strong else note("thru-assumed", text))
    if type == "reflection" and not fit.has_phase and coupling is None:
        text = (
            f"{where} has no phase, and is taken as undercoupled. Overcoupled, its unloaded Q "
            f"would be {q_loaded / max(1 - other[2], 1e-9):.4g}. Give `coupling`: under or over."
        )
        findings.append(warning("coupling-assumed", text))
    return replace(found, findings=tuple(findings))


def _ways(coupling: Coupling | None) -> tuple[bool, bool]:
    return coupling == "over", coupling != "over"


def _figures(
    fit: Circles, number: int, parameters: Floats, *, type: ResonanceType, thru: float, over: bool
) -> Floats:
    """The frequency, the loaded Q, and the share of the loss that the couplings take."""
    pole, size, level = fit.circle(number, parameters)
    diameter = abs(size)
    if not fit.has_phase:
        # The zero of S may be mirrored in the axis of frequency, with no change in |S|.
        mirrored = abs(size + 2 * np.real(1 + size / level) * -level) if level else diameter
        diameter = (max if over else min)(diameter, mirrored)
    scale = {"transmission": thru, "notch": abs(level), "reflection": 2 * abs(level)}[type]
    frequency = fit.centre + fit.unit * pole.real
    return np.array([frequency, frequency / (2 * fit.unit * pole.imag), diameter / scale])


def _propagated(figures: Callable[[Floats], Floats], fit: Circles) -> Floats:
    """Their covariance, from a small step along each axis of the parameters'."""
    variances, axes = np.linalg.eigh(fit.covariance)
    spreads = np.sqrt(np.maximum(variances, 0))
    step, here = 1e-6 * np.abs(fit.trace).max(), figures(fit.parameters)
    slopes = np.array([figures(fit.parameters + step * axis) - here for axis in axes.T]) / step
    return slopes.T * spreads**2 @ slopes


def _curve(fit: Circles, frequency: Floats) -> Complexes:
    model = fit.model((np.asarray(frequency) - fit.centre) / fit.unit, fit.parameters)
    return model if fit.has_phase else abs(model)


def _shape_findings(
    where: str, found: ResonanceFit, stretch: Stretch, number: int
) -> Iterator[Finding]:
    peaks = stretch.best.peaks
    own = peaks.pop(number)
    for other in peaks:
        if abs(other.frequency - own.frequency) < _OVERLAP * (other.width + own.width):
            text = (
                f"{where} overlaps that at {format_frequency(other.frequency)}. They were fitted "
                "together, but modes that share a port change each other's Q."
            )
            yield warning("resonances-overlap", text)
    if found.points < _WELL_SAMPLED:
        text = (
            f"{where} has only {found.points} point(s) within its width of "
            f"{own.width / 1e3:.4g} kHz, so its Q is unsure. Sweep a narrower band."
        )
        yield warning("resonance-undersampled", text)
    if min(abs(np.subtract(found.span, own.frequency))) < own.width / 2:
        text = f"{where} is cut off before it falls to half power. Sweep a wider band."
        yield warning("resonance-truncated", text)
    if stretch.best.scatter > max(_MISFIT * own.height, _OVER_NOISE * stretch.noise):
        text = (
            f"{where} departs from a circle by {100 * stretch.best.scatter / own.height:.2g} % of "
            "its diameter. Look for another mode, an echo, or drift during the sweep."
        )
        yield warning("resonance-misfit", text)
