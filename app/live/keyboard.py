"""Talking to the operator: on standard error, so that standard output holds only the result."""

import io
import os
import sys
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, TextIO

from ..terminal.characters import printable

if TYPE_CHECKING:
    from .line_editor import LineEditor


def tell(text: str) -> None:
    """Show a line."""
    sys.stderr.write(printable(text) + "\n")
    sys.stderr.flush()


def read_line(prompt: str) -> str:
    """As `input`, but prompting on standard error."""
    if editor := _editor():
        return editor.read(printable(prompt))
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
    if editor := _editor():
        editor.discard_typing()
    if sys.platform == "win32":
        import msvcrt

        while msvcrt.kbhit():
            msvcrt.getwch()
    else:
        import termios

        with suppress(termios.error):
            termios.tcflush(sys.stdin, termios.TCIFLUSH)


def _editor() -> "LineEditor | None":
    """None for a pipe, and on Windows, whose console edits and recalls lines by itself."""
    if sys.platform == "win32" or os.environ.get("TERM", "dumb") in ("dumb", "unknown"):
        return None
    on_terminal = sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()
    return _editor_on(sys.stdin, sys.stderr) if on_terminal else None


@cache
def _editor_on(keyboard: TextIO, screen: TextIO) -> "LineEditor":
    from .line_editor import LineEditor

    return LineEditor(keyboard, screen)
