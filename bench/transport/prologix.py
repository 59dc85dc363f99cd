"""GPIB instruments behind a Prologix adapter, which they share.

pyvisa-py's own sessions ask for a reply once and for 50 ms, so they lose a slow meter's reading.
"""

import re
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from weakref import WeakValueDictionary

from ...models.errors import InputError
from .port import WIRE, Port, PortError, PortTimeoutError, SerialFormat, VisaPort

# The adapter waits this long (s) for an instrument to talk. We wait longer, so that it has given
# up before we ask again.
_ADAPTER_WAIT, _HOST_WAIT = 0.5, 0.7
# Commands go out with LF and EOI, and replies come only on request. Saving is off, as it would
# write the adapter's EEPROM at each change of address.
_SETUP = (
    "++savecfg 0\n++mode 1\n++auto 0\n++eoi 1\n++eos 2\n++eot_enable 0\n"
    f"++read_tmo_ms {_ADAPTER_WAIT * 1e3:.0f}\n"
)
# The USB adapter ignores these settings, and its common clones expect them.
_SERIAL = SerialFormat(115200, 8, "none", 1, "none")
_HIGHEST_ADDRESS = 30


class _Adapter:
    """The one connection that an adapter accepts. It is open while any instrument is."""

    def __init__(self, resource: str, backend: str) -> None:
        self._resource, self._backend = resource, backend
        self._lock = threading.Lock()
        self._port: Port | None = None
        self._address: int | None = None
        self.users: set[Port] = set()

    @contextmanager
    def addressing(self, address: int, timeout: float) -> Iterator[Port]:
        """Lend the connection, with no reply of any other instrument left in it."""
        with self._lock:
            # Only a finished exchange restores this, so an interrupted one is flushed too.
            last, self._address = self._address, None
            try:
                port = self._port or self._connect(timeout)
                if last != address:
                    self._flush(port, timeout + _HOST_WAIT)
                    port.send(f"++addr {address}\n")
                yield port
            except PortError:
                self._disconnect()
                raise
            self._address = address

    def release(self, user: Port) -> None:
        self.users.discard(user)
        if not self.users:
            self._disconnect()

    def _connect(self, timeout: float) -> Port:
        self._port = VisaPort(self._resource, self._backend, timeout, "\n", _SERIAL)
        self._port.send(_SETUP)
        return self._port

    def _disconnect(self) -> None:
        port, self._port, self._address = self._port, None, None
        if port:
            port.close()

    def _flush(self, port: Port, timeout: float) -> None:
        deadline = time.monotonic() + timeout
        port.allow(timeout)
        port.send("++ver\n")
        with suppress(PortTimeoutError):
            while time.monotonic() < deadline:
                if re.search(rb"Prologix|GPIB", version := port.read(1 << 16, line=True)):
                    WIRE.debug("%s -> %.200r", self._resource, version)
                    return
        raise PortError(f"no Prologix adapter answers at {self._resource}")


_ADAPTERS: WeakValueDictionary[str, _Adapter] = WeakValueDictionary()


class PrologixPort(Port):
    """The instrument at the GPIB `resource`, through the `adapter` at another resource."""

    def __init__(self, resource: str, adapter: str, backend: str, timeout: float) -> None:
        super().__init__(resource, timeout, "\n")
        self._address, self._unrequested = gpib_address(resource), False
        adapter = _plain_resource(adapter)
        key = re.sub(r"^TCPIP\d*", "TCPIP", adapter.upper())
        self._adapter = _ADAPTERS.setdefault(key, _Adapter(adapter, backend))
        self._adapter.users.add(self)
        try:
            with self._adapter.addressing(self._address, timeout) as port:
                port.send("++clr\n")
        except BaseException:
            self.close()
            raise

    def write(self, data: bytes) -> None:
        escaped = re.sub(rb"[\r\n\x1b+]", b"\x1b\\g<0>", data.removesuffix(b"\n"))
        with self._adapter.addressing(self._address, self._timeout) as port:
            port.write(escaped + b"\n")
        self._unrequested = True

    def read(self, count: int, *, line: bool) -> bytes:
        with self._adapter.addressing(self._address, self._timeout) as port:
            first = self._first_byte(port)
            if count == 1 or (line and first == b"\n"):
                return first
            port.allow(self._timeout)
            return first + port.read(count - 1, line=line)

    def close(self) -> None:
        self._adapter.release(self)

    def _first_byte(self, port: Port) -> bytes:
        """Ask until the instrument talks. A longer read could time out and lose its beginning."""
        deadline = time.monotonic() + self._timeout
        while (left := deadline - time.monotonic()) > 0:
            port.allow(min(left, _HOST_WAIT))
            if self._unrequested:
                self._unrequested = False
                port.write(b"++read eoi\n")
            with suppress(PortTimeoutError):
                return port.read(1, line=False)
            self._unrequested = True
        raise PortTimeoutError(self._timeout)


def gpib_address(resource: str) -> int:
    """The address in a GPIB `resource` string."""
    match = re.fullmatch(r"GPIB\d*::(\d\d?)(::INSTR)?", resource.strip().upper())
    if not match or int(match[1]) > _HIGHEST_ADDRESS:
        raise InputError(
            "Behind a Prologix adapter, `resource` gives the instrument's GPIB address, like "
            f"'GPIB0::8::INSTR', not {resource!r}."
        )
    return int(match[1])


def _plain_resource(adapter: str) -> str:
    """Accept the adapter's name as pyvisa-py spells it, too."""
    adapter = re.sub(r"(?i)^PRLGX-ASRL\d*::(?:COM)?(.+)::INTFC$", r"ASRL\1::INSTR", adapter.strip())
    return re.sub(r"(?i)^PRLGX-(TCPIP\d*::.+?)(::1234)?::INTFC$", r"\1::1234::SOCKET", adapter)
