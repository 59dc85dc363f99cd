"""The mechanics under a motion controller."""

import time

from .config import Setup

SPEED = 0.05  # m/s
_START_UP = 1e-3  # s


class Stage:
    """A motor, and a probe that follows it with backlash. Positions are in metres."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._origin = self.target = self.probe = 0.0
        self._departure = self.arrival = 0.0

    @property
    def moving(self) -> bool:
        """Whether the motor still runs."""
        return time.perf_counter() < self.arrival

    @property
    def position(self) -> float:
        """What the scale reads now."""
        now = time.perf_counter()
        if now >= self.arrival:
            return self.target
        done = (now - self._departure) / (self.arrival - self._departure)
        return self._origin + done * (self.target - self._origin)

    def go(self, target: float) -> None:
        """Start toward `target`; `probe` is where the probe will then rest."""
        self._origin, self.target = self.position, target
        self._departure = time.perf_counter()
        distance = abs(target - self._origin)
        duration = self._setup.lag(_START_UP + distance / SPEED) if distance else 0.0
        self.arrival = self._departure + duration
        self.probe = min(max(self.probe, target), target + self._setup.backlash)

    def halt(self) -> None:
        """Stop where the motor is."""
        self.go(self.position)
        self.arrival = self._departure
