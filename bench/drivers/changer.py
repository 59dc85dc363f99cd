"""The sample changer of the simulated bench."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...analysis.records import REFERENCE
from ...models.errors import InputError
from ..roles import Assembly
from .base import Driver


@dataclass(kw_only=True, eq=False)
class SimulatedChanger(Driver):
    """Tells the simulated operator a sample's length and backing, but never its name."""

    ROLE = "changer"

    def identify(self) -> str:
        return self.link.identify("*IDN?", r"tandelta,Simulated changer,", fence="*OPC?")

    def prepare(self) -> Mapping[str, object]:
        """There is nothing to set."""
        return {}

    def mount(self, sample: str, length: float | None, backing: float) -> None:
        """Return once the sample is in place. Lengths are in metres."""
        if sample == REFERENCE:
            command = f"MOUNT SHORT,{backing:.15g}"
        elif length is None:
            raise InputError(f"The sample {sample!r} has no length. Give one.")
        else:
            command = f"MOUNT {length:.15g},{backing:.15g}"
        self._ask(command)

    def connect(self, assembly: Assembly) -> None:
        """Return once it is in place on a simulated analyser."""
        parts = [f"{kind} {length:.15g}" for kind, length in assembly.sections]
        ends = [f"port{assembly.port}", *parts, assembly.end] if assembly.end else None
        self._ask(f"MOUNT {','.join(ends or ['through', *parts])}".upper())

    def _ask(self, command: str) -> None:
        if refusal := self.link.query(command, r"OK|ERROR ([ -~]+)")[1]:
            raise self.link.failure(command, f"{refusal}.", retry=False)
