"""A conversation with one instrument, in which no reply is ever taken for another's."""

import math
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from ...models.errors import InputError
from ..errors import InstrumentError
from .port import WIRE, NoDriverError, Port, PortError, PortTimeoutError

NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[Ee][+-]?\d{1,3})?"
_REMEDY = "Check its power, cable, address and port settings."


class Link:
    """Commands and strictly parsed replies. `name` is what errors call the instrument.

    An exchange that fails or is interrupted may leave a reply on its way. The link then refuses
    all traffic until `connect` has been called again. With `accepted`, any identity that has this
    text in it passes, and no other.
    """

    def __init__(
        self,
        name: str,
        open_port: Callable[[], Port],
        *,
        timeout: float,
        command_end: str = "\n",
        chatter: tuple[str, ...] = (),
        accepted: str | None = None,
    ) -> None:
        self._name, self._open_port, self._timeout = name, open_port, timeout
        self._command_end, self._accepted = command_end, accepted
        # The beginnings of lines that the instrument sends unasked.
        self._chatter = chatter
        self._port: Port | None = None
        self.in_step = False

    def connect(self) -> None:
        """Open the port afresh. Follow with `identify`: success here proves nothing."""
        self.close()
        try:
            self._port = self._open_port()
        except NoDriverError as error:
            raise self.failure("open", f"{error}.", retry=False) from error
        except PortError as error:
            raise self.failure("open", f"{error}. {_REMEDY}") from error
        except InputError as error:
            raise InputError(f"The {self._name} cannot be opened. {error}") from error
        self.in_step = True

    def close(self) -> None:
        """Disconnect. Never raises."""
        port, self._port, self.in_step = self._port, None, False
        if port:
            port.close()

    def identify(self, query: str, identity: str, fence: str) -> str:
        """Return the reply to `query`, which must match `identity`, and leave no stale reply.

        Reopening a serial port or a bridge does not discard what is still to come. So skip to the
        identity, then skip the identities of earlier attempts up to the reply to `fence`, which
        is any other query.
        """
        if self._accepted:
            identity = f"[ -~]*{re.escape(self._accepted)}"
        with self._exchange(query) as port:
            found, last = self._seek(port, query, identity)
            if found is None:
                found, again = self._seek(port, query, identity)
                if found is None:
                    raise self.failure(
                        query,
                        f"it answered {again[:80]!r}, which is not this model's identity. "
                        "Check the driver, the resource and the port settings. If it takes the "
                        "same commands, give part of that answer as `accept_identity`.",
                        retry=again != last or not (again.isascii() and again.isprintable()),
                    )
        with self._exchange(fence) as port:
            next(line for line in self._ask(port, fence) if not re.search(identity, line))
        return found

    def write(self, command: str) -> None:
        """Send a command that has no reply."""
        with self._exchange(command) as port:
            port.allow(self._timeout)
            port.send(command + self._command_end)

    def query(self, command: str, reply: str, *, extra_time: float = 0.0) -> re.Match[str]:
        """Send a command whose whole reply must match the pattern `reply`."""
        with self._exchange(command) as port:
            line = next(self._ask(port, command, extra_time))
            match = re.fullmatch(reply, line, re.ASCII)
            if not match:
                raise self.failure(command, f"its reply {line[:80]!r} makes no sense. {_REMEDY}")
            return match

    @contextmanager
    def reply_to(
        self, command: str, *, encoded: bytes | None = None, extra_time: float = 0.0
    ) -> Iterator[Port]:
        """Send `command`, or its `encoded` form, and lend the port to read all of the reply."""
        with self._exchange(command) as port:
            port.allow(self._timeout + extra_time)
            port.send(encoded or command + self._command_end)
            yield port

    def numbers(self, command: str, count: int) -> list[float]:
        """Ask for `count` finite numbers, which commas separate."""
        text = self.query(command, ", ?".join([NUMBER] * count))[0]
        values = [float(part) for part in text.split(",")]
        if not all(map(math.isfinite, values)):
            raise self.failure(command, f"its reply {text!r} is out of all range.")
        return values

    def number(self, command: str) -> float:
        """Ask for one finite number."""
        return self.numbers(command, 1)[0]

    def integer(self, command: str) -> int:
        """Ask for one whole number."""
        return int(self.query(command, r"[+-]?\d+")[0])

    def failure(self, command: str, cause: str, *, retry: bool = True) -> InstrumentError:
        """The error to raise. The link is out of use from now on."""
        self.in_step = False
        WIRE.debug("%s failed at %r: %s", self._name, command, cause)
        return InstrumentError(self._name, command, cause, retry=retry)

    @contextmanager
    def _exchange(self, command: str) -> Iterator[Port]:
        if not (self._port and self.in_step):
            raise self.failure(command, "it is not connected, or has failed. Open it again.")
        # Only a finished exchange restores this, so Ctrl-C cannot leave a reply unaccounted for.
        self.in_step = False
        try:
            yield self._port
        except PortError as error:
            raise self.failure(command, f"{error}. {_REMEDY}") from error
        self.in_step = True

    def _ask(self, port: Port, query: str, extra_time: float = 0.0) -> Iterator[str]:
        """Send `query`, and yield the lines that come within one timeout. Then raise."""
        allowed = self._timeout + extra_time
        port.allow(allowed)
        port.send(query + self._command_end)
        deadline = time.monotonic() + allowed
        while True:
            line = port.receive()
            if not line.startswith(self._chatter):
                yield line
            left = deadline - time.monotonic()
            if left <= 0:
                raise PortTimeoutError(allowed)
            port.allow(left)

    def _seek(self, port: Port, query: str, identity: str) -> tuple[str | None, str]:
        """Ask, and return the identity if it comes, and the last line read. Silence raises."""
        lines = self._ask(port, query)
        line = next(lines)
        with suppress(PortTimeoutError):
            # The head of a broken reply may be stuck to the front.
            while not (match := re.search(f"(?:{identity})[ -~]*$", line)):
                line = next(lines)
            return match[0], line
        return None, line
