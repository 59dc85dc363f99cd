"""Lines of text through PyVISA, with every backend's failures turned into one error."""

import logging
import os
import select
import socket
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from ...models.errors import InputError

# Hears of all that is sent and received, at the level DEBUG.
WIRE = logging.getLogger("tandelta.bench.wire")

_LONGEST_REPLY = 512  # bytes; anything longer is noise on the line
# Windows does not let Ctrl-C interrupt a wait, so none is longer than this.
_WAIT_SLICE = 0.2  # s
# What pyvisa-py needs for the interfaces that it cannot open by itself.
_ADD_ONS = {
    "GPIB": "install linux-gpib or gpib-ctypes. For a Prologix adapter, give `prologix`",
    "USB": "install pyusb and libusb",
}


class PortError(Exception):
    """The connection failed. The message is the cause."""


class NoDriverError(PortError):
    """This computer lacks the software for an interface. The message has the remedy."""


class PortTimeoutError(PortError):
    """No whole line came in time."""

    def __init__(self, timeout: float) -> None:
        super().__init__(f"no complete reply came within {timeout:.3g} s")


@dataclass(frozen=True)
class SerialFormat:
    """The settings of a serial port, with PyVISA's names for parity and flow control."""

    baud_rate: int
    data_bits: int
    parity: str
    stop_bits: int
    flow_control: str


class Port(ABC):
    """An open connection to one instrument, whose lines end in `reply_end`."""

    def __init__(self, name: str, timeout: float, reply_end: str) -> None:
        self._name, self._timeout, self._reply_end = name, timeout, reply_end.encode()

    def send(self, message: str | bytes) -> None:
        """Write `message` as it is."""
        data = message.encode("ascii") if isinstance(message, str) else message
        WIRE.debug("%s <- %.200r", self._name, data)
        self.write(data)

    def receive(self, longest: int = _LONGEST_REPLY) -> str:
        """The next line, of at most `longest` bytes, without its ending."""
        data = self._heard(self.read(longest, line=True))
        if not data.endswith(self._reply_end):
            raise PortError(f"the reply {data[:40]!r} has no line ending")
        return data.decode("latin-1").strip(" \r\n")

    def receive_bytes(self, count: int) -> bytes:
        """The next `count` bytes, whatever they are."""
        return self._heard(self.read(count, line=False))

    def allow(self, timeout: float) -> None:
        """Set the timeout (s). Call it before `send`: it reconfigures a serial port."""
        self._timeout = timeout

    @abstractmethod
    def write(self, data: bytes) -> None:
        """Like `send`, but left out of the transcript."""

    @abstractmethod
    def read(self, count: int, *, line: bool) -> bytes:
        """`count` bytes, or fewer if they end a `line`. Left out of the transcript."""

    @abstractmethod
    def close(self) -> None:
        """Disconnect. Never raises."""

    def _heard(self, data: bytes) -> bytes:
        WIRE.debug("%s -> %.200r", self._name, data)
        return data


