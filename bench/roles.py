"""What acquisition needs from each instrument. A lab's own driver implements one of these.

A driver is made from the keys of its bench-file table, as keyword arguments, and touches no
instrument until `open`. It never retries: it raises `InstrumentError`, and acquisition then calls
`close`, `open` and `prepare` and repeats the step.
"""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Protocol, runtime_checkable


@runtime_checkable
class Instrument(Protocol):
    """Common to every role."""

    def open(self) -> str:
        """Connect, check that this is the expected model, and return its identity.

        Causes no motion and no RF.
        """
        ...

    def prepare(self) -> Mapping[str, object]:
        """Apply and verify every setting, and return them for the log. A carriage may home."""
        ...

    def close(self) -> None:
        """Disconnect. Safe to call at any time, and never raises."""
        ...


@runtime_checkable
class Source(Instrument, Protocol):
    """A signal source. Frequencies are in Hz in the guide, after any multiplier."""

    def check(self, lowest: float, highest: float) -> None:
        """Raise `InputError` unless this band and the set power are within limits. No RF."""
        ...

    def tune(self, frequency: float) -> None:
        """Set and verify the frequency, and return once it has settled."""
        ...

    def rf_on(self) -> None:
        """Switch the output on."""
        ...

    def rf_off(self) -> None:
        """Switch the output off. Needs only `open` before it."""
        ...


@runtime_checkable
class Carriage(Instrument, Protocol):
    """What moves the probe. Positions are in metres on its own scale."""

    def check(self, lowest: float, highest: float) -> None:
        """Raise `InputError` unless this travel is within limits. No motion."""
        ...

    def move(self, position: float) -> float:
        """Go there, wait until at rest, and return the position read back."""
        ...

    def stop(self) -> None:
        """Stop any motion. Needs only `open` before it."""
        ...


@runtime_checkable
class Readout(Instrument, Protocol):
    """What reads the probe's detector."""

    def read(self) -> float:
        """The settled detector voltage in V, on a range that suits it. Never an overload."""
        ...


@runtime_checkable
class Changer(Instrument, Protocol):
    """Who or what mounts the samples."""

    def mount(self, sample: str, length: float | None, backing: float) -> None:
        """Return once `sample` is in place; lengths in metres. "short" is the reference."""
        ...


def settings_of(driver: object) -> dict[str, object]:
    """The public fields that a dataclass driver was made with."""
    entries = fields(driver) if is_dataclass(driver) else ()
    return {f.name: getattr(driver, f.name) for f in entries if f.init and f.repr}
