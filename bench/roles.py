"""What acquisition needs from each instrument. A lab's own driver implements one of these.

A driver is made from the keys of its bench-file table, as keyword arguments, and touches no
instrument until `open`. It never retries: it raises `InstrumentError`, and acquisition then calls
`close`, `open` and `prepare` and repeats the step.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from inspect import get_annotations
from typing import ClassVar, Literal, NamedTuple, Protocol, TypeAlias, runtime_checkable

from ..models.arrays import Complexes, Floats
from ..models.errors import InputError

Correction: TypeAlias = Literal["off", "on", "interpolated"]
End: TypeAlias = Literal["short", "open", "load"]
# What fills a length (m) of line; or a resonator, and the size of any sample in it.
Section: TypeAlias = tuple[Literal["air", "sample", "obstacle", "resonator"], float]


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
        """Return once `sample` is in place; lengths in metres.

        "short" is the reference, whose `backing` is how far it is slid back.
        """
        ...


@dataclass(frozen=True, kw_only=True)
class SweepSettings:
    """In Hz and dBm. None leaves a setting as it is; the first three go together.

    parameters: the first one, two or four of S11, S21, S12 and S22.
    corrected: whether the analyser's own correction is wanted.
    """

    start: float | None = None
    stop: float | None = None
    points: int | None = None
    bandwidth: float | None = None
    power: float | None = None
    parameters: tuple[str, ...] = ("S11", "S21", "S12", "S22")
    corrected: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class Sweep:
    """`s[frequency, to, from]`, zero where not measured, and the analyser's `correction` in it."""

    frequency: Floats = field(repr=False)
    s: Complexes = field(repr=False)
    correction: Correction


@runtime_checkable
class Analyser(Instrument, Protocol):
    """A vector network analyser. With `one_path` it measures only S11 and S21."""

    one_path: ClassVar[bool]

    def check(self, settings: SweepSettings) -> None:
        """Raise `InputError` if `settings` are beyond it. Nothing is changed."""
        ...

    def remember(self, settings: SweepSettings) -> Mapping[str, str]:
        """Read everything that `configure` would change."""
        ...

    def configure(self, settings: SweepSettings, found: Mapping[str, str]) -> Mapping[str, object]:
        """Apply and verify `settings`, and return them for the log. `found` is from `remember`."""
        ...

    def sweep(self) -> Sweep:
        """Take one sweep, begun after this call and not averaged with any before."""
        ...

    def restore(self, found: Mapping[str, str]) -> None:
        """Put back what `remember` found, in any process. Needs only `open` before it."""
        ...


class Assembly(NamedTuple):
    """What to connect: in words, and as `sections` from port 1 to port 2.

    With an `end`, the sections run from `port` to that.
    """

    instruction: str
    sections: tuple[Section, ...]
    port: int = 1
    end: End | None = None


@runtime_checkable
class Fitter(Instrument, Protocol):
    """The changer of an analyser's bench."""

    def connect(self, assembly: Assembly) -> None:
        """Return once `assembly` is in place."""
        ...


def require_role(role: str, driver: object, protocol: type) -> None:
    """Refuse a `driver` that lacks any part of the `protocol` of its `role`."""
    methods = [name for name in dir(protocol) if not name.startswith("_")]
    missing = [f"{name}()" for name in methods if not callable(getattr(driver, name, None))]
    missing += [name for name in get_annotations(protocol) if not hasattr(driver, name)]
    if missing:
        raise InputError(
            f"{type(driver).__name__} cannot be the {role}: it lacks {', '.join(missing)}."
        )


def settings_of(driver: object) -> dict[str, object]:
    """The public fields that a dataclass driver was made with."""
    entries = fields(driver) if is_dataclass(driver) else ()
    return {f.name: getattr(driver, f.name) for f in entries if f.init and f.repr}