class VisaPort(Port):
    """A VISA resource."""

    def __init__(
        self, resource: str, backend: str, timeout: float, reply_end: str, serial: SerialFormat
    ) -> None:
        from pyvisa import constants

        super().__init__(resource, timeout, reply_end)
        self._socket: socket.socket | None = None
        self._asked = self._is_serial = False
        self._stops_at_line_end = True
        with self._failures():
            self._visa: Any = _open(resource, backend, _milliseconds(timeout))
        try:
            with self._failures():
                self._visa.timeout = _milliseconds(timeout)
                self._visa.read_termination = reply_end
                self._is_serial = self._visa.interface_type == constants.InterfaceType.asrl
                if self._is_serial:
                    self._configure_serial(serial)
                elif self._visa.resource_class == "SOCKET":
                    self._configure_socket()
                else:
                    self._clear_device()
        except BaseException:
            self.close()
            raise

    def allow(self, timeout: float) -> None:
        if timeout != self._timeout:
            with self._failures():
                self._timeout, self._visa.timeout = timeout, _milliseconds(timeout)

    def close(self) -> None:
        with suppress(Exception):
            self._visa.close()

    def write(self, data: bytes) -> None:
        with self._failures():
            self._visa.write_raw(data)
        self._asked = True

    def read(self, count: int, *, line: bool) -> bytes:
        from pyvisa.constants import VI_ATTR_TERMCHAR_EN

        with self._failures():
            self._await_reply()
            # Stopping at each line ending within binary data makes it several times slower.
            if line != self._stops_at_line_end:
                self._visa.set_visa_attribute(VI_ATTR_TERMCHAR_EN, line)
                self._stops_at_line_end = line
            return self._visa.read_bytes(count, break_on_termchar=line)

    def _await_reply(self) -> None:
        """Notice a closed connection, on which pyvisa-py would spin until its timeout."""
        asked, self._asked = self._asked, False
        if not (asked and self._socket):
            return
        slices = int(self._timeout / _WAIT_SLICE) + 1
        for _ in range(slices):
            if select.select([self._socket], [], [], self._timeout / slices)[0]:
                if not self._socket.recv(1, socket.MSG_PEEK):
                    raise PortError("it closed the connection")
                return
        raise PortTimeoutError(self._timeout)

    def _configure_serial(self, serial: SerialFormat) -> None:
        from pyvisa import constants

        self._visa.baud_rate = serial.baud_rate
        self._visa.data_bits = serial.data_bits
        self._visa.parity = constants.Parity[serial.parity]
        self._visa.stop_bits = constants.StopBits(10 * serial.stop_bits)
        self._visa.flow_control = constants.ControlFlow[serial.flow_control]

    def _configure_socket(self) -> None:
        """Set TCP_NODELAY, without which a write and then a query take some 45 ms."""
        from pyvisa import constants

        with suppress(Exception):
            self._visa.set_visa_attribute(constants.VI_ATTR_TCPIP_NODELAY, constants.VI_TRUE)
        # pyvisa-py refuses that attribute, but its socket can be reached.
        with suppress(AttributeError, KeyError):
            interface = self._visa.visalib.sessions[self._visa.session].interface
            if isinstance(interface, socket.socket):
                self._socket = interface
                interface.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def _clear_device(self) -> None:
        """Empty the buffers of a GPIB, USB or VXI-11 instrument. On a socket this could spin."""
        with suppress(Exception):
            self._visa.clear()

    def _abandon_output(self) -> None:
        """Drop what flow control holds back. Closing would wait for it, or it would go out late."""
        from pyvisa.constants import BufferOperation

        with suppress(Exception):
            if self._is_serial:
                self._visa.flush(BufferOperation.discard_transmit_buffer)

    @contextmanager
    def _failures(self) -> Iterator[None]:
        try:
            yield
        except (PortError, InputError):
            raise
        except Exception as error:  # pyvisa-py raises even the bare class.
            raise self._explain(error) from error

    def _explain(self, error: Exception) -> Exception:
        from pyvisa.constants import StatusCode

        code = getattr(error, "error_code", None)
        if code == StatusCode.error_timeout:
            self._abandon_output()
            return PortTimeoutError(self._timeout)
        if code == StatusCode.error_invalid_resource_name:
            return InputError(
                "That is not a VISA resource string. Write one like 'GPIB0::8::INSTR', "
                "'ASRL3::INSTR' or 'TCPIP::192.168.0.7::5025::SOCKET'."
            )
        if isinstance(error, ConnectionRefusedError):
            return PortError("the connection was refused")
        return PortError(_one_line(error))


def _open(resource: str, backend: str, milliseconds: int) -> Any:
    manager = _manager(backend)
    try:
        return manager.open_resource(resource, open_timeout=milliseconds)
    except Exception as error:
        needs = next((n for bus, n in _ADD_ONS.items() if resource.upper().startswith(bus)), None)
        if backend != "@py" or not needs:
            raise
        if vendor := _vendor_library():
            WIRE.debug("pyvisa-py cannot open %s (%r). Trying %s", resource, error, vendor)
            return _manager(vendor).open_resource(resource, open_timeout=milliseconds)
        if "install" not in str(error).casefold():
            raise
        raise NoDriverError(
            "this computer has no driver for that interface. Install its maker's VISA library "
            f"(NI-VISA, Keysight IO Libraries or R&S VISA), which is then used; or {needs}. "
            "For a library in an unusual place, give its path as `backend`"
        ) from error


def _vendor_library() -> str | None:
    from pyvisa.ctwrapper.highlevel import IVIVisaLibrary

    named = os.environ.get("PYVISA_LIBRARY", "")
    if named and not named.endswith("@py"):
        return named
    return "@ivi" if IVIVisaLibrary.get_library_paths() else None


def _manager(backend: str) -> Any:
    """It is shared by all users of the backend, so it is never closed."""
    import pyvisa

    try:
        return pyvisa.ResourceManager(backend)
    except Exception as error:
        raise InputError(
            f"The VISA backend {backend!r} cannot be loaded ({_one_line(error)}). "
            "Use '@py', '@ivi' or the path of a VISA library."
        ) from error


def _milliseconds(seconds: float) -> int:
    return max(round(seconds * 1e3), 1)


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split()).rstrip(".") or type(error).__name__
