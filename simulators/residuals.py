"""What a calibrated network analyser still gets wrong."""

import numpy as np
from numpy.typing import NDArray
from skrf.network import connect_s

from .flaws import Flaws, chance, phasor
from .media import Waves

# A residual turns with frequency as an echo does from this far away (s), there and back.
_LONGEST_DELAY = 2e-9


def as_displayed(flaws: Flaws, frequency: NDArray[np.float64], s: Waves) -> Waves:
    """The one- or two-port `s[frequency, to, from]`, seen through an error network at each port."""

    def residual(name: str, *which: int) -> Waves:
        delay = _LONGEST_DELAY * chance(flaws, name, "delay", which).random()
        turning = np.exp(-2j * np.pi * frequency * delay)
        return getattr(flaws, name) * phasor(flaws, name, which) * turning

    ports = range(s.shape[1])
    for port in ports:
        phase = flaws.cable_phase * chance(flaws, "cable", port).gauss(0, 1)
        cable = np.exp(-1j * phase * frequency / frequency.max())
        error = [[residual("port_match", port), cable], [cable, residual("directivity", port)]]
        # The free port of the error network comes last, so two such steps restore the order.
        s = connect_s(s, 0, np.moveaxis(np.array(error), -1, 0), 0)
    tracking = [[1 + residual("tracking", to, source) for source in ports] for to in ports]
    return s * np.moveaxis(np.array(tracking), -1, 0)
