"""One instrument under supervision: every failure named, and a bounded number of retries."""

import math
import numbers
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Generic, TypeVar

from ..models.errors import InputError
from .errors import InstrumentError
from .manual import Manual
from .roles import Instrument

D = TypeVar("D", bound=Instrument)
T = TypeVar("T")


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


def persist(
    step: Callable[[], T],
    recover: Callable[[InstrumentError], None],
    *,
    retries: int,
    wait: float,
) -> T:
    """Do `step`. After a fault, `recover` from it and start over, at most `retries` times."""
    faults: list[InstrumentError] = []
    while len(faults) <= retries:
        try:
            if faults:
                time.sleep(wait if len(faults) > 1 else 0)
                recover(faults[-1])
            return step()
        except InstrumentError as fault:
            faults.append(fault)
            if not fault.retry:
                break
    # The first fault names the command that went wrong; later ones may only be failed reconnects.
    first, last = faults[0], faults[-1]
    if len(faults) > 1:
        ending = "" if str(last) == str(first) else f" The last failed at {last.command!r}: "
        first.add_note(f"Gave up after {len(faults)} tries.{ending and ending + last.cause}")
    raise first
