"""What all motorised carriages share."""

import math
import time
from abc import abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ....models.errors import InputError
from ....models.units import Metres, Seconds
from ...errors import InstrumentError
from ..base import Driver

# Polls follow at this part of the time so far, so that short moves end promptly.
_POLL_SHARE, _SHORTEST_POLL, _LONGEST_POLL = 1 / 8, 0.5e-3, 0.05  # 1, s, s
ROUNDING = 1e-12  # m; of a change of units
_BRAKING_TIME = 5.0  # s


@dataclass
class _Motion:
    """A move to `target` (m), or homing, whose outcome is not yet known."""

    command: str
    target: float | None
    ended: bool = False


@dataclass(kw_only=True, eq=False)
class CarriageDriver(Driver):
    """One axis of a motion controller.

    axis: its number.
    home: find the home switch before the first move.
    tolerance: how far from its target a move may end.
    settling: the wait after a move, for the probe to stop ringing.
    move_timeout: the longest that a move or homing may take.
    """

    axis: int = 1
    home: bool = False
    tolerance: Metres = 5e-6
    settling: Seconds = 0.05
    move_timeout: Seconds = 120.0

    ROLE = "carriage"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require("tolerance", self.tolerance > 0, "above zero")
        self._require_wait("settling")
        self._require("move_timeout", self.move_timeout > 0, "above zero")
        # Where the carriage last stood, and where it was last sent.
        self._course: tuple[float, float] | None = None
        self._motion: _Motion | None = None

    def check(self, lowest: float, highest: float) -> None:
        """Raise `InputError` unless this travel (m) is within the controller's limits."""
        bottom, top = self._limits()
        if not bottom - ROUNDING <= lowest <= highest <= top + ROUNDING:
            raise InputError(
                f"The scan needs the carriage from {lowest * 1e3:g} to {highest * 1e3:g} mm, but "
                f"its limits are {bottom * 1e3:g} and {top * 1e3:g} mm. Move or shorten the scan."
            )

    def move(self, position: float) -> float:
        """Go to `position` (m), wait until at rest, and return the position read back."""
        if not math.isfinite(position):
            raise InputError(f"The carriage cannot move to {position}.")
        if self._course:
            self._course = (self._course[0], position)
        return self._travel(lambda: self._start(position), position)

    @abstractmethod
    def stop(self) -> None:
        """Stop any motion, even after a failure."""

    @abstractmethod
    def _limits(self) -> tuple[float, float]:
        """The ends of the travel, in metres."""

    @abstractmethod
    def _start(self, position: float) -> str:
        """Start a move to `position` (m), and return the command that did."""

    @abstractmethod
    def _start_homing(self) -> str:
        """Start the search for home, and return the command that did."""

    @abstractmethod
    def _at_rest(self) -> bool:
        """Whether motion has ended."""

    @abstractmethod
    def _position(self) -> float:
        """The position in metres."""

    @abstractmethod
    def _verified_position(self, command: str, *, homing: bool = False) -> float:
        """The position in metres. Raises, blaming `command`, if the controller reports a fault.

        It is no fault that a `homing` which we stopped has not finished.
        """

    def _travel(self, start: Callable[[], str], target: float | None) -> float:
        self._motion = motion = _Motion("home" if target is None else "move", target)
        with self._accounting():
            motion.command = start()
            self._await_rest(motion.command, self.move_timeout)
            motion.ended = True
            if self.settling:
                time.sleep(self.settling)
            return self._conclude(motion)

    @contextmanager
    def _accounting(self) -> Iterator[None]:
        """Forget the motion once it is known to have succeeded or failed."""
        try:
            yield
        except InstrumentError as fault:
            if not fault.retry:
                self._motion = None
            raise
        self._motion = None

    def _conclude(self, motion: _Motion) -> float:
        """The position (m) after `motion`. Raises if the controller or the position faults it."""
        target, homing = motion.target, motion.target is None and not motion.ended
        reached = self._verified_position(motion.command, homing=homing)
        if motion.ended and target is not None and abs(reached - target) > self.tolerance:
            raise self.link.failure(
                motion.command,
                f"it stopped at {reached * 1e3:.4f} mm, not at {target * 1e3:.4f} mm. "
                "See that the probe runs freely.",
                retry=False,
            )
        if not homing:
            self._course = (reached, reached)
        return reached

    def _come_to_rest(self) -> None:
        """Stop. A motion that a lost reply cut short may have been a collision, so ask first."""
        self.stop()
        self._await_rest("stop", min(self.move_timeout, _BRAKING_TIME))
        if self._motion and not self._has_lost_its_place():
            with self._accounting():
                self._conclude(self._motion)

    def _establish_scale(self) -> None:
        """Home if asked to, but after a reconnection only if the controller has lost its place."""
        lost, self._motion = self._has_lost_its_place(), None
        if self.home and (lost or self._course is None):
            self._course = None
            self._travel(self._start_homing, None)
            return
        if lost:
            raise self.link.failure(
                "prepare",
                "its position has jumped, as after a power cut, so its scale may have shifted. "
                "Restore the scale before you resume, or start a new run.",
                retry=False,
            )
        position = self._verified_position("prepare")
        self._course = (position, position)

    def _has_lost_its_place(self) -> bool:
        if self._course is None:
            return False
        lowest, highest = sorted(self._course)
        return not lowest - self.tolerance <= self._position() <= highest + self.tolerance

    def _await_rest(self, command: str, allowed: float) -> None:
        start = time.monotonic()
        while not self._at_rest():
            elapsed = time.monotonic() - start
            if elapsed > allowed:
                cause = f"it still moves after {allowed:g} s. See that the probe runs freely."
                raise self.link.failure(command, cause, retry=False)
            time.sleep(min(max(elapsed * _POLL_SHARE, _SHORTEST_POLL), _LONGEST_POLL))

    def _settings(self) -> dict[str, object]:
        return {
            "axis": self.axis,
            "homed": self.home,
            "limits_m": list(self._limits()),
            "settling_s": self.settling,
        }
