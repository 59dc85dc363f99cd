"""A network analyser's sweeps of shorted samples as a measurement."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from ...estimation.branches import Mode
from ...estimation.terms import Input
from ...findings import Finding, warning
from ...fixture import Fixture, gap_of
from ...options import Options
from ...records import NetworkSweep
from ...uncertainty import u_offset, u_s
from .. import analyser
from ..holder import band_findings, show_length
from ..measurement import Piece, Slip
from .loads import Loads
from .readings import ShortedReadings
from .shorted_line import ShortedLine

# A sweep is not passive if this share of it lies three standard uncertainties above |S11| = 1.
_ACTIVE_SHARE = 0.02
# An offset may be wrong by so much (m), with this chance.
_OFFSET_DOUBTS = ((3e-4, 0.01), (4e-3, 0.005))
# The chance that the files follow the other time convention.
_CONJUGATED = 0.005


class OnePort(ShortedLine):
    """Of `sweeps` whose lengths, offsets and backings are settled. Each is a term."""

    method = "one-port"
    checks = "Check the guide, `lengths`, `offsets`, `backing` and the analyser's calibration."

    def __init__(self, sweeps: Sequence[NetworkSweep], fixture: Fixture, options: Options) -> None:
        self.options, self._sweeps = options, sweeps
        self._traces = [_trace(sweep, fixture) for sweep in sweeps]
        for sweep, trace in zip(sweeps, self._traces, strict=True):
            analyser.require_signal(sweep.sample, [trace])
        self._take(_loads(sweeps, fixture), fixture)
        self.findings = (
            *self._passivity(sweeps),
            *band_findings(fixture.guide, self.readings.loads.nominal),
        )

    def slips(self, modes: list[Mode]) -> Iterator[Slip]:
        yield from super().slips(modes)
        if all(_turns_forward(sweep) for sweep in self._sweeps):
            conjugated = [replace(sweep, s=sweep.s.conj()) for sweep in self._sweeps]
            other = OnePort(conjugated, self.readings.fixture, self.options)
            yield Slip(other, _CONJUGATED, _phases_reversed)

    def _read(self, loads: Loads, fixture: Fixture) -> ShortedReadings:
        return ShortedReadings(loads, fixture, self.options, ())

    def _take(self, loads: Loads, fixture: Fixture) -> Self:
        super()._take(loads, fixture)
        ends = np.cumsum([len(trace.s) for trace in self._traces]).tolist()
        each = [loads[start:end] for start, end in zip([0, *ends], ends, strict=False)]
        repeats = Counter(sweep.piece[0] for sweep in each)
        self.terms = [
            ShortedReadings(
                sweep,
                fixture,
                self.options,
                self._errors(sweep, trace, fixture, repeats[sweep.piece[0]]),
                independent=analyser.independent_points(sweep.frequency),
            )
            for sweep, trace in zip(each, self._traces, strict=True)
        ]
        for term, sweep in zip(self.terms, each, strict=True):
            weaker = np.outer(-sweep.magnitude, [1, 0])
            term.inputs += term.holder.conductor_inputs(2 * sweep.offset, weaker)
            term.inputs.append(term.holder.synthesiser())
            term.assumed = term.holder.assumed
        return self

    def _errors(
        self, loads: Loads, trace: analyser.Trace, fixture: Fixture, repeats: int
    ) -> Iterator[Input]:
        options, along = self.options, np.exp(-1j * np.angle(trace.s))[:, None]
        for each in analyser.analyser_inputs(
            loads.frequency, [trace], options, fixture.guide, repeats=repeats
        ):
            real, imaginary = np.moveaxis(np.asarray(each.acts_on), 1, 0)
            yield replace(each, acts_on=loads.effect(*((real + 1j * imaginary) * along).T))
        u = u_offset(options.uncertainties)
        doubts = tuple((size / u, chance) for size, chance in _OFFSET_DOUBTS if size > u > 0)
        yield Input(
            "offset", loads.piece[0], u, "offset", show_length, doubts=doubts, calibrated=True
        )

    def _passivity(self, sweeps: Sequence[NetworkSweep]) -> Iterator[Finding]:
        given = self.options.uncertainties
        for sweep, trace in zip(sweeps, self._traces, strict=True):
            size = abs(sweep.s[:, 0, 0])
            u = trace.stated[0] if trace.stated and given.s is None else u_s(given)
            if (
                np.mean(size[np.argsort(sweep.frequency)] > 1 + 3 * np.hypot(u, trace.noise))
                > _ACTIVE_SHARE
            ):
                yield warning(
                    "not-passive",
                    f"{sweep.sample!r} is not passive: |S11| reaches {size.max():.3f}. "
                    "Check the analyser's calibration.",
                )


def _turns_forward(sweep: NetworkSweep) -> bool:
    """Whether the phase rises with frequency, which that of a shorted sample seldom does."""
    s = sweep.s[np.argsort(sweep.frequency), 0, 0]
    return bool(np.angle(s[1:] * s[:-1].conj()).sum() > 0)


def _phases_reversed(_: float) -> Finding:
    return warning(
        "phases-reversed",
        "S11 fits only with its phase reversed, so it was taken to follow the exp(−iωt) time "
        "convention and conjugated. Check how the file was made.",
    )


def _trace(sweep: NetworkSweep, fixture: Fixture) -> analyser.Trace:
    order = np.argsort(sweep.frequency, kind="stable")
    (offset,) = sweep.offsets or (0.0,)
    travel = np.exp(2 * fixture.guide.gamma(sweep.frequency[order]) * offset)
    stated = (None if u is None else u[order, 0, 0] for u in (sweep.u_s, sweep.u_magnitude))
    face = sweep.s[order, 0, 0] * travel
    return analyser.Trace(face, passes=(2, 0), stated=analyser.stated_errors(*stated))


def _loads(sweeps: Sequence[NetworkSweep], fixture: Fixture) -> Loads:
    orders = [np.argsort(sweep.frequency, kind="stable") for sweep in sweeps]
    pairs = list(zip(sweeps, orders, strict=True))
    frequency = np.concatenate([sweep.frequency[order] for sweep, order in pairs])
    reflection = np.concatenate([sweep.s[order, 0, 0] for sweep, order in pairs])
    owner = np.repeat(np.arange(len(sweeps)), [len(order) for order in orders])
    # Files name measurements, not samples, so one length is taken to mean one piece.
    pieces = [Piece(fixture.guide, round(sweep.length or 0.0, 12)) for sweep in sweeps]
    gaps = [gap_of(fixture, sweep.gap) for sweep in sweeps]
    return Loads(
        sample=[sweeps[i].sample for i in owner.tolist()],
        piece=[pieces[i] for i in owner.tolist()],
        gap=[gaps[i] for i in owner.tolist()],
        block=np.arange(len(frequency)),
        nominal=frequency,
        frequency=frequency,
        backing=np.array([sweep.backing for sweep in sweeps])[owner],
        offset=np.array([(sweep.offsets or (0.0,))[0] for sweep in sweeps])[owner],
        magnitude=abs(reflection),
        known=np.ones(len(frequency), bool),
        at_probe=abs(reflection),
        phase=np.angle(reflection),
    )
