"""The raw sweeps of a run, and all that follows from them. What is next depends on them alone."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from ....analysis.records import NetworkSweep
from ....db import Log, RawSweep, Recorder
from ....models.arrays import Complexes, Floats
from ....models.errors import InputError
from ...drivers.operator.prompts import Undo
from ...errors import InstrumentError
from ...roles import Sweep
from .analyser_control import describe_axis
from .analyser_plan import AnalyserPlan
from .correction import Correction
from .steps import Step, steps_of
from .verification import Verification, verify

# The sweeps of a step that are still to come, after so many. With each, whether it is the last.
Supply = Callable[[Step, int], Iterable[tuple[Sweep, bool]]]

_INTERPOLATED = (
    "The analyser interpolated its own correction, as the sweep is not the one that it was "
    "calibrated on. The verification shows what that costs."
)
_NO_UNDO = (
    "The calibration and the samples measured stay as they are. If a sample was mounted wrongly, "
    "exclude it from the run afterwards."
)


class RawSweeps:
    """Those of `run`, by step. Of the attempts at a calibration, only the last counts."""

    def __init__(self, log: Log, run: int) -> None:
        # A resonator's sweeps belong to no calibration.
        self.run, logged = run, [raw for raw in log.raw_sweeps(run) if "attempt" in raw.details]
        self.attempt = max((raw.details["attempt"] for raw in logged), default=0)
        self.last = logged[-1] if logged else None
        self._by_step: dict[tuple, list[RawSweep]] = defaultdict(list)
        for raw in logged:
            if raw.details["attempt"] == self.attempt:
                self.add(raw)

    def add(self, raw: RawSweep) -> None:
        """Take in one more. It replaces what an undo left in its place."""
        place = raw.purpose, raw.name, raw.details["side"], raw.details["number"]
        self._by_step[place][raw.details["repeat"] :] = [raw]
        self.last = raw

    def of(self, step: Step) -> list[RawSweep]:
        """In the order taken."""
        return self._by_step[step.purpose, step.name, step.side, step.number]

    def has(self, step: Step) -> bool:
        """Whether `step` has all of its sweeps."""
        return any(raw.details["last"] for raw in self.of(step))

    def start_over(self) -> None:
        """Begin another attempt."""
        self.attempt += 1
        self._by_step.clear()

    def require(self, steps: Iterable[Step], ports: int) -> None:
        """Refuse to lend sweeps for `steps` unless all are there."""
        for step in steps:
            if not self.has(step) or self.of(step)[0].s.shape[1] != ports:
                raise InputError(
                    f"Run {self.run} has no {ports}-port sweep of the {step}. "
                    "Check the run's number and the `calibration.method`."
                )

    def supply(self, step: Step, have: int) -> Iterator[tuple[Sweep, bool]]:
        """Lend the sweeps of `step` to another run."""
        for raw in self.of(step)[have:]:
            yield as_sweep(raw), raw.details["last"]


class Ledger:
    """Fills the run of `recorder`. Each line to `show` is of something already in the log."""

    def __init__(
        self,
        plan: AnalyserPlan,
        log: Log,
        recorder: Recorder,
        show: Callable[[str], None],
        *,
        both_ways: bool,
    ) -> None:
        self._plan, self._log, self._recorder, self._show = plan, log, recorder, show
        self._steps = steps_of(plan, both_ways=both_ways)
        self.raw = RawSweeps(log, recorder.id)

    def fill(self, standards: Supply, others: Supply) -> None:
        """Take what the run lacks. A calibration that has failed before is begun afresh."""
        checks = self._for("verification", "empty")
        if all(map(self.raw.has, checks)) and not self._passed:
            self._show("The last calibration failed its verification, so this starts over.")
            self.raw.start_over()
            for solved in ("_correction", "_verification"):
                vars(self).pop(solved, None)
        self._take_all(
            dict.fromkeys(self._for("standard"), standards) | dict.fromkeys(checks, others)
        )
        self._accept(self._verification)
        self._take_all(dict.fromkeys(self._for("sample"), others))

    def _for(self, *purposes: str) -> list[Step]:
        return [step for step in self._steps if step.purpose in purposes]

    def _take_all(self, supplies: Mapping[Step, Supply]) -> None:
        while step := next((step for step in supplies if not self.raw.has(step)), None):
            try:
                self._take(step, supplies[step])
            except Undo:
                alike = [each for each in supplies if supplies[each] == supplies[step]]
                if step.purpose == "sample":
                    self._show(_NO_UNDO)
                elif step == alike[0]:
                    self._show("There is nothing to undo.")
                else:
                    for undone in (step, alike[alike.index(step) - 1]):
                        self.raw.of(undone).clear()

    def _take(self, step: Step, supply: Supply) -> None:
        for sweep, last in supply(step, len(self.raw.of(step))):
            if self.raw.last:
                require_alike(as_sweep(self.raw.last), sweep)
            place = {"attempt": self.raw.attempt, "side": step.side, "number": step.number}
            place["repeat"] = len(self.raw.of(step))
            raw = RawSweep(
                purpose=step.purpose,
                name=step.name,
                frequency=sweep.frequency,
                s=sweep.s,
                details={**place, "last": last, "correction": sweep.correction},
            )
            self.raw.add(raw)
            records = self._records(step) if last else []
            with self._log.all_or_nothing():
                self._recorder.add_raw_sweep(raw)
                for record in records:
                    self._recorder.add_record(record)
            number = f"{self._steps.index(step) + 1}/{len(self._steps)}"
            self._show(f"  {number}  {step}: sweep {len(self.raw.of(step))}")

    def _records(self, step: Step) -> list[NetworkSweep]:
        """Those that are whole with `step`. The empty holder's comes with the first sample's."""
        if step.purpose != "sample" or step != (sides := self._sides(step))[-1]:
            return []
        plan = self._plan
        sample = next(sample for sample in plan.samples if sample.name == step.name)
        behind = plan.calibration.short if plan.ports == 1 else 0.0
        record = NetworkSweep(
            sample.name,
            self._hertz,
            self._corrected(step),
            length=sample.length,
            offsets=plan.offsets(sample),
            backing=sample.backing + behind,
            holder=plan.holder + behind,
        )
        empty = self._for("empty")[:1] if self._for("sample")[0] in sides else []
        holders = [NetworkSweep(e.name, self._hertz, self._corrected(e), empty=True) for e in empty]
        return [*holders, record]

    def _accept(self, verification: Verification) -> None:
        known = [note.text for note in self._log.notes(self._recorder.id)]
        if str(verification) not in known:
            self._recorder.add_note(str(verification))
        self._show(str(verification))
        if not self._passed:
            cause = (
                f"more than {self._plan.calibration.tolerance:g} is left, so a standard was wrong "
                "or loose, a length or the guide is wrong, or the calibration has aged. If the kit "
                "can do no better, raise `calibration.tolerance`."
            )
            raise InstrumentError("calibration", "verification", cause, retry=False)
        assert self.raw.last
        interpolated = self.raw.last.details["correction"] == "interpolated"
        own = self._plan.calibration.method == "instrument"
        for warning in [*verification.warnings, *([_INTERPOLATED] * (interpolated and own))]:
            if warning not in known:
                self._recorder.add_note(warning, warning=True)
            self._show(warning)
        options = self._plan.options
        allowances = verification.allowances(options.uncertainties)
        self._recorder.set_options(replace(options, uncertainties=allowances))

    @property
    def _passed(self) -> bool:
        return self._verification.residual <= self._plan.calibration.tolerance

    @property
    def _hertz(self) -> Floats:
        assert self.raw.last
        return self.raw.last.frequency

    @cached_property
    def _correction(self) -> Correction:
        standards = {step: self._mean(step) for step in self._for("standard")}
        return Correction(self._plan, self._hertz, standards)

    @cached_property
    def _verification(self) -> Verification:
        steps = [*self._for("verification"), *self._for("empty")[:1]]
        try:
            # Standards that are alike make the equations singular, which must fail in words.
            with np.errstate(all="ignore"):
                corrected = {step: self._corrected(step) for step in steps}
                return verify(self._plan, self._hertz, corrected)
        except np.linalg.LinAlgError:
            return Verification(np.inf, 0.0, 0.0, independent=True)

    def _sides(self, step: Step) -> list[Step]:
        """The steps that measure the same mounting: this one, or it and its turn."""
        if step.assembly.end:
            return [step]
        return [
            s for s in self._for(step.purpose) if (s.name, s.number) == (step.name, step.number)
        ]

    def _corrected(self, step: Step) -> Complexes:
        return self._correction.apply([self._mean(side) for side in self._sides(step)])

    def _mean(self, step: Step) -> Complexes:
        return np.mean([raw.s for raw in self.raw.of(step)], axis=0)


def as_sweep(raw: RawSweep) -> Sweep:
    """As the analyser gave it."""
    return Sweep(frequency=raw.frequency, s=raw.s, correction=raw.details["correction"])


def require_alike(earlier: Sweep, later: Sweep) -> None:
    """Refuse sweeps that one calibration cannot serve. scikit-rf would not."""
    if not np.array_equal(earlier.frequency, later.frequency):
        was, now = describe_axis(earlier.frequency), describe_axis(later.frequency)
    elif (earlier.correction == "off") != (later.correction == "off"):
        was, now = (f"the analyser's correction {sweep.correction}" for sweep in (earlier, later))
    else:
        return
    raise InputError(f"The earlier sweeps have {was}, but this has {now}. Make them the same.")
