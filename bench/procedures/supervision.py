"""Instruments under supervision: every failure named, and a bounded number of retries."""

import math
import numbers
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Generic, TypeVar

from ...models.errors import InputError
from ..drivers.operator.manual_roles import Manual
from ..errors import InstrumentError
from ..roles import Instrument

D = TypeVar("D", bound=Instrument)
T = TypeVar("T")

# Tries at a command that makes the bench safe, whatever the plan allows for others.
_SAFETY_ATTEMPTS = 3


@dataclass(frozen=True, kw_only=True)
class Finding:
    """What `check` found of one instrument. `limits` is the range that it was asked to cover."""

    role: str
    driver: str
    identity: str | None
    limits: str | None
    problem: InstrumentError | InputError | None


class Station(Generic[D]):
    """The `driver` in one `role`. Its `identity` is None until it has first answered."""

    def __init__(self, role: str, driver: D) -> None:
        self.role = role
        self.driver = driver
        self.identity: str | None = None
        self.is_open = False

    @contextmanager
    def doing(self, command: str, *, may_refuse: bool = False) -> Iterator[None]:
        """Turn whatever a lab's own driver raises into `InstrumentError`.

        A command that `may_refuse` can also raise `InputError`, to blame the bench file.
        """
        try:
            yield
        except InstrumentError:
            raise
        except (Exception, SystemExit) as error:
            if isinstance(self.driver, Manual) or (may_refuse and isinstance(error, InputError)):
                raise
            raise InstrumentError(self.role, command, f"{type(error).__name__}: {error}") from error

    def open(self) -> None:
        """Connect afresh, and only ever to the instrument that answered first."""
        self.close()
        with self.doing("open", may_refuse=self.identity is None):
            identity = str(self.driver.open())
        if self.identity not in (None, identity):
            cause = f"it was {self.identity!r}, but now answers as {identity!r}."
            raise InstrumentError(self.role, "open", cause)
        self.identity, self.is_open = identity, True

    def prepare(self) -> Mapping[str, object]:
        """Apply the settings, and return them for the log."""
        with self.doing("prepare", may_refuse=True):
            return {str(key): value for key, value in dict(self.driver.prepare() or {}).items()}

    def close(self) -> None:
        """Disconnect, whatever state the driver is in."""
        self.is_open = False
        with suppress(Exception):
            self.driver.close()

    def number(self, command: str, value: object) -> float:
        """What `command` returned, if that is a finite number."""
        if isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value):
            return float(value)
        raise InstrumentError(self.role, command, f"it gave {value!r}, not a finite number.")

    def examine(self, driver: str, verify: Callable[[], None], limits: str | None) -> Finding:
        """Identify the instrument, `verify` that it covers the `limits`, and disconnect."""
        problem = None
        try:
            self.open()
            verify()
        except (InstrumentError, InputError) as error:
            problem = error
        finally:
            self.close()
        identity = self.identity
        return Finding(
            role=self.role, driver=driver, identity=identity, limits=limits, problem=problem
        )

    def insist(self, command: Callable[[], None]) -> bool:
        """Whether a safety `command` went through, on this link or a new one. Never raises."""
        # An instrument that never identified itself was never driven, and may be someone else's.
        if self.identity is None or isinstance(self.driver, Manual):
            return True
        for attempt in range(_SAFETY_ATTEMPTS):
            with suppress(BaseException):
                if attempt:
                    self.open()
                command()
                return True
        return False


class Control(ABC):
    """Drives the `stations` of one kind of bench, and restores each after a fault.

    A step that fails is tried `retries` more times: at once, and then after `wait` (s).
    `on_fault` hears of each fault that is retried, and `on_prepared` of each role's settings.
    """

    on_fault: Callable[[InstrumentError], None]
    on_prepared: Callable[[Station, Mapping[str, object]], None]

    def __init__(self, stations: Sequence[Station], *, retries: int, wait: float) -> None:
        self.stations, self._retries, self._wait = stations, retries, wait
        self._prepared: set[str] = set()

    @abstractmethod
    def verify(self, station: Station) -> None:
        """Raise `InputError` if the plan is beyond this instrument. No motion, and no RF."""

    @abstractmethod
    def make_safe(self) -> list[str]:
        """End all activity, and say what is left for a person to do. Never raises or prompts."""

    def prepare(self) -> None:
        """Set up every instrument."""
        for station in self.stations:
            self.persist(station, lambda station=station: self._prepare(station))

    def persist(self, station: Station, step: Callable[[], T]) -> T:
        """Do `step`. After a fault, reconnect, prepare again and start over."""
        faults: list[InstrumentError] = []
        while len(faults) <= self._retries:
            try:
                if faults:
                    time.sleep(self._wait if len(faults) > 1 else 0)
                    station.close()
                    self.on_fault(faults[-1])
                if not station.is_open:
                    station.open()
                    if station.role in self._prepared:
                        self._prepare(station)
                return step()
            except InstrumentError as fault:
                faults.append(fault)
                if not fault.retry:
                    break
        # The first fault names the command that went wrong; later ones may be failed reconnects.
        # But a final one is the instrument's own account of it.
        first, last = faults[0], faults[-1]
        if not last.retry:
            raise last
        if len(faults) > 1:
            ending = "" if str(last) == str(first) else f" The last failed at {last.command!r}: "
            first.add_note(f"Gave up after {len(faults)} tries.{ending and ending + last.cause}")
        raise first

    def _prepare(self, station: Station) -> None:
        settings = station.prepare()
        self._prepared.add(station.role)
        self.on_prepared(station, settings)
