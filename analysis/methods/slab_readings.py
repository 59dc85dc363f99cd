"""What the terms of all methods that pass a wave through a filled line have in common."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...models.arrays import Complexes, Floats
from ..estimation.terms import Knobs, spread_out
from ..findings import Finding, note
from ..fixture import Fixture
from ..options import Options
from ..result import Result
from .holder import PERFECT_WALLS, Holder, Turned, band_findings, gap_knobs, in_series, wall_finding
from .measurement import Readings
from .slab import Slab

_OF_SLOTTED_LINES = (
    *("backing", "scale", "detector", "position", "vswr"),
    *("standoff", "short", "slot"),
)
# Programs pick a budget's lines by these names.
BUDGET_NAMES = {"length": "sample length", "gap": "air gap"}
_WALL_LOSS, _GAP_SLOPE = "wall loss", "gap slope"
# A gap's effect is taken over so many of its standard uncertainties, on at most so many rows.
_GAP_SPAN, _GAP_ROWS = 2.7, 24
# Trapped modes resonate elsewhere with another gap, so each row has this share of the rms effect.
_WANDERING = 0.35
# If ε varies by less than this, a gap acts alike on all rows. Else the search's own small bend
# would seem to tell a gap from the material.
_STEADY = 0.03
_NUDGE = 1e-6


class SlabReadings(Readings):
    """Rows of samples in a `holder`, all with the stated gap of the `slab`.

    A further gap acts as a change of ε, so that no reading can seem to tell the two apart. What
    else it does in a guide, by the modes that it traps, counts as noise.
    """

    held_for = ("gap",)

    def __init__(
        self, holder: Holder, slab: Slab, readings: int, independent: float | None
    ) -> None:
        self.holder, self.slab, self.length = holder, slab, holder.length
        self.plausible_gap, self.costly = holder.plausible_gap, slab.is_full_wave
        self._step = _GAP_SPAN * holder.gap_step(np.arange(len(holder.length)))
        self._wider = replace(slab, guide=holder.gap_guide).widened(self._step)
        self.inputs, self.assumed = [*holder.inputs(), holder.synthesiser()], holder.assumed
        if slab.guide.width and slab.gap_model == "full-wave":
            self.linear = gap_knobs(readings)[1:]
            self.inputs += holder.gap_inputs(range(readings), independent)
        else:
            # No reading can tell such a gap from a lower ε, so none can find it too large.
            self.inputs += (
                replace(x, doubts=()) for x in holder.for_each_piece("gap", holder.u_gap)
            )
        # Such a gap turns one law into another, which only its exact form shows. With no law, a
        # fit could not follow the long valley that this form opens between the gap and a bend.
        self._exact_gap = not self.linear and holder.options.law is not None
        self.corrections = {}
        if np.isfinite(holder.conductivity):
            self.corrections[_WALL_LOSS] = {"walls": PERFECT_WALLS}
        if slab.gap:
            self.corrections["air gap"] = {"gapless": 1.0}

    @abstractmethod
    def misfit_of(self, s: Complexes, line: Turned, knobs: Knobs, at: Floats) -> Floats:
        """`misfit`, given S11 and S21 at the faces as `s[..., row, 2]`."""

    def misfit(self, eps: Complexes, mu: Complexes, knobs: Knobs, at: Floats) -> Floats:
        slab = replace(self.slab, gap=0.0) if "gapless" in knobs else self.slab
        line, frequency = self.holder.turned(knobs, at), self.holder.frequency[at]
        gap, slope = knobs.get("gap", 0.0), knobs.get(_GAP_SLOPE, 0.0)
        eps = eps if self._exact_gap else eps * np.exp(gap * slope)
        stated = slab.apparent(frequency, eps, mu)
        exact = in_series((stated[0] - 1) * slope, gap) if self._exact_gap else 1.0
        s = slab.filled(
            line.frequency, line.length, stated[0] * exact, stated[1], line.conductivity
        )
        if slab.is_full_wave:
            length = self.holder.length[at] + knobs.get("length", 0.0)
            case = frequency, np.maximum(length, self.holder.length[at] / 100)
            s += slab.scattering(*case, eps, mu) - slab.filled(*case, *stated)
        return self.misfit_of(s, line, knobs, at)

    def sensitivities(self, eps: Complexes, mu: Complexes, at: Floats) -> dict[str, Floats]:
        frequency = self.holder.frequency[at]
        if self._exact_gap:
            stated, wider = (x.apparent(frequency[0], 2.0)[0] for x in (self.slab, self._wider))
            share = (stated / wider - 1) / (stated - 1)
            return {_GAP_SLOPE: np.full(eps.shape, share / self._step)}
        stated, wider = (x.apparent(frequency, eps, mu)[0] for x in (self.slab, self._wider))
        growth = (self.slab.apparent(frequency, eps * (1 + _NUDGE), mu)[0] / stated - 1) / _NUDGE
        rise = (stated / wider - 1) / growth
        # The true ε lies further above an apparent one than that does above its own.
        fall = -np.log1p(rise) if self.linear else -rise * (1 + 0.8 * rise)
        steady = _rms(abs(eps / eps.mean(axis=1, keepdims=True) - 1)) < _STEADY
        fall = np.where(steady[:, None], fall.mean(axis=1, keepdims=True), fall)
        if not self.linear:
            return {_GAP_SLOPE: fall / self._step}
        few = spread_out(len(at), _GAP_ROWS)
        more, missed = self._by_full_wave(eps[:, few], mu[:, few], fall[:, few], at[few])
        missed = np.array([np.interp(np.arange(len(at)), few, each) for each in missed])
        missed = np.hypot(missed, _WANDERING * _rms(missed)[:, None])[..., None] / self._step
        noise = dict(zip(self.linear, (missed * x for x in np.eye(len(self.linear))), strict=True))
        return noise | {_GAP_SLOPE: (fall + more[:, None]) / self._step}

    def line_findings(self, result: Result) -> Iterator[Finding]:
        """Of the line, and of a correction for it that the `result` cannot bear."""
        guide = self.slab.guide
        yield from band_findings(guide, self.holder.frequency)
        if guide.spacing is None:
            yield note(
                "plain-coax",
                "The coaxial line is taken as lossless, so its conductors' loss counts as the "
                "sample's, and its flaws are allowed for as in a 7 mm line. Its diameters would "
                "mend both, as in `guide=coax:3.04x7mm`.",
            )
        if result.eps is None:
            return
        yield from self.holder.findings(result.eps * (result.mu or 1))
        walls = sum(-(x.tan_delta_change or 0) for x in result.corrections if x.name == _WALL_LOSS)
        if walls > max(abs(result.tan_delta or 0), result.u_tan_delta or 0):
            yield wall_finding(walls)

    def _by_full_wave(
        self, eps: Complexes, mu: Complexes, fall: Complexes, at: Floats
    ) -> tuple[Floats, Floats]:
        """What a wider gap does beyond this `fall` of ln ε: the further one of a typical row,
        and the rms change of each row's readings that then remains."""
        case, knobs = (self.holder.frequency[at], self.holder.length[at]), {"eps": 0 * abs(eps)}
        here = self.slab.scattering(*case, eps, mu)
        change = np.nan_to_num(self._wider.scattering(*case, eps / np.exp(fall), mu) - here)
        seeming, mu = self.slab.apparent(case[0], eps, mu)
        plain, denser = (self.slab.filled(*case, seeming * x, mu) for x in (1, 1 + _NUDGE))
        slope = (denser - plain) / _NUDGE
        each = np.real(np.sum(slope.conj() * change, axis=2)) / np.sum(abs(slope) ** 2, axis=2)
        more = np.median(np.nan_to_num(each), axis=1)
        line, rest = self.holder.turned(knobs, at), change - more[:, None, None] * slope
        before, after = (self.misfit_of(s, line, knobs, at) for s in (here, here + rest))
        return more, np.nan_to_num(_rms(after - before))


def _rms(values: Floats) -> Floats:
    return np.sqrt(np.mean(values**2, axis=-1))


def unused_findings(fixture: Fixture, options: Options, *also: str) -> Iterator[Finding]:
    """Of what was stated but plays no part, with these uncertainties `also`."""
    guide = fixture.guide
    unused = {
        "mount": fixture.mount is not None,
        "scale": fixture.scale != "toward-source",
        "line_length": fixture.line_length is not None,
    }
    names = (
        *_OF_SLOTTED_LINES,
        *also,
        *["guide"] * (not guide.width),
        *["walls"] * (not guide.spacing),
    )
    unused |= {f"u_{name}": bool(getattr(options.uncertainties, name)) for name in names}
    if listed := ", ".join(f"`{name}`" for name, is_given in unused.items() if is_given):
        yield note("unused-option", f"With this method and line there is no use for {listed}.")
