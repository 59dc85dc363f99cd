"""The stretches of a sweep that hold resonances, and the circles that each one calls for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Complexes, Floats
from .circles import Background, Circles
from .peaks import Peak, noise_of

# A resonance is fitted over so many of its widths to each side, and so many points at least.
_REACH, _LEAST_POINTS = 4.0, 6
# Resonances fitted together. Beyond so many, the weakest are left to the background.
_MOST_TOGETHER = 6
# A richer background is taken when it lowers χ² by this much for each parameter, which is four
# standard uncertainties. What a fainter one could do goes into the uncertainty.
_WORTH_A_PARAMETER = 16.0
# A second circle is sought under one peak where the misfit is this many times the noise. It is
# kept if it cuts the misfit so many times, and has this share of the first's diameter.
_ROUGH, _CUT, _LEAST_SHARE = 2.0, 2.0, 0.03
# Something wider than this many times the first is background.
_WIDEST = 3.0


@dataclass(frozen=True)
class Stretch:
    """The `best` fit; a `richer` one, to show what the background could hide; the `noise`."""

    best: Circles
    richer: Circles
    noise: float


def fit_stretches(
    peaks: Sequence[Peak], frequency: Floats, trace: Complexes, *, dips: bool
) -> Iterator[Stretch]:
    """One for each set of `peaks` that lie within reach of each other."""
    for together in _clusters(peaks):
        at = _window(together, frequency)
        fit = Circles.near(together, frequency[at], trace[at], dips=dips)
        # Leakage can make a peak far wider or narrower than its resonance.
        again = _window(fit.peaks, frequency) if fit.is_sound else at
        if not 0.7 < (again.stop - again.start) / (at.stop - at.start) < 1.4:
            at, fit = again, Circles.near(fit.peaks, frequency[again], trace[again], dips=dips)
        noise = noise_of(trace[at])
        best, richer = _backgrounds(fit)
        richer = richer if richer.is_sound else best
        rough = best.is_sound and richer.scatter > _ROUGH * noise
        if rough and (split := _with_hidden_circle(richer, dips)):
            best, richer = _backgrounds(split)
        if best.is_sound:
            yield Stretch(best, richer if richer.is_sound else best, noise)


def _clusters(peaks: Sequence[Peak]) -> Iterator[list[Peak]]:
    clusters: list[list[Peak]] = []
    for peak in peaks:
        last = clusters[-1][-1] if clusters else None
        if not last or peak.frequency - last.frequency > _REACH * (peak.width + last.width):
            clusters.append([])
        clusters[-1].append(peak)
    for cluster in clusters:
        yield sorted(cluster, key=lambda peak: -peak.height)[:_MOST_TOGETHER]


def _window(peaks: Sequence[Peak], frequency: Floats) -> slice:
    sides = [
        [p.frequency - _REACH * p.width, p.frequency, p.frequency + _REACH * p.width] for p in peaks
    ]
    low, middle, high = np.searchsorted(frequency, sides).T
    low, high = np.minimum(low, middle - _LEAST_POINTS), np.maximum(high, middle + _LEAST_POINTS)
    return slice(max(int(low.min()), 0), min(int(high.max()), len(frequency)))


def _backgrounds(fit: Circles) -> tuple[Circles, Circles]:
    """The fit on the background that the points call for, and that on the richest."""
    forms: tuple[Background, ...] = ("constant", "slope", "delay")
    fits = [fit if x == fit.background else fit.fitted(x) for x in forms[: 2 + fit.has_phase]]
    closest = min(fit, *fits, key=_misfit)
    richest = closest.fitted("both") if fit.has_phase else fits[1]
    points = len(fit.x) * (1 + fit.has_phase) * closest.independent

    def cost(each: Circles) -> float:
        return 2 * points * np.log(each.misfit) + _WORTH_A_PARAMETER * each.free.sum()

    return min(*fits, closest, richest, key=cost), richest


def _with_hidden_circle(fit: Circles, dips: bool) -> Circles | None:
    """The `fit` with one more circle, if two resonances share a peak."""
    first, *rest = sorted(fit.peaks, key=lambda peak: -peak.height)
    worst = fit.centre + fit.unit * fit.x[np.argmax(abs(fit.residual))]
    halves = [
        Peak(first.frequency + x * first.width, first.width * 0.7, first.height * 0.7)
        for x in (-0.3, 0.3)
    ]
    pairs = halves, [first, Peak(worst, first.width / 2, first.height / 5)]
    found = min((fit.with_poles([*pair, *rest], dips=dips).fitted() for pair in pairs), key=_misfit)
    heights, widths = np.transpose([(peak.height, peak.width) for peak in found.peaks])
    alike = heights[:2].min() > _LEAST_SHARE * heights[:2].max()
    narrow = widths[:2].max() < _WIDEST * first.width
    return found if _CUT * found.misfit < fit.scatter and alike and narrow else None


def _misfit(fit: Circles) -> float:
    return fit.misfit
