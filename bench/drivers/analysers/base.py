"""What all network analysers share: changing settings so that they can be put back."""

import math
import re
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ....models.arrays import Complexes, Floats
from ....models.errors import InputError
from ....models.units import Seconds
from ...errors import InstrumentError
from ...roles import Correction, Sweep, SweepSettings
from ...transport.link import NUMBER
from ..base import Driver

AXIS = ("start", "stop", "points")
# A setting as it reads back. Nothing else from a reply or a log is ever sent to an analyser.
VALUE = r"[\w .,+-]+"

# A generous time for one point: so many periods of the IF bandwidth, and the retuning (s).
_PERIODS, _RETUNING = 2, 2e-3
# Settings push one another, as the start does the stop, so some must be set twice.
_RESTORING_PASSES = 2
# How far a number may read back from what was asked: a source's step in dB, or a few hertz.
_ROUNDING = {"abs_tol": 0.05, "rel_tol": 1e-8}


@dataclass(kw_only=True, eq=False)
class AnalyserDriver(Driver):
    """A network analyser.

    timeout: the wait for a reply, beyond the time that a sweep should take.
    """

    timeout: Seconds = 10.0

    ROLE = "analyser"
    one_path: ClassVar[bool] = False

    def prepare(self) -> Mapping[str, object]:
        """There is nothing to set before `configure`."""
        return {}

    @abstractmethod
    def check(self, settings: SweepSettings) -> None:
        """Raise `InputError` if `settings` are beyond this model. Nothing is changed."""

    @abstractmethod
    def sweep(self) -> Sweep:
        """Take one sweep, begun after this call."""

    def _require_points(self, settings: SweepSettings, most: int) -> None:
        if (settings.points or 0) > most:
            raise InputError(f"This analyser sweeps at most {most:,} points. Lower `sweep.points`.")

    @staticmethod
    def _assembled(
        names: Sequence[str], hertz: Floats, traces: Sequence[Complexes], correction: Correction
    ) -> Sweep:
        """One of `traces` for each of the parameters `names`. The others are zero."""
        ports = 1 if len(names) == 1 else 2
        s = np.zeros((len(hertz), ports, ports), complex)
        for name, trace in zip(names, traces, strict=False):
            s[:, int(name[1]) - 1, int(name[2]) - 1] = trace
        return Sweep(frequency=hertz, s=s, correction=correction)


@dataclass(kw_only=True, eq=False)
class SettableAnalyser(AnalyserDriver):
    """One whose settings can be read and changed, each under a name."""

    def remember(self, settings: SweepSettings) -> dict[str, str]:
        """Read everything that `configure` would change, in the order in which to restore it."""
        return {name: self._get(name) for name in self._kept(settings)}

    def configure(self, settings: SweepSettings, found: Mapping[str, str]) -> Mapping[str, object]:
        """Apply `settings` to the analyser that `remember` once `found`; return what took."""
        self._settings, wanted = settings, self._wanted(settings)
        for name, value in wanted.items():
            if not _same(self._get(name), value):
                self._put(name, value)
                # Each model has its own few bandwidths, and takes the nearest.
                if not _same(took := self._get(name), value) and name != "bandwidth":
                    raise InputError(
                        f"The analyser's {name} was set to {value}, but reads back as {took}. "
                        "Ask for a value that this model has."
                    )
        self._moved = any(not _same(found[n], wanted[n]) for n in AXIS if n in wanted)
        self._points, bandwidth = int(float(self._get("points"))), float(self._get("bandwidth"))
        self._sweep_seconds = self._points * (_PERIODS / bandwidth + _RETUNING)
        return {"bandwidth_hz": bandwidth, "power": round(float(self._get("power")), 1)}

    def restore(self, found: Mapping[str, str]) -> None:
        """Put back what `remember` has `found`."""
        self._put_back({name: found[name] for name in found if re.fullmatch(VALUE, found[name])})

    @abstractmethod
    def _get(self, name: str) -> str:
        """A setting, as `_put` takes it."""

    @abstractmethod
    def _put(self, name: str, value: str) -> None:
        """Change a setting, and raise if the analyser complains."""

    def _wanted(self, settings: SweepSettings) -> dict[str, str]:
        """The settings to measure with, in the order in which to apply them."""
        given = {name: getattr(settings, name) for name in (*AXIS, "bandwidth", "power")}
        return {name: f"{value:.12g}" for name, value in given.items() if value is not None}

    def _kept(self, settings: SweepSettings) -> list[str]:
        return list(self._wanted(settings))

    def _put_back(self, found: Mapping[str, str]) -> None:
        astray = []
        for _ in range(_RESTORING_PASSES + 1):
            astray = [name for name, value in found.items() if not self._was_back(name, value)]
            if not astray:
                return
        raise self.link.failure(astray[0], f"it will not go back to {found[astray[0]]}.")

    def _was_back(self, name: str, value: str) -> bool:
        """If not, try to put it back. One that fails must not keep the others from their turn."""
        with self._reopened_on_failure():
            if _same(self._get(name), value):
                return True
        with self._reopened_on_failure():
            self._put(name, value)
        return False

    @contextmanager
    def _reopened_on_failure(self) -> Iterator[None]:
        try:
            yield
        except InstrumentError:
            self.open()

    def _presumed(self, *, corrected: bool) -> Correction:
        """For models that do not say when they interpolate: they must, on an axis that we moved."""
        if not corrected:
            return "off"
        return "interpolated" if self._moved else "on"


def _same(one: str, other: str) -> bool:
    if re.fullmatch(NUMBER, one) and re.fullmatch(NUMBER, other):
        return math.isclose(float(one), float(other), **_ROUNDING)
    return one.upper() == other.upper()
