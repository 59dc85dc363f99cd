"""The whole bench of a virtual analyser."""

import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..changer import Operator
from ..served import ServedBench
from .analyser import Analyser
from .config import AnalyserSetup
from .front_end import FrontEnd
from .holder import parse_assembly, scattering
from .hp8720 import HP8720
from .librevna import LibreVNA
from .named_traces import PNA, ZNA
from .nanovna import NanoVNAH, NanoVNAV2
from .numbered_traces import ENA, CopperMountain, FieldFox

_MODELS: dict[str, type[Analyser]] = {
    "pna": PNA,
    "zna": ZNA,
    "ena": ENA,
    "cmt": CopperMountain,
    "fieldfox": FieldFox,
    "librevna": LibreVNA,
    "hp8720": HP8720,
    "nanovna-h": NanoVNAH,
    "nanovna-v2": NanoVNAV2,
}


class _Fitter(Operator):
    """Connects an assembly, such as `THROUGH,AIR 0.01,SAMPLE 0.002` or `PORT2,LOAD`."""

    def __init__(self, front_end: FrontEnd) -> None:
        super().__init__()
        self._front_end = front_end

    def mount(self, what: str) -> str:
        if (assembly := parse_assembly(what)) is None:
            return "ERROR unknown command"
        if "RESONATOR" in dict(assembly.sections) and not self._front_end.setup.resonator:
            return "ERROR this bench has no resonator"
        if self.faults.take("reject"):
            return "ERROR it does not fit"
        self._front_end.mount(assembly)
        return "OK"


class VirtualAnalyser(ServedBench):
    """Serves an analyser and a changer for the length of a `with` block.

    `resources` then holds the VISA resource string of each role. A NanoVNA is on a
    pseudo-terminal, except on Windows.
    """

    def __init__(self, setup: AnalyserSetup | None = None) -> None:
        self.setup = setup or AnalyserSetup()
        self._front_end = FrontEnd(self.setup)
        self._analyser = _MODELS[self.setup.model](self._front_end)
        self._fitter = _Fitter(self._front_end)
        on_usb = self.setup.model.startswith("nanovna") and sys.platform != "win32"
        roles = {"analyser": self._analyser, "changer": self._fitter}
        super().__init__(roles, serial=["analyser"] if on_usb else [])

    def __repr__(self) -> str:
        return f"VirtualAnalyser({self.setup!r})"

    @property
    def tables(self) -> dict[str, dict[str, Any]]:
        """For each role, the bench-file table that drives it."""
        analyser = {"driver": self.setup.model, "resource": self.resources["analyser"]}
        patience = {"timeout": 2 * self.setup.delay} if self.setup.delay > 1 else {}
        changer = {"driver": "simulated", "resource": self.resources["changer"]}
        return {"analyser": analyser | patience, "changer": changer}

    @property
    def panel(self) -> dict[str, Any]:
        """The analyser's settings and traces: all that a program must leave as it found it."""
        with self._lock:
            return self._analyser.panel()

    def mount(self, assembly: str) -> None:
        """Connect something as the changer would, such as "THROUGH,ISOLATOR 0.01"."""
        with self._lock:
            if (reply := self._fitter.mount(assembly)) != "OK":
                raise ValueError(f"{assembly!r} cannot be mounted: {reply}.")

    def true_s(self, frequency: ArrayLike) -> NDArray:
        """S[frequency, to, from] of what is mounted, at each `frequency` (Hz)."""
        return scattering(self.setup, self._front_end.assembly, np.array(frequency, float, ndmin=1))
