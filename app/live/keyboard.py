"""Talking to the operator: on standard error, so that standard output holds only the result."""

import io
import sys
from contextlib import suppress

from ..terminal.characters import printable


def tell(text: str) -> None:
    """Show a line."""
    sys.stderr.write(printable(text) + "\n")
    sys.stderr.flush()


def read_line(prompt: str) -> str:
    """As `input`, but prompting on standard error."""
    sys.stderr.write(printable(prompt))
    sys.stderr.flush()
    if isinstance(sys.stdin, io.TextIOWrapper) and sys.stdin.errors != "replace":
        with suppress(io.UnsupportedOperation):
            sys.stdin.reconfigure(errors="replace")
    try:
        line = sys.stdin.readline() if sys.stdin else ""
    except KeyboardInterrupt:
        with suppress(OSError):
            tell("")
        raise
    if not line or not sys.stdin.isatty():
        tell(line.strip())
    if not line:
        raise EOFError
    return line


def discard_typing() -> None:
    """Forget what was typed at a terminal before the question was asked."""
    if not sys.stdin or not sys.stdin.isatty():
        return
    if sys.platform == "win32":
        import msvcrt

        while msvcrt.kbhit():
            msvcrt.getwch()
    else:
        import termios

        with suppress(termios.error):
            termios.tcflush(sys.stdin, termios.TCIFLUSH)
