"""A resonator on a network analyser: its couplings, and the flaws of its cables and walls."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.constants import speed_of_light

from .mode import Mode


class Solver(Protocol):
    def mode(self, size: float, eps: complex) -> Mode: ...


@dataclass(frozen=True)
class Ringing:
    """A resonance's `frequency` (Hz) and unloaded `q`."""

    frequency: float
    q: float


def ringing(solver: Solver, size: float, eps: complex, empty_q: float) -> tuple[Ringing, Ringing]:
    """Without and with a sample of this `size` (m), between walls that give the `empty_q`."""
    empty, loaded = solver.mode(size, 1.0), solver.mode(size, eps)
    k0, k = empty.wavenumber.real, loaded.wavenumber
    walls = loaded.wall_factor / empty.wall_factor * np.sqrt(k0 / k.real) / empty_q
    hertz = speed_of_light / (2 * np.pi)
    return Ringing(k0 * hertz, empty_q), Ringing(k.real * hertz, 1 / (2 * k.imag / k.real + walls))


@dataclass(frozen=True, kw_only=True)
class Couplers:
    """A series circuit between two lines, at the end of one, or across one.

    external_q: of each port.
    leakage: the wave that passes the resonator by.
    thru, delay (s): of the cables, in all.
    echo, echo_delay (s): a second path through the cables.
    noise: of the real and the imaginary part of each point.
    """

    kind: Literal["transmission", "reflection", "notch"] = "transmission"
    external_q: tuple[float, float] = (1e6, 1e6)
    leakage: complex = 0.0
    thru: float = 1.0
    delay: float = 0.0
    echo: complex = 0.0
    echo_delay: float = 10e-9
    noise: float = 0.0

    def trace(
        self, frequency: NDArray, modes: list[Ringing], random: np.random.Generator
    ) -> NDArray:
        """S21, or S11 of a reflection, at each `frequency` (Hz)."""
        first, second = self.external_q
        # Each mode's admittance, in units that give each line the resistance 1/Q.
        admittance = sum(
            1 / (1 / x.q + 1j * (frequency / x.frequency - x.frequency / frequency)) for x in modes
        )
        if self.kind == "transmission":
            s = 2 / np.sqrt(first * second) / (1 / admittance + 1 / first + 1 / second)
        elif self.kind == "reflection":
            s = (1 / admittance - 1 / first) / (1 / admittance + 1 / first)
        else:
            s = 1 / (1 + admittance / first)
        turn = -2j * np.pi * frequency
        cables = (
            self.thru * np.exp(turn * self.delay) * (1 + self.echo * np.exp(turn * self.echo_delay))
        )
        noise = self.noise * random.standard_normal((len(frequency), 2)) @ np.array([1, 1j])
        return (s + self.leakage) * cables + noise

    def loaded_q(self, mode: Ringing) -> float:
        ports = self.external_q[: 2 if self.kind == "transmission" else 1]
        return 1 / (1 / mode.q + sum(1 / q for q in ports))
