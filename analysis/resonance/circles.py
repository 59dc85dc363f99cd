"""Resonance circles fitted to a stretch of a sweep, with their covariance.

The models and the weights are NLQFIT6, 7 and 8 of Gregory, NPL Report MAT 58 (2021):
S = (b + b₁x + Σ c/(1 + 2jQ(f − f₀)/f₀))·exp(−jτx). scikit-rf fits one circle to complex points.
The fit here goes on from it, to several circles at once, to magnitudes, and to uncertainties.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from scipy.optimize import leastsq

from ...models.arrays import Complexes, Floats
from .peaks import Peak

# Beside a constant: nothing, a line's delay, a slope, or both.
Background: TypeAlias = Literal["constant", "delay", "slope", "both"]

# The parameters are b, b₁ and τ; then for each circle f₀, the logarithm of its width, and c.
_LEVEL, _SLOPE, _DELAY = slice(0, 2), slice(2, 4), 4
SHARED, OF_A_CIRCLE = 5, 4
# scikit-rf loops over the points, so it is given no more than these.
_POINTS_FOR_A_START = 40
# A fit ends after so many evaluations, or once χ² falls by less than this share.
_MOST_EVALUATIONS, _SETTLED = 60, 1e-6
# A width may leave its first guess by this factor's logarithm before the fit is stopped there.
_WIDEST_STRAY = 12.0
# A circle may be so many times narrower than a step, or wider than its stretch.
_SIZE_RANGE = 10
_TINY = 1e-300
# The delay (s) of about four metres of cable.
_USUAL_DELAY = 20e-9
# Residuals that wander count as no fewer independent points than this.
_FEWEST_INDEPENDENT = 4


@dataclass(frozen=True, eq=False)
class Circles:
    """A model of the `trace` at x = (f − `centre`)/`unit`. A real trace is of magnitudes."""

    centre: float
    unit: float
    x: Floats
    trace: Complexes
    parameters: Floats
    background: Background = "constant"

    @classmethod
    def near(
        cls, peaks: Sequence[Peak], frequency: Floats, trace: Complexes, *, dips: bool
    ) -> "Circles":
        """The closest fit that starts from these `peaks`, with or without a delay."""
        highest = max(peaks, key=lambda peak: peak.height)
        x = (frequency - highest.frequency) / highest.width
        empty = cls(highest.frequency, highest.width, x, trace, np.zeros(SHARED))
        starts = [empty.with_poles(peaks, dips=dips)]
        if len(peaks) == 1 and (better := _by_scikit_rf(highest, frequency, trace)):
            starts.append(empty.with_poles([better], dips=dips))
        if empty.has_phase:
            starts.append(empty._delayed().with_poles(peaks, dips=dips))
        return min((start.fitted() for start in starts), key=lambda fit: fit.misfit)

    def with_poles(self, peaks: Sequence[Peak], *, dips: bool) -> "Circles":
        """With circles at these `peaks` alone, and the sizes that best suit them."""
        poles = np.array([(p.frequency - self.centre + 0.5j * p.width) / self.unit for p in peaks])
        shapes = np.column_stack([np.ones_like(self.x), _shapes(self.x, poles)])
        if self.has_phase:
            sizes = np.linalg.lstsq(shapes, self.trace * self._turn(self.parameters).conj())[0]
        else:
            # A phase of its own for each circle starts the fit off its saddle.
            level = self.trace.max() if dips else self.trace.min() / 2
            sizes = np.array([level, *(p.height * (0.1j + (-1 if dips else 1)) for p in peaks)])
        own = np.column_stack(
            [np.real(poles), np.log(np.imag(poles)), np.real(sizes[1:]), np.imag(sizes[1:])]
        )
        shared = [np.real(sizes[0]), np.imag(sizes[0]), 0, 0, self.parameters[_DELAY]]
        return replace(self, parameters=np.append(shared, own))

    def fitted(self, background: Background | None = None) -> "Circles":
        """The least squares from here, weighted anew once the circles are known."""
        fit = replace(self, background=background or self.background)
        for _ in range(2):
            fit = fit._descended()
        return fit

    def _delayed(self) -> "Circles":
        """With the delay that the phase at the stretch's ends suggests, as a start."""
        phase, end = np.unwrap(np.angle(self.trace)), max(len(self.x) // 8, 2)
        slopes = [np.polyfit(self.x[at], phase[at], 1)[0] for at in (np.s_[:end], np.s_[-end:])]
        parameters = self.parameters.copy()
        parameters[_DELAY] = -np.mean(slopes)
        return replace(self, parameters=parameters, background="delay")

    @property
    def has_phase(self) -> bool:
        return np.iscomplexobj(self.trace)

    @property
    def count(self) -> int:
        """Of the circles."""
        return (len(self.parameters) - SHARED) // OF_A_CIRCLE

    @property
    def peaks(self) -> list[Peak]:
        """Each circle's frequency, its width at half power, and its diameter."""
        poles, sizes = _circles(self.parameters)
        figures = (
            self.centre + self.unit * np.real(poles),
            2 * self.unit * np.imag(poles),
            abs(sizes),
        )
        return [Peak(*map(float, each)) for each in zip(*figures, strict=True)]

    def circle(self, number: int, parameters: Floats) -> tuple[complex, complex, complex]:
        """One circle's pole in x, its diameter c, and all else that the trace has at f₀."""
        poles, sizes = _circles(parameters)
        x = np.real(poles[[number]])
        whole = self.model(x, parameters)[0] / self._turn(parameters, x)[0]
        return poles[number], sizes[number], whole - sizes[number]

    def model(self, x: Floats, parameters: Floats) -> Complexes:
        poles, sizes = _circles(parameters)
        level = complex(*parameters[_LEVEL]) + complex(*parameters[_SLOPE]) * x
        return (level + _shapes(x, poles) @ sizes) * self._turn(parameters, x)

    @cached_property
    def residual(self) -> Complexes:
        """The trace less the model."""
        model = self.model(self.x, self.parameters)
        return self.trace - (model if self.has_phase else abs(model))

    @cached_property
    def scatter(self) -> float:
        """Of each part of a point about the model, with the fit's own weights."""
        parts = len(self._parts(self.residual))
        mean = np.average(abs(self.residual) ** 2, weights=self._weights) * len(self.x) / parts
        return float(np.sqrt(mean * parts / max(parts - self.free.sum(), 1)))

    @cached_property
    def is_sound(self) -> bool:
        """Whether every circle lies within the stretch, and is neither a spike nor background."""
        poles, (low, high) = _circles(self.parameters)[0], self.x[[0, -1]]
        place, width = np.real(poles), 2 * np.imag(poles)
        sized = (np.diff(self.x).min() / _SIZE_RANGE < width) & (width < _SIZE_RANGE * (high - low))
        spare = len(self._parts(self.trace)) > self.free.sum()
        return bool(spare and np.all(sized & (low < place) & (place < high)))

    @property
    def misfit(self) -> float:
        """The `scatter`, to compare fits by: above zero, and infinite unless this one is sound."""
        return max(self.scatter, _TINY) if self.is_sound else np.inf

    @property
    def free(self) -> Floats:
        """True for the parameters that are fitted."""
        free = np.ones(len(self.parameters), bool)
        free[_SLOPE], free[_DELAY] = (self.background in (x, "both") for x in ("slope", "delay"))
        if not self.has_phase:
            free[[1, 3]] = False
        return free

    @cached_property
    def independent(self) -> float:
        """The share of the residuals that are independent, from their autocorrelation."""
        spectrum = np.fft.fft(self.residual * np.sqrt(self._weights), 2 * len(self.x))
        alike = np.fft.ifft(abs(spectrum) ** 2).real[: len(self.x)]
        if not alike[0]:
            return 1.0
        # Only as far as it stands out from chance.
        lags = np.argmax(np.append(alike / alike[0] < 2 / len(self.x) ** 0.5, True))
        return float(max(alike[0] / (2 * alike[:lags].sum() - alike[0] or 1), self._least_share))

    @cached_property
    def covariance(self) -> Floats:
        """Of the `parameters`. The weights are not the noise's, so it is a sandwich."""
        root = self._parts(np.sqrt(self._weights) * (1 + 1j if self.has_phase else 1))
        slopes = np.vstack([self._jacobian(self.parameters) * root[:, None], self._restraint])
        slopes, root = slopes * self.free, np.append(root, 1.0)
        scale = np.linalg.norm(slopes, axis=0) + ~self.free + _TINY
        gain = np.linalg.pinv(slopes / scale, 1e-9) / scale[:, None] * root
        return gain @ gain.T * self.scatter**2 / self.independent

    @cached_property
    def _restraint(self) -> Floats:
        """The slopes of one more reading, which says that cables are seldom long.

        With little beside the circle, a delay can hardly be told from a change in its diameter.
        """
        row = np.zeros(len(self.parameters))
        row[_DELAY] = self.scatter / self.independent**0.5 / (2 * np.pi * self.unit * _USUAL_DELAY)
        return row

    @property
    def _least_share(self) -> float:
        return min(_FEWEST_INDEPENDENT / len(self.x), 1.0)

    @cached_property
    def _weights(self) -> Floats:
        """Alike for each arc of a circle, where the points crowd far from the resonance."""
        return np.max(abs(_shapes(self.x, _circles(self.parameters)[0])) ** 2, axis=1)

    def _descended(self) -> "Circles":
        free, root = self.free, np.sqrt(self._weights)

        def whole(own: Floats) -> Floats:
            parameters = np.zeros(len(free))
            parameters[free] = own
            return parameters

        def misfit(own: Floats) -> Floats:
            model = self.model(self.x, whole(own))
            off = ((model if self.has_phase else abs(model)) - self.trace) * root
            return np.append(self._parts(off), self._restraint[free] @ own)

        def slopes(own: Floats) -> Floats:
            return np.vstack([self._jacobian(whole(own), root), self._restraint])[:, free]

        if free.sum() >= len(self._parts(self.trace)):
            return self
        limits = {"maxfev": _MOST_EVALUATIONS, "ftol": _SETTLED, "full_output": True}
        with np.errstate(all="ignore"):
            found = leastsq(misfit, self.parameters[free], Dfun=slopes, **limits)[0]
        return replace(self, parameters=whole(found)) if np.isfinite(found).all() else self

    def _jacobian(self, parameters: Floats, weight: Floats | float = 1.0) -> Floats:
        (poles, sizes), x = _circles(parameters), self.x[:, None]
        model, shapes = self.model(self.x, parameters), _shapes(self.x, poles)
        by_place = 1j * sizes * shapes**2 / np.imag(poles)
        own = np.stack([by_place, by_place * (x - np.real(poles)), shapes, 1j * shapes], axis=2)
        columns = np.hstack([x**0, 1j * x**0, x, 1j * x, 0 * x, own.reshape(len(x), -1)])
        columns *= self._turn(parameters)[:, None]
        columns[:, _DELAY] = -1j * self.x * model
        if not self.has_phase:
            columns = np.real(columns * np.exp(-1j * np.angle(model))[:, None])
        return self._parts((columns.T * weight).T)

    def _turn(self, parameters: Floats, x: Floats | None = None) -> Complexes:
        return np.exp(-1j * parameters[_DELAY] * (self.x if x is None else x))

    def _parts(self, values: Complexes) -> Floats:
        return np.concatenate([np.real(values), np.imag(values)]) if self.has_phase else values


def _circles(parameters: Floats) -> tuple[Complexes, Complexes]:
    place, log_width, real, imaginary = parameters[SHARED:].reshape(-1, OF_A_CIRCLE).T
    half_width = np.exp(np.clip(log_width, -_WIDEST_STRAY, _WIDEST_STRAY))
    return place + 1j * half_width, real + 1j * imaginary


def _shapes(x: Floats, poles: Complexes) -> Complexes:
    return 1 / (1 + 1j * (x[:, None] - np.real(poles)) / np.imag(poles))


def _by_scikit_rf(peak: Peak, frequency: Floats, trace: Complexes) -> Peak | None:
    """NLQFIT6 from this `peak`, which also finds a circle that leakage has skewed."""
    if not np.iscomplexobj(trace):
        return None
    import skrf
    from skrf.qfactor import Qfactor

    some = np.s_[:: -(-len(frequency) // _POINTS_FOR_A_START)]
    network = skrf.Network(f=frequency[some], s=trace[some], f_unit="Hz")
    try:
        # It warns of a plan that does not run to convergence, and one that does may never end.
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            q, at = peak.frequency / peak.width, peak.frequency
            found = Qfactor(network, "transmission", Q_L0=q, f_L0=at).fit("NLQFIT6", "fwf")
    except np.linalg.LinAlgError:
        return None
    sound = found.Q_L > 0 and frequency[0] < found.f_L < frequency[-1]
    return Peak(float(found.f_L), float(found.f_L / found.Q_L), peak.height) if sound else None
