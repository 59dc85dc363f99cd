"""A run on a network analyser, and another made from its raw sweeps."""

from collections.abc import Callable, Iterator
from dataclasses import asdict
from datetime import UTC, datetime, timedelta

from ....db import Log, Recorder
from ....models.errors import InputError
from ...drivers.operator.manual_roles import Manual
from ...roles import Sweep
from ...signals import StopSignals
from ..observer import Observer
from .analyser_control import AnalyserBench, unasked_axis
from .analyser_plan import AnalyserPlan
from .analyser_run import AnalyserRun
from .ledger import Ledger, RawSweeps, as_sweep, require_alike
from .steps import Step, steps_of

# A room's temperature can change enough in this time to spoil a calibration.
_LONGEST_PAUSE = timedelta(hours=2)
_PAUSED = (
    "This run was resumed after a long pause, in which the analyser may have drifted by more than "
    "its verification shows. If it was switched off or its cables moved, measure afresh."
)
_ALL_PARAMETERS = 4


def acquire_sweeps(
    plan: AnalyserPlan,
    bench: AnalyserBench,
    log: Log,
    *,
    resume: int | None = None,
    observer: Observer | None = None,
) -> int:
    """Measure `plan` into `log`, or finish its run `resume`, and return the run's id.

    However this ends, the analyser is put back as it was found, or the exception's notes say so.
    """
    return _SweepRun(plan, bench, log, observer or Observer()).run(resume)


def recalibrate(
    plan: AnalyserPlan, log: Log, run: int, show: Callable[[str], None] = lambda _: None
) -> int:
    """Correct the raw sweeps of `run` anew as `plan` says, in a new run, and return its id."""
    if plan.calibration.method == "instrument":
        raise InputError("The analyser's own calibration leaves no raw sweeps to correct anew.")
    settings = plan.settings(one_path=False)
    both_ways = len(settings.parameters) == _ALL_PARAMETERS
    steps, own = steps_of(plan, both_ways=both_ways), RawSweeps(log, run)
    own.require([step for step in steps if step.purpose != "standard"], plan.ports)
    source = run if plan.calibration.reuse is None else plan.calibration.reuse
    standards = _standards(plan, log, source, _identity(log, run), both_ways=both_ways)
    assert own.last and standards.last
    require_alike(as_sweep(standards.last), as_sweep(own.last))
    if problem := unasked_axis(settings, own.last.frequency):
        raise InputError(f"Run {run} has {problem}. Give the sweep as it was measured.")
    earlier = log.run(run)
    setup = {**earlier.setup, **_setup(plan), "recalibrates": run}
    if log.amendments(run):
        show(f"The amendments of run {run} are not carried over: the bench file says what counts.")
    with log.start_run(
        plan.fixture, plan.options, name=earlier.name, setup=setup, labels=earlier.labels
    ) as recorder:
        recorder.add_note(f"The sweeps of run {run}, with the standards of run {source}.")
        if _PAUSED in [note.text for note in log.notes(run)]:
            recorder.add_note(_PAUSED, warning=True)
        for seen in log.instruments(run):
            recorder.add_instrument(seen.role, seen.driver, seen.identity, seen.settings)
        show(f"Logging run {recorder.id}.")
        Ledger(plan, log, recorder, show, both_ways=both_ways).fill(standards.supply, own.supply)
        recorder.finish()
    return recorder.id


class _SweepRun(AnalyserRun):
    def __init__(
        self, plan: AnalyserPlan, bench: AnalyserBench, log: Log, observer: Observer
    ) -> None:
        super().__init__(plan, bench, log, observer, _setup(plan))
        self._plan, self._both_ways = plan, len(self._settings.parameters) == _ALL_PARAMETERS
        self._by_hand = isinstance(bench.changer, Manual)
        if isinstance(bench.changer, Manual):
            bench.changer.operator.can_undo = True

    def _start(self) -> Recorder:
        self._reused()
        return super()._start()

    def _measure(self, signals: StopSignals) -> None:
        plan, first, show = self._plan, self._analyser.first, self._observer.noted
        assert first
        plan.fixture.guide.require_propagating(first.frequency)
        ledger = Ledger(plan, self._log, self._recorder, show, both_ways=self._both_ways)
        reused = self._reused()
        for earlier in (ledger.raw.last, reused and reused.last):
            if earlier:
                require_alike(as_sweep(earlier), first)
        if last := ledger.raw.last:
            self._note(f"Resuming; the last sweep was of the {last.purpose} {last.name!r}.")
            if self._by_hand:
                show("If what is asked for is still connected, do not touch it.")
            if datetime.now(UTC) - datetime.fromisoformat(str(last.time)) > _LONGEST_PAUSE:
                self._warn(_PAUSED)

        def live(step: Step, have: int) -> Iterator[tuple[Sweep, bool]]:
            self._analyser.connect(step.assembly)
            for left in reversed(range(plan.sweep.repeats - have)):
                yield self._analyser.sweep(), not left
                signals.release()

        ledger.fill(reused.supply if reused else live, live)
        # Before the run is complete, since only a resume can make up for a kill.
        self._analyser.make_safe()

    def _reused(self) -> RawSweeps | None:
        if (run := self._plan.calibration.reuse) is None:
            return None
        identity = self._analyser.stations[0].identity
        return _standards(self._plan, self._log, run, identity, both_ways=self._both_ways)


def _standards(
    plan: AnalyserPlan, log: Log, run: int, identity: str | None, *, both_ways: bool
) -> RawSweeps:
    """The sweeps of `run`, if they hold all the standards and are of the analyser `identity`."""
    sweeps, steps = RawSweeps(log, run), steps_of(plan, both_ways=both_ways)
    sweeps.require([step for step in steps if step.purpose == "standard"], plan.ports)
    if (other := _identity(log, run)) != identity:
        raise InputError(
            f"Run {run} calibrated another analyser, {other!r}. Leave out `calibration.reuse`."
        )
    return sweeps


def _identity(log: Log, run: int) -> str | None:
    return next((seen.identity for seen in log.instruments(run) if seen.role == "analyser"), None)


def _setup(plan: AnalyserPlan) -> dict[str, object]:
    names = ("fixture", "holder", "sweep", "samples")
    # A run that failed its verification may resume with a wider tolerance.
    kit = {key: value for key, value in asdict(plan.calibration).items() if key != "tolerance"}
    return {**{name: getattr(plan, name) for name in names}, "calibration": kit}
