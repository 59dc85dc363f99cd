"""A run on a resonator: each mounting's resonances are sought, and then swept closely."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ....analysis.quantities import format_frequency, format_length
from ....analysis.records import EMPTY, NetworkSweep
from ....db import Log, RawSweep, Recorder
from ....models.errors import InputError
from ...roles import Assembly
from ...signals import StopSignals
from ..analyser.analyser_control import AnalyserBench
from ..analyser.analyser_run import AnalyserRun
from ..observer import Observer
from .resonator_plan import ResonatorPlan, ResonatorSample
from .zoom import Trace, refined

_THRU = "thru"


def acquire_resonances(
    plan: ResonatorPlan,
    bench: AnalyserBench,
    log: Log,
    *,
    resume: int | None = None,
    observer: Observer | None = None,
) -> int:
    """As `acquire_sweeps`. A resume takes an unfinished mounting again from its first sweep."""
    return _ResonatorRun(plan, bench, log, observer or Observer()).run(resume)


class _Mounting(NamedTuple):
    instruction: str
    sample: ResonatorSample | None = None

    @property
    def name(self) -> str:
        return self.sample.name if self.sample else EMPTY


class _ResonatorRun(AnalyserRun):
    def __init__(
        self, plan: ResonatorPlan, bench: AnalyserBench, log: Log, observer: Observer
    ) -> None:
        self._plan = plan
        self._entry = (0, 0) if plan.kind == "reflection" else (1, 0)
        names = ("fixture", "sweep", "calibration", "samples")
        super().__init__(plan, bench, log, observer, {n: getattr(plan, n) for n in names})

    def _start(self) -> Recorder:
        plan, fixture = self._plan, self._plan.fixture
        # The records are relative to the thru, which the analysis need then not doubt.
        thru = fixture.thru or (1.0 if plan.kind == "transmission" else None)
        self._swept = replace(plan, fixture=replace(fixture, resonance_type=plan.kind, thru=thru))
        return super()._start()

    def _measure(self, signals: StopSignals) -> None:
        self._signals = signals
        thru = self._thru() if self._plan.takes_thru else None
        done = Counter(getattr(each, "sample", "") for each in self._log.records(self._recorder.id))
        for mounting in _mountings(self._plan):
            if done[mounting.name]:
                done[mounting.name] -= 1
            else:
                self._take(mounting, thru)
        self._analyser.make_safe()

    def _thru(self) -> Trace:
        def logged() -> list[RawSweep]:
            return [r for r in self._log.raw_sweeps(self._recorder.id) if r.purpose == "standard"]

        if not logged():
            self._analyser.connect(Assembly("Join the two cables, without the resonator", ()))
            self._sweep("standard", _THRU)
        return self._mean(logged())

    def _take(self, mounting: _Mounting, thru: Trace | None) -> None:
        sample, name = mounting.sample, mounting.name
        size = sample.size if sample else 0.0
        self._analyser.connect(Assembly(mounting.instruction, (("resonator", size),)))
        sweep = partial(self._sweep, "sample" if sample else "empty", name)
        (hertz, trace), peaks = refined(sweep(), sweep, dips=self._plan.kind != "transmission")
        if not peaks:
            raise InputError(
                f"No {self._plan.kind} resonance of {name!r} stands out from "
                f"{format_frequency(hertz[0])} to {format_frequency(hertz[-1])}. Check the "
                "couplings and `resonance_type`. Then widen the band, raise `sweep.points` or "
                "lower `sweep.bandwidth`, in a new run."
            )
        ports = self._entry[0] + 1
        s = np.zeros((len(hertz), ports, ports), complex)
        s[:, *self._entry] = trace / (np.interp(hertz, thru.frequency, abs(thru.s)) if thru else 1)
        diameter, length = (sample.diameter, sample.length) if sample else (None, None)
        self._recorder.add_record(
            NetworkSweep(name, hertz, s, empty=not sample, diameter=diameter, length=length)
        )
        for peak in peaks:
            self._observer.noted(
                f"{name!r} resonates at {peak.frequency / 1e9:.6f} GHz, with a loaded Q near "
                f"{float(f'{peak.frequency / peak.width:.2g}'):,.0f}."
            )

    def _sweep(self, purpose: str, name: str, *band: float) -> Trace:
        """The mean of the repeats, across the plan's band or this narrower one."""
        plan = self._plan.sweep
        assert plan.start and plan.stop
        start, stop = band or (plan.start, plan.stop)
        self._analyser.retune(start, stop)
        taken = []
        for repeat in range(1, plan.repeats + 1):
            sweep = self._analyser.sweep()
            raw = RawSweep(
                purpose=purpose,
                name=name,
                frequency=sweep.frequency,
                s=sweep.s,
                details={"correction": sweep.correction},
            )
            self._recorder.add_raw_sweep(raw)
            taken.append(raw)
            span = f"{start / 1e9:.6f} to {stop / 1e9:.6f} GHz"
            self._observer.noted(f"  {name!r}, {span}: sweep {repeat}")
            self._signals.release()
        return self._mean(taken)

    def _mean(self, sweeps: list[RawSweep]) -> Trace:
        return Trace(sweeps[0].frequency, np.mean([r.s[:, *self._entry] for r in sweeps], axis=0))


def _mountings(plan: ResonatorPlan) -> Iterator[_Mounting]:
    yield _Mounting("Connect the empty resonator")
    for sample in plan.samples:
        size = f"{format_length(sample.size)} {'across' if sample.diameter else 'thick'}"
        yield _Mounting(f"Mount {sample.name!r} ({size}), alone, in the resonator", sample)
        again = _Mounting(f"Take {sample.name!r} out, and mount it again", sample)
        yield from [again] * plan.sweep.remounts
    # The two empty readings show how far the resonator drifts.
    yield _Mounting("Take the sample out, and leave the resonator empty")
