"""From the device between the ports to what the receivers read."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from .config import AnalyserSetup
from .holder import Assembly, scattering

# Typical of an uncorrected test set with cables and adapters.
_DIRECTIVITY, _MATCH, _TRACKING, _SWITCH = 0.06, 0.12, 0.8, 0.1
# Each error term turns this often at most across the band.
_TURNS = 6
# No receiver is free of noise, so no two sweeps are ever the same.
_THERMAL_NOISE = 1e-5


class FrontEnd:
    """Two error boxes, the switch behind them, and the `assembly` between them."""

    def __init__(self, setup: AnalyserSetup) -> None:
        self.setup = setup
        self.assembly = Assembly()
        self._random = np.random.default_rng(setup.seed)
        self._terms = self._random.uniform(size=(2, 5, 2))
        self._cables = np.zeros(2)
        self._sweeps = 0
        self._device = lru_cache(maxsize=2)(self._compute_device)

    def mount(self, assembly: Assembly) -> None:
        """Connect something else, which moves the cables."""
        self.assembly = assembly
        self._cables = self._random.normal(0, self.setup.flaws.cable_phase / np.sqrt(2), 2)

    def sweep(self, hertz: NDArray) -> tuple[NDArray, NDArray]:
        """S[frequency, to, from] as measured: raw, and with the analyser's own correction."""
        setup = self.setup
        self._sweeps += 1
        cables = np.exp(1j * np.outer(hertz / setup.line.stop, self._cables))
        cables *= np.exp((1 + 1j) * setup.drift * self._sweeps / 2)
        device, raw, residual = self._device(self.assembly, hertz.tobytes())
        device = device * cables[:, :, None] * cables[:, None, :]
        parts = self._random.normal(0, np.hypot(setup.noise, _THERMAL_NOISE), (len(hertz), 2, 4))
        noise = parts.view(complex)
        return _through(device, *raw) + noise, _through(device, *residual) + noise

    def _compute_device(self, assembly: Assembly, axis: bytes) -> tuple[NDArray, NDArray, NDArray]:
        """The device, and the error terms without and with correction, as [term, port, point]."""
        hertz, line = np.frombuffer(axis), self.setup.line
        phase, slope = self._terms.T[..., None]
        turning = np.exp(-2j * np.pi * (phase + _TURNS * slope * hertz / (line.stop - line.start)))
        sizes = np.array([_DIRECTIVITY, _MATCH, _TRACKING, _TRACKING, _SWITCH])
        flaws = self.setup.flaws
        left = np.array([flaws.directivity, flaws.port_match, flaws.tracking, 0, 0])
        residual = left[:, None, None] * turning
        residual[2:4] += 1
        return scattering(self.setup, assembly, hertz), sizes[:, None, None] * turning, residual


def _through(
    device: NDArray,
    directivity: NDArray,
    match: NDArray,
    outward: NDArray,
    inward: NDArray,
    switch: NDArray,
) -> NDArray:
    """The ratios that the receivers see, from the flow graph with each port driving in turn."""
    measured = np.empty_like(device)
    for near, far in ((0, 1), (1, 0)):
        echo = 1 - directivity[far] * switch[far]
        load = match[far] + inward[far] * outward[far] * switch[far] / echo
        passed = device[:, far, near] / (1 - device[:, far, far] * load)
        reflected = device[:, near, near] + device[:, near, far] * load * passed
        incident = outward[near] / (1 - match[near] * reflected)
        measured[:, near, near] = directivity[near] + inward[near] * reflected * incident
        measured[:, far, near] = inward[far] * passed * incident / echo
    return measured
