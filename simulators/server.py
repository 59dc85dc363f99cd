"""One thread that serves every instrument, on loopback ports and pseudo-terminals."""

import os
import selectors
import socket
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial

from .instrument import Device

_LONGEST_LINE = 4096
# How long a reply waits for a client to make room for the rest of it.
_FULL_BUFFER_SECONDS = 1e-3


class _Client:
    """One connection. Its commands are carried out in order, each after the last has finished."""

    def __init__(
        self, instrument: Device, send: Callable[[memoryview], int], drop: Callable[[], None]
    ) -> None:
        self._instrument, self._send, self._drop = instrument, send, drop
        self._lines: deque[str] = deque()
        self._unfinished, self._reply = b"", memoryview(b"")
        self.due = 0.0

    def receive(self, data: bytes) -> None:
        lines, rest = self._instrument.split(self._unfinished + data)
        self._unfinished = rest[:_LONGEST_LINE]
        self._lines.extend(lines)

    def work(self) -> bool:
        """Do what is due, and say whether more remains."""
        while time.perf_counter() >= self.due:
            if self._reply:
                self._send_some()
            elif self._lines:
                response = self._instrument.respond(self._lines.popleft())
                self._reply = memoryview(response.data)
                self.due = time.perf_counter() + response.delay
                if response.drop:
                    self._drop()
            else:
                return False
        return True

    def _send_some(self) -> None:
        try:
            self._reply = self._reply[self._send(self._reply) :]
        except BlockingIOError:
            self.due = time.perf_counter() + _FULL_BUFFER_SECONDS
        except OSError:  # The client has gone.
            self._reply = memoryview(b"")


class Server:
    """Add instruments, then `start`. They are touched only while `lock` is held."""

    def __init__(self, lock: threading.Lock) -> None:
        self._lock = lock
        self._cleanup = ExitStack()
        self._selector = self._cleanup.enter_context(selectors.DefaultSelector())
        self._connections: dict[socket.socket, Device] = {}
        self._working: list[_Client] = []
        self._running = True
        self._thread = threading.Thread(target=self._serve, name="virtual bench", daemon=True)
        self._bell, listener = map(self._cleanup.enter_context, socket.socketpair())
        self._watch(listener, lambda: None)

    def add_port(self, instrument: Device) -> str:
        """Serve `instrument` on a free loopback port, and return its VISA resource string."""
        listener = self._cleanup.enter_context(socket.create_server(("127.0.0.1", 0)))
        listener.setblocking(False)
        self._watch(listener, partial(self._accept, listener, instrument))
        return f"TCPIP::127.0.0.1::{listener.getsockname()[1]}::SOCKET"

    def add_terminal(self, instrument: Device) -> str:
        """Serve `instrument` on a new pseudo-terminal, and return its VISA resource string."""
        if sys.platform == "win32":
            raise ValueError("Windows has no pseudo-terminals. Leave out `serial`.")
        import tty

        # Holding the far end open keeps the line up between clients, as a cable would.
        near, far = os.openpty()
        self._cleanup.callback(os.close, near)
        self._cleanup.callback(os.close, far)
        tty.setraw(far)
        os.set_blocking(near, False)
        client = _Client(instrument, partial(os.write, near), drop=lambda: None)
        self._watch(near, lambda: self._deliver(client, os.read(near, _LONGEST_LINE)))
        return f"ASRL{os.ttyname(far)}::INSTR"

    def start(self) -> None:
        """Begin to answer."""
        self._thread.start()

    def stop(self) -> None:
        """End the thread, and close every port and connection."""
        self._running = False
        if self._thread.is_alive():
            self._bell.send(b"!")
            self._thread.join()
        for connection in list(self._connections):
            self._hang_up(connection)
        self._cleanup.close()

    def _watch(self, file: socket.socket | int, handler: Callable[[], None]) -> None:
        self._selector.register(file, selectors.EVENT_READ, handler)

    def _serve(self) -> None:
        while self._running:
            due = min((client.due for client in self._working), default=None)
            events = self._selector.select(None if due is None else due - time.perf_counter())
            with self._lock:
                for key, _ in events:
                    with suppress(BlockingIOError, ConnectionError):
                        key.data()
                self._working = [client for client in self._working if client.work()]

    def _accept(self, listener: socket.socket, instrument: Device) -> None:
        connection, _ = listener.accept()
        connection.setblocking(False)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for earlier, served in list(self._connections.items()):
            if served is instrument and instrument.ONE_CLIENT:
                self._hang_up(earlier)
        self._connections[connection] = instrument
        client = _Client(instrument, connection.send, partial(self._hang_up, connection))
        self._watch(connection, partial(self._read, connection, client))

    def _read(self, connection: socket.socket, client: _Client) -> None:
        data = b""
        with suppress(OSError):
            data = connection.recv(_LONGEST_LINE)
        if data:
            self._deliver(client, data)
        else:
            self._hang_up(connection)

    def _deliver(self, client: _Client, data: bytes) -> None:
        client.receive(data)
        if client not in self._working:
            self._working.append(client)

    def _hang_up(self, connection: socket.socket) -> None:
        if connection in self._connections:
            del self._connections[connection]
            self._selector.unregister(connection)
            connection.close()
