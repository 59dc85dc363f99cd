"""What every simulated analyser does behind its protocol: sweep, average, correct and fail."""

import time
from abc import abstractmethod
from collections.abc import Collection
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ..instrument import Device
from .front_end import FrontEnd

PARAMETERS = ("S11", "S21", "S12", "S22")
_CALIBRATED_POINTS = 201


class Analyser(Device):
    """Starts as a user left it: sweeping the line's band, with their own calibration on."""

    FAULTS = (*Device.FAULTS, "zeros", "unfinished", "overload", "uncorrected", "retuned")
    # The keys in `values` of the start, the stop and the points; and of the correction's switch.
    AXIS: ClassVar[tuple[str, str, str]] = ("start", "stop", "points")
    CORRECTION: ClassVar[str] = "correction"
    # Whether a sweep beyond the calibrated band switches correction off.
    DROPS_CORRECTION: ClassVar[bool] = True
    # What stands in for a reading that failed.
    OVERLOAD: ClassVar[float] = 9.91e37

    def __init__(self, front_end: FrontEnd) -> None:
        super().__init__()
        self._front_end = front_end
        line = front_end.setup.line
        self._calibrated = (line.start, line.stop, _CALIBRATED_POINTS)
        axis = dict(zip(self.AXIS, self._calibrated, strict=True))
        self.values: dict[str, Any] = self.preset() | axis | {self.CORRECTION: True}
        # As [raw or corrected, frequency, to, from]: the last sweep, and the one before it.
        self._data = self._before = np.zeros((2, 0, 2, 2), complex)
        self._done_at = 0.0
        self.averaged = 0

    @abstractmethod
    def preset(self) -> dict[str, Any]:
        """Every setting but the axis and the correction."""

    def panel(self) -> dict[str, Any]:
        """All that a user would notice if a program left it changed."""
        return dict(self.values)

    @property
    def frequencies(self) -> NDArray:
        """Of the sweep as it is set, in Hz."""
        start, stop, points = (self.values[key] for key in self.AXIS)
        return np.linspace(start, max(stop, start + points), int(points))

    @property
    def correction(self) -> str:
        """One of "off", "on" and "interpolated"."""
        if not self.values[self.CORRECTION]:
            return "off"
        same = tuple(self.values[key] for key in self.AXIS) == self._calibrated
        return "on" if same else "interpolated"

    @property
    def time_left(self) -> float:
        """Until the sweep in progress ends, in seconds."""
        return max(self._done_at - time.perf_counter(), 0.0)

    def changed(self, key: str) -> None:
        """Act on a new value of the setting `key`."""
        start, stop = (self.values[name] for name in self.AXIS[:2])
        if key in self.AXIS and start > stop:
            self.values |= dict.fromkeys(self.AXIS[:2], self.values[key])
        if self.DROPS_CORRECTION and (start < self._calibrated[0] or stop > self._calibrated[1]):
            self.values[self.CORRECTION] = False
        if key in self.AXIS:
            self._data, self._done_at = self._data[:, :0], 0.0

    def trigger(self, measured: Collection[str] = PARAMETERS, averages: int = 1) -> None:
        """Start a sweep of the `measured` parameters, which joins a running average."""
        if self.faults.take("uncorrected"):
            self.values[self.CORRECTION] = False
        if self.faults.take("retuned"):
            self.values[self.AXIS[1]] = np.mean([self.values[key] for key in self.AXIS[:2]])
        fresh = np.array(self._front_end.sweep(self.frequencies))
        if self._data.shape != fresh.shape:
            self._data, self.averaged = np.zeros_like(fresh), 0
        self._before, self.averaged = self._data, min(self.averaged + 1, averages)
        if self.averaged > 1:
            fresh = self._before + (fresh - self._before) / self.averaged
        for parameter in set(PARAMETERS) - set(measured):
            fresh[_entry(parameter)] = 0
        half = fresh.shape[1] // 2
        if self.faults.take("zeros"):
            fresh[:, half:] = 0
        if self.faults.take("unfinished"):
            fresh[:, half:] = self._before[:, half:]
        if self.faults.take("overload"):
            fresh[:, half] = self.OVERLOAD
        self._data, self._done_at = fresh, time.perf_counter() + self._front_end.setup.delay

    def trace(self, parameter: str, *, raw: bool = False, wait: bool = False) -> NDArray:
        """What the trace holds now, or after a `wait`. What is yet to be swept is still the old."""
        if not self._data.size:
            return np.zeros(len(self.frequencies), complex)
        kind = 0 if raw or self.correction == "off" else 1
        values = self._data[_entry(parameter)][kind].copy()
        if wait:
            self.busy = self.time_left
        elif left := self.time_left:
            swept = int(len(values) * (1 - left / self._front_end.setup.delay))
            values[swept:] = self._before[_entry(parameter)][kind, swept:]
        return values


def _entry(parameter: str) -> tuple[Any, ...]:
    return ..., int(parameter[1]) - 1, int(parameter[2]) - 1
