"""Pieces in a guide or a coaxial line: what is uncertain in both, for any method that fills one."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...models.air_gap import capacitor_validity
from ...models.air_gap.layers import Gap, gap_pair
from ...models.arrays import Complexes, Floats
from ...models.metal_guide import Guide
from .. import uncertainty
from ..estimation.terms import OUT_OF_TOLERANCE, Doubts, Input, Knobs
from ..findings import Finding, warning
from ..fixture import Fixture
from ..options import Options
from ..quantities import format_frequency, format_length
from ..uncertainty import rounded
from .measurement import Piece

# A length can be wrong by much more than its uncertainty, as when it was rounded or misread.
LENGTH_DOUBTS = ((6.0, 0.02), (25.0, 0.004), (100.0, 0.001))
# Lengths that are all whole multiples of this (m) were rounded to it, with these odds.
_ROUNDED_TO, _ROUNDED = 1e-4, 0.3
# A loose fit is the commonest of flaws.
_GAP_DOUBTS = ((3.5, 0.04), (12.0, 0.008))
# An allowance for each piece has these shares: common to all of them, and its own.
COMMON_SHARE, OWN_SHARE = 0.8, 0.6
# What a straight line misses of a gap's effect is at least this share of it.
GAP_CURVATURE = 0.15
# Rows whose frequencies span this share of their own have none of that in common.
_GAP_UNLIKE = 0.04
# The allowance for a gap, and one that could go unnoticed: over a guide's height, and in coax.
_GAP_OF_HEIGHT, _GAP_IN_COAX = (1e-3, 3e-3), (5e-6, 20e-6)
# A gap of so many times the second is too wide for its own uncertainty to take it back to nothing.
_WIDE_GAP = 3.0
# A line of no stated size has its gap allowed for as if it were this one.
_USUAL_COAX = Guide.named("7mm")
# The allowance for its conductors' loss, over that line's.
_CONDUCTORS = 0.5
_SYNTHESISER_ACCURACY = 1e-6
# The capacitor formula holds while `capacitor_validity` is below this.
_CAPACITOR_LIMIT = 0.1
# Turning the knob "walls" this far leaves them no loss.
PERFECT_WALLS = 50.0


class Turned(NamedTuple):
    """The rows in the guide of stated size. A guide `size` times larger acts as a higher
    frequency and conductivity, with every length divided by `size`."""

    size: Floats
    frequency: Floats
    length: Floats
    conductivity: Floats


class Holder:
    """Rows at these `frequency` (Hz), with these `pieces`; None is a row with no sample.

    gaps: each row's own, where it has one.
    walls: their conductivity (S/m) and the uncertainty of its logarithm, if the readings told.
    """

    def __init__(
        self,
        fixture: Fixture,
        options: Options,
        frequency: Floats,
        pieces: Sequence[Piece | None],
        gaps: Sequence[Gap | None],
        walls: tuple[float, float] | None = None,
    ) -> None:
        self.fixture, self.options, self.guide = fixture, options, fixture.guide
        self.frequency, self.pieces = frequency, list[Hashable](pieces)
        self.filled = np.array([piece is not None for piece in pieces])
        self.length = np.array([piece.length if piece else 0.0 for piece in pieces])
        kinds: dict[Gap, int] = {}
        stated = (fixture.gap if gap is None else gap for gap in gaps)
        self.gap_kind = np.array([kinds.setdefault(gap, len(kinds)) for gap in stated])
        self.gaps = list(kinds)
        conductivity = fixture.conductivity if self.guide.spacing else None
        given = options.uncertainties
        self.conductivity, self.u_walls = walls or (
            conductivity or math.inf,
            uncertainty.u_walls(given, fixture),
        )
        # An ideal bench is taken at its word.
        self.doubts = OUT_OF_TOLERANCE * uncertainty.is_ordinary(options)
        self.has_gap = any(max(gap_pair(gap)) for gap in self.gaps)
        self.gap_guide = self.guide if self.guide.spacing else _USUAL_COAX
        self._allows_for_conductors = not self.guide.spacing and uncertainty.is_ordinary(options)
        top = float(frequency.max())
        self._u_frequency = uncertainty.stated_or(given.frequency, _SYNTHESISER_ACCURACY * top)
        height = self.guide.height
        allowed, plausible = np.multiply(_GAP_OF_HEIGHT, height) if height else _GAP_IN_COAX
        self.plausible_gap = 0.0 if self.has_gap else rounded(plausible, 1)
        self.has_wide_gap = max(max(gap_pair(gap)) for gap in self.gaps) > _WIDE_GAP * plausible
        quarter = np.array([max(gap_pair(gap)) / 4 for gap in self.gaps])[self.gap_kind]
        default = np.maximum(quarter, allowed * uncertainty.is_ordinary(options))
        self.u_gap = self.filled * (default if given.gap is None else given.gap)

    def inputs(self, length_doubts: Doubts = LENGTH_DOUBTS) -> Iterator[Input]:
        """Those of the knobs that `turned` reads, but for the frequency's."""
        given, guide, length = self.options.uncertainties, self.guide, self.length
        u_length = self.filled * uncertainty.u_length(given, length)
        rounding = _ROUNDED_TO / math.sqrt(12) / float(u_length.max() or math.inf)
        is_round = np.allclose(length / _ROUNDED_TO, np.round(length / _ROUNDED_TO), 0, 1e-6)
        doubts = ((rounding, _ROUNDED),) * bool(is_round and rounding > 1 and given.length is None)
        how = {"doubts": (*length_doubts, *doubts), "singly": True}
        yield Input("length", self.pieces, u_length, "length", show_length, **how)
        u_guide = uncertainty.u_guide(given, self.fixture)
        yield Input("guide size", guide, u_guide, "guide", show_length, calibrated=True)
        walls = f"of {self.conductivity:.3g} S/m"
        yield Input("walls", guide, self.u_walls, "walls", lambda u: f"{show_percent(u)} {walls}")

    def synthesiser(self) -> Input:
        """The error of a frequency that a synthesiser gives, as an analyser's does."""
        return Input("frequency", self.guide, self._u_frequency / self.frequency, "frequency", str)

    @property
    def assumed(self) -> dict[str, str]:
        """The budget's texts for the `synthesiser` and the `conductor_inputs`."""
        texts = {"frequency": format_frequency(rounded(self._u_frequency, 2))}
        if self._allows_for_conductors:
            texts["walls"] = f"{_CONDUCTORS:g} of the loss of {_USUAL_COAX.name}"
        return texts

    def conductor_inputs(
        self, air: Floats | float = 0.0, acts_on: str | Floats = "attenuation"
    ) -> Iterator[Input]:
        """A line of no stated size is taken as lossless, but loses about as a usual one does: in
        the piece, and over so much `air` (m), whose attenuation (Np) `acts_on` the readings."""
        if self._allows_for_conductors:
            walls = self.fixture.conductivity or math.inf
            gamma = _USUAL_COAX.gamma(self.frequency, conductivity=walls)
            loss = _CONDUCTORS * np.real(gamma)
            yield Input("walls", self.guide, 2 * loss / np.imag(gamma), "loss", str, part="coax")
            yield Input("walls", self.guide, loss * air, acts_on, str, part="coax")

    def for_each_piece(self, source: str, u: Floats | float) -> Iterator[Input]:
        """An allowance (m) on the knob of the `source`'s name, which the pieces partly share."""
        error = partial(
            Input, source, acts_on=source, show=show_length, doubts=self._doubts_of(source)
        )
        yield error(self.guide, COMMON_SHARE * u * self.filled, part="common")
        yield error(self.pieces, OWN_SHARE * u * self.filled, singly=True)

    def gap_inputs(
        self, readings: Sequence[int], independent: float | None = None, alike: Floats | None = None
    ) -> list[Input]:
        """Of the linear knobs that `gap_slopes` gives, for these kinds of reading.

        A gap is not linear, and near one of its resonances a straight line would seem to measure
        it. So what that line misses counts as noise of each reading. A row shares it with the
        row that `alike` names, the more so the closer their frequencies lie.
        """
        rows = np.arange(len(self.length))
        alike = rows if alike is None else alike
        shared = np.bincount(alike)[alike] > 1
        span = np.zeros(len(rows))
        np.maximum.at(span, alike, abs(self.frequency / self.frequency[alike] - 1))
        own = np.where(shared, np.minimum(span[alike] / _GAP_UNLIKE, 1.0), 1.0)
        keys, common = np.where(shared, alike, -1), np.sqrt(1 - own**2)
        how = {"doubts": self._doubts_of("gap"), "independent": independent}
        found = list(self.for_each_piece("gap", self.u_gap))
        for i in readings:
            error = partial(Input, "gap", acts_on=f"gap {i}", show=show_length, **how)
            found.append(error(rows, own * self.u_gap, part="curvature"))
            if shared.any():
                found.append(error(keys, common * self.u_gap, part=f"shared curvature {i}"))
        return found

    def _doubts_of(self, source: str) -> Doubts:
        return _GAP_DOUBTS if source == "gap" and self.doubts else self.doubts

    def gap_step(self, at: Floats) -> float:
        """Over which to take the slope by the gap at these rows."""
        return float(self.u_gap[at].max()) or self.plausible_gap / 3

    def turned(self, knobs: Knobs, at: Floats) -> Turned:
        """The rows `at`, as the knobs "guide", "frequency", "length" and "walls" leave them."""
        zero = np.zeros_like(knobs["eps"])
        size = np.exp(knobs.get("guide", zero) / (self.guide.width or 1))
        frequency = self.frequency[at] * size * np.exp(knobs.get("frequency", zero))
        # Rows with no sample get a length too, so that every formula holds.
        length = np.where(self.filled[at], self.length[at], 1e-9)
        return Turned(
            size,
            np.maximum(frequency, self.guide.cutoff_frequency * (1 + 1e-9)),
            length * np.exp(np.clip(knobs.get("length", zero) / length, -5, 5)) / size,
            self.conductivity * size * np.exp(knobs.get("walls", zero)),
        )

    def by_gap(self, at: Floats, wider: float, model: Callable[[Floats, Gap], Floats]) -> Floats:
        """`model(rows, gap)` as `[..., row]`, for the `rows` of `at` that have each stated gap,
        made `wider` by so much (m)."""
        found = None
        for kind, gap in enumerate(self.gaps):
            if (rows := np.flatnonzero(self.gap_kind[at] == kind)).size:
                opened = (gap[0] + wider, gap[1] + wider) if isinstance(gap, tuple) else gap + wider
                part = model(rows, opened)
                found = (
                    np.empty((*part.shape[:-1], len(at)), part.dtype) if found is None else found
                )
                found[..., rows] = part
        assert found is not None
        return found

    def findings(self, eps: float) -> Iterator[Finding]:
        """Of models that do not hold for pieces of this ε′."""
        top, cutoff = self.frequency.max(), self.guide.next_cutoff_frequency / math.sqrt(abs(eps))
        if self.guide.outer_diameter and top > cutoff:
            yield warning(
                "filled-coax-overmoded",
                f"Above {format_frequency(rounded(cutoff, 3))} the filled line carries TE11, which "
                "an off-centre sample excites. Distrust any sharp features there.",
            )
        if self.has_gap and self.fixture.gap_model == "capacitor":
            size = max(float(capacitor_validity(self.guide, top, eps, gap)) for gap in self.gaps)
            if size > _CAPACITOR_LIMIT:
                yield warning(
                    "capacitor-out-of-range",
                    f"The capacitor formula is outside its range: k₀²ε′(ε′ − 1)gb is {size:.2g} "
                    "and should be well below 1, so it over-corrects. Use `gap_model=full-wave`.",
                )


