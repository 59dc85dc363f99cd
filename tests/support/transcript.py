"""A scripted instrument on loopback, so that drivers are tested through their real link."""

import re
import socket
import threading
from collections import deque
from contextlib import contextmanager, suppress

HANG_UP = object()


@contextmanager
def transcript(*exchanges, end="\n"):
    """Yield the resource string of an instrument that expects exactly these exchanges.

    Each is a command, or a (command, reply) pair. A reply in bytes is sent without `end`.
    Fails on a command out of turn and on an exchange left unused.
    """
    script = deque((step, None) if isinstance(step, str) else step for step in exchanges)
    unexpected = []
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = listener.getsockname()
        thread = threading.Thread(
            target=_serve, args=(listener, script, end, unexpected), daemon=True
        )
        thread.start()
        try:
            yield f"TCPIP::127.0.0.1::{address[1]}::SOCKET"
        finally:
            with socket.create_connection(address) as last:
                last.sendall(b"\0\n")
                thread.join(5)
            assert not unexpected, unexpected[0]
    assert not script, f"unused exchanges: {list(script)}"


def _serve(listener, script, end, unexpected):
    while True:
        connection, _ = listener.accept()
        with connection, suppress(ConnectionError):
            for command in _commands(connection):
                if command == "\0":
                    return
                expected, reply = script.popleft() if script else ("nothing", None)
                if command != expected:
                    unexpected.append(f"expected {expected!r}, got {command!r}")
                    break
                if reply is HANG_UP:
                    break
                if reply is not None:
                    connection.sendall(
                        reply if isinstance(reply, bytes) else (reply + end).encode()
                    )


def _commands(connection):
    rest = b""
    while data := connection.recv(4096):
        *lines, rest = re.split(rb"[\r\n]", rest + data)
        yield from (line.decode() for line in lines)
