"""A live analyser: sweeps that are whole and fresh, and its set-up put back at the end."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from ....analysis.quantities import format_frequency
from ....models.arrays import Complexes, Floats
from ....models.errors import InputError
from ...errors import InstrumentError
from ...roles import Analyser, Assembly, Fitter, Sweep, SweepSettings, require_role, settings_of
from ..supervision import Control, Finding, Station

ROLES: dict[str, type] = {"analyser": Analyser, "changer": Fitter}
FOUND = "found"

# Far above any raw ratio, and far below the numbers that stand for a failed reading.
_LARGEST_READING = 1e4
# Noise never repeats at so many points in a row, even in a reply of few digits.
_STALE_POINTS = 8
# How far an axis may be from the one asked for: six digits, or whole hertz in each step.
_AXIS_TOLERANCE = 1e-5
_NOT_RESTORED = (
    "The analyser could not be put back as it was found. Check its sweep, trigger, averaging and "
    "correction, and delete the traces that were added."
)


@dataclass(frozen=True, kw_only=True)
class AnalyserBench:
    """A driver for each role. `keys` is as for the slotted line's `Instruments`."""

    analyser: Analyser
    changer: Fitter
    keys: Mapping[str, Mapping[str, object]] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        for role, protocol in ROLES.items():
            require_role(role, getattr(self, role), protocol)

    def describe(self, role: str) -> Mapping[str, object]:
        """The name and the settings of the driver in this `role`."""
        driver = getattr(self, role)
        return self.keys.get(role) or {"driver": type(driver).__name__, **settings_of(driver)}


class AnalyserControl(Control):
    """For any procedure that sweeps: `prepare`, then `connect` and `sweep`, then `make_safe`.

    `found` is the analyser's set-up before it was touched, which `on_prepared` hears of first.
    """

    def __init__(
        self, settings: SweepSettings, bench: AnalyserBench, *, retries: int, wait: float
    ) -> None:
        self._settings, self._bench = settings, bench
        self._analyser = Station("analyser", bench.analyser)
        self._changer = Station("changer", bench.changer)
        super().__init__([self._analyser, self._changer], retries=retries, wait=wait)
        self.found: Mapping[str, str] | None = None
        # The first sound sweep, which all others must be like; and the last one read.
        self.first: Sweep | None = None
        self._last: Complexes | None = None
        self._touched = False

    def verify(self, station: Station) -> None:
        if station is self._analyser:
            with station.doing("check", may_refuse=True):
                station.driver.check(self._settings)

    def examine(self) -> list[Finding]:
        """Identify the instruments and check their limits. Nothing is changed."""
        ends = [end for end in (self._settings.start, self._settings.stop) if end]
        limits = {"analyser": " to ".join(map(format_frequency, ends)) or None}
        return [
            station.examine(
                str(self._bench.describe(station.role)["driver"]),
                lambda station=station: self.verify(station),
                limits.get(station.role),
            )
            for station in self.stations
        ]

    def connect(self, assembly: Assembly) -> None:
        """Return once `assembly` is in place."""

        def attempt() -> None:
            with self._changer.doing("connect"):
                self._changer.driver.connect(assembly)

        self.persist(self._changer, attempt)

    def sweep(self) -> Sweep:
        """One sound sweep, begun after this call."""
        return self.persist(self._analyser, self._sweep)

    def retune(self, start: float, stop: float) -> None:
        """Sweep between these frequencies (Hz) from now on."""
        if (settings := replace(self._settings, start=start, stop=stop)) != self._settings:
            self._settings, self.first = settings, None
            self.persist(self._analyser, lambda: self._prepare(self._analyser))

    def make_safe(self) -> list[str]:
        if self._touched and (found := self.found) is not None:
            if not self._analyser.insist(lambda: self._analyser.driver.restore(found)):
                return [_NOT_RESTORED]
            self._touched = False
            with suppress(Exception):
                self.on_prepared(self._analyser, {"restored": True, FOUND: None})
        return []

    def _prepare(self, station: Station) -> None:
        if station is not self._analyser:
            return super()._prepare(station)
        driver, took = self._analyser.driver, station.prepare()
        if self.found is None:
            with station.doing("remember"):
                self.found = dict(driver.remember(self._settings))
            self.on_prepared(station, {FOUND: self.found})
        self._touched = True
        with station.doing("configure", may_refuse=True):
            took = {**took, **driver.configure(self._settings, self.found)}
        # Before anyone is asked to mount anything, and so that the next can be told from it.
        trial = self._sweep()
        self._prepared.add(station.role)
        return self.on_prepared(station, {**took, "correction": trial.correction})

    def _sweep(self) -> Sweep:
        with self._analyser.doing("sweep"):
            sweep = self._analyser.driver.sweep()
            last, self._last = self._last, sweep.s
            problem = self._axis_problem(sweep.frequency) or self._data_problem(sweep.s, last)
        if problem:
            raise InstrumentError("analyser", "sweep", problem)
        if self.first is None:
            if self._settings.corrected and sweep.correction == "off":
                raise InputError(
                    "The analyser's own correction is off, or does not cover this sweep. "
                    "Calibrate it and switch correction on, or choose another `calibration.method`."
                )
            self.first = sweep
        if sweep.correction != self.first.correction:
            cause = f"its correction was {self.first.correction}, and is now {sweep.correction}."
            raise InstrumentError("analyser", "sweep", cause)
        return sweep

    def _axis_problem(self, hertz: Floats) -> str | None:
        if self.first and np.array_equal(hertz, self.first.frequency):
            return None
        if not (np.isfinite(hertz).all() and hertz[0] > 0 and (np.diff(hertz) > 0).all()):
            return "its frequencies do not rise. Set a linear or logarithmic sweep."
        if self.first:
            return f"it swept {describe_axis(hertz)}, not {describe_axis(self.first.frequency)}."
        return (problem := unasked_axis(self._settings, hertz)) and f"it swept {problem}."

    def _data_problem(self, s: Complexes, last: Complexes | None) -> str | None:
        for name in self._settings.parameters:
            entry = ..., int(name[1]) - 1, int(name[2]) - 1
            trace = s[entry]
            if not (abs(trace) < _LARGEST_READING).all():
                return f"{name} holds a reading that failed. Check the power and the cables."
            if not trace.all():
                return f"{name} holds zeros in place of data. Check that it can measure {name}."
            if last is not None and last.shape == s.shape:
                same, run = trace == last[entry], min(_STALE_POINTS, len(trace))
                if same.any() and np.convolve(same, np.ones(run), "valid").max() == run:
                    return f"{name} still holds the sweep before: this one did not finish."
        return None


def unasked_axis(settings: SweepSettings, hertz: Floats) -> str | None:
    """How the frequencies `hertz` differ from those that `settings` ask for, if they do."""
    if not (settings.start and settings.stop and settings.points):
        return None
    wanted = np.linspace(settings.start, settings.stop, settings.points)
    if len(hertz) == len(wanted) and np.allclose(hertz, wanted, rtol=_AXIS_TOLERANCE):
        return None
    return f"{describe_axis(hertz)}, not evenly {describe_axis(wanted)}"


def describe_axis(hertz: Floats) -> str:
    """The frequencies of a sweep, in words."""
    return f"{len(hertz)} points from {format_frequency(hertz[0])} to {format_frequency(hertz[-1])}"