def gap_slopes(once: Floats, twice: Floats, step: float) -> dict[str, Floats]:
    """From the misfit's change `[..., row, reading]` as the gap widens by one `step` and two."""
    curvature = np.hypot(twice - 2 * once, GAP_CURVATURE * once) / step
    alone = np.eye(once.shape[-1])
    return {"gap": once / step} | {f"gap {i}": curvature * row for i, row in enumerate(alone)}


def in_series(slope: Complexes, gap: Floats | float) -> Complexes:
    """The factor on ε of a `gap` in series with it. One that is drawn below zero follows the same
    formula half way to its pole, and a straight line from there."""
    within = np.maximum(gap, -0.5 / (abs(slope) + 1e-300))
    return (1 + slope * (within - gap)) / (1 + slope * within)


def gap_knobs(readings: int) -> tuple[str, ...]:
    """The `linear` knobs of a term with a gap, and so many readings in a row."""
    return ("gap", *(f"gap {i}" for i in range(readings)))


def band_findings(guide: Guide, frequency: Floats) -> Iterator[Finding]:
    """Of frequencies outside the guide's useful band."""
    if frequency.max() > guide.next_cutoff_frequency:
        yield warning(
            "above-band",
            f"{format_frequency(frequency.max())} is above the single-mode band of {guide.name}, "
            f"which ends at {format_frequency(rounded(guide.next_cutoff_frequency, 4))}. Other "
            "modes can falsify the result: use a lower frequency or a smaller guide.",
        )
    if frequency.min() < 1.1 * guide.cutoff_frequency:
        yield warning(
            "near-cutoff",
            f"{format_frequency(frequency.min())} is at the bottom of the single-mode band of "
            f"{guide.name}, within 10 % of its cutoff. Use a higher frequency or a larger guide.",
        )


def wall_finding(tan_delta: float) -> Finding:
    """For walls that count as this `tan_delta`, more than the sample's own."""
    return warning(
        "walls-dominate",
        f"The walls lose more than the sample: they count as a tan δ of {tan_delta:.2g}, which "
        "was subtracted. Give their measured conductivity as `walls`.",
    )


def show_length(metres: float) -> str:
    return format_length(rounded(metres, 2))


def show_percent(fraction: float) -> str:
    return f"{100 * fraction:.2g} %"
