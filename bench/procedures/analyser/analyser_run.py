"""What every run on a network analyser shares."""

from collections.abc import Mapping

from ....db import Log, Recorder
from ....models.errors import InputError
from ..observer import Observer
from ..recorded_run import RecordedRun
from ..supervision import Station
from .analyser_control import FOUND, ROLES, AnalyserBench, AnalyserControl
from .analyser_plan import SweptPlan


class AnalyserRun(RecordedRun):
    """A procedure supplies `_measure`, and the `setup` that a resume must match."""

    def __init__(
        self,
        plan: SweptPlan,
        bench: AnalyserBench,
        log: Log,
        observer: Observer,
        setup: Mapping[str, object],
    ) -> None:
        self._swept = plan
        self._settings = plan.settings(one_path=bench.analyser.one_path)
        self._analyser = AnalyserControl(
            self._settings, bench, retries=plan.retries, wait=plan.retry_wait
        )
        keys = {role: bench.describe(role) for role in ROLES}
        super().__init__(self._analyser, log, observer, setup, keys)

    def run(self, resume: int | None) -> int:
        # A process that was killed has left its own set-up on the analyser, and logged the user's.
        for seen in [] if resume is None else self._log.instruments(resume):
            self._analyser.found = seen.settings.get(FOUND, self._analyser.found)
        return super().run(resume)

    def _snapshot(self, station: Station, settings: Mapping[str, object]) -> None:
        # A power that the plan leaves open may have been changed by hand, or by a restart. Another
        # attenuator then spoils the calibration, after its verification.
        if station.role == "analyser" and (now := settings.get("power")) is not None:
            for seen in self._log.instruments(self._recorder.id):
                if seen.role == station.role and (was := seen.settings.get("power", now)) != now:
                    raise InputError(
                        f"The analyser's power was {was} in this run, and is now {now}. "
                        "Put it back to resume, or start a new run."
                    )
        super()._snapshot(station, settings)

    def _start(self) -> Recorder:
        plan = self._swept
        return self._log.start_run(
            plan.fixture, plan.options, name=plan.name, setup=self._setup, labels=plan.labels
        )
