"""What every virtual bench offers: addresses, transcripts and faults."""

import threading
from collections.abc import Collection, Mapping
from typing import Self

from .faults import Fault
from .instrument import Device
from .server import Server


class ServedBench:
    """Serves `instruments` by role in a `with` block; the `serial` roles on pseudo-terminals."""

    def __init__(self, instruments: Mapping[str, Device], serial: Collection[str]) -> None:
        self.resources: dict[str, str] = {}
        self._instruments = instruments
        self._serial = serial
        self._lock = threading.Lock()

    def __enter__(self) -> Self:
        self._server = server = Server(self._lock)
        try:
            for role, instrument in self._instruments.items():
                add = server.add_terminal if role in self._serial else server.add_port
                self.resources[role] = add(instrument)
            server.start()
        except BaseException:
            server.stop()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        self._server.stop()

    @property
    def faults_fired(self) -> int:
        """How often an injected fault has struck."""
        return sum(instrument.faults.fired for instrument in self._instruments.values())

    def transcript(self, role: str) -> list[str]:
        """The command lines that an instrument has received, up to the last 100,000."""
        with self._lock:
            return list(self._instrument(role).transcript)

    def inject(self, fault: Fault) -> None:
        """Add a fault. Its count starts now."""
        instrument = self._instrument(fault.role)
        if fault.kind not in instrument.FAULTS:
            raise ValueError(
                f"This {fault.role} has no fault {fault.kind!r}. "
                f"Choose from: {', '.join(instrument.FAULTS)}."
            )
        with self._lock:
            instrument.faults.add(fault)

    def heal(self) -> None:
        """Remove every fault, and revive dead instruments."""
        with self._lock:
            for instrument in self._instruments.values():
                instrument.faults.clear()

    def _instrument(self, role: str) -> Device:
        if role not in self._instruments:
            raise ValueError(f"Unknown role {role!r}. Choose from: {', '.join(self._instruments)}.")
        return self._instruments[role]
