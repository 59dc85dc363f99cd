"""The physical state that the simulated instruments share."""

import math
import random
import time
from collections import deque
from typing import NamedTuple

from .config import Setup
from .line import Load, detector_output
from .stage import Stage

NOMINAL_POWER = 10.0  # dBm
_MATCHED_VOLTAGE = 4e-3  # from the detector on a matched line, at the nominal power
# The rms fundamental of a square wave that switches between 0 and 1.
FUNDAMENTAL = math.sqrt(2) / math.pi


class Drive(NamedTuple):
    """What leaves the source: `frequency` (Hz), `power` (dBm), square `modulation` (Hz, or 0)."""

    on: bool = False
    frequency: float = 1e9
    power: float = NOMINAL_POWER
    modulation: float = 0.0


class Level(NamedTuple):
    """The detector's mean (`dc`) and modulated (`ac`, rms) voltage from the time `start` on."""

    start: float
    dc: float
    ac: float


class Rig:
    """Source, line, probe and detector. A change reaches the detector once it is complete."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.stage = Stage(setup)
        self.drive = Drive()
        self.load = Load()
        self.settled_at = 0.0
        self.levels = deque([Level(-math.inf, 0.0, 0.0)], maxlen=16)
        self._random = random.Random(setup.seed)
        self._readings = self._mountings = 0

    def feed(self, drive: Drive) -> None:
        """Take a new output from the source."""
        if drive != self.drive:
            self.drive = drive
            self.settled_at = time.perf_counter() + self.setup.lag(self.setup.settling)
            self._update()

    def move(self, target: float, *, stall: bool = False) -> None:
        """Start the carriage toward `target` (m). A stall ends the move halfway."""
        self.stage.go((self.stage.position + target) / 2 if stall else target)
        self._update()

    def halt(self) -> None:
        """Stop the carriage."""
        self.stage.halt()
        self._update()

    def mount(self, load: Load) -> None:
        """End the line with `load`."""
        self.load = load
        self._mountings += 1
        self._update()

    def level(self, when: float) -> Level:
        """What the detector gives at the time `when`."""
        return next((x for x in reversed(self.levels) if x.start <= when), self.levels[0])

    def detected(self, load: Load, frequency: float, position: float, power: float) -> float:
        """The detector's voltage while an unmodulated wave is on."""
        relative = 10 ** ((power - NOMINAL_POWER) / 10)
        output = detector_output(
            self.setup, load, frequency, position, power=relative, mounting=self._mountings
        )
        return _MATCHED_VOLTAGE * float(output)

    def sample(self, voltage: float) -> complex:
        """One reading of `voltage`, with drift, offset and noise; the imaginary part is noise."""
        setup, gauss = self.setup, self._random.gauss
        gain = 1 + setup.drift * self._readings + gauss(0, setup.noise)
        self._readings += 1
        floor = complex(gauss(0, setup.noise_floor), gauss(0, setup.noise_floor))
        return voltage * gain + setup.offset + floor

    def _update(self) -> None:
        now, drive, voltage = time.perf_counter(), self.drive, 0.0
        if drive.on:
            frequency = drive.frequency * self.setup.multiplier
            voltage = self.detected(self.load, frequency, self.stage.probe, drive.power)
        dc, ac = (voltage / 2, voltage * FUNDAMENTAL) if drive.modulation else (voltage, 0.0)
        while len(self.levels) > 1 and self.levels[-1].start > now:
            self.levels.pop()
        self.levels.append(Level(max(now, self.stage.arrival, self.settled_at), dc, ac))
