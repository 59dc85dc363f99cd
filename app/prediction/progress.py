"""A line on standard error that shows how far a long prediction has come."""

import sys
import threading
import time
from collections.abc import Callable
from typing import Self

# Seconds: before anything is shown, and between lines on a terminal and in a file or pipe.
_QUIET, _TERMINAL_STEP, _PIPE_STEP = 2.0, 0.5, 5.0


class Progress:
    """While entered, shows the time taken and the count that was last reported to a `counter`."""

    def __init__(self) -> None:
        self._state, self._width = "Solving", 0

    def counter(self, what: str) -> Callable[[int, int], None]:
        """A function to tell how many of `what`, such as "points", are done, and of how many."""

        def report(done: int, total: int) -> None:
            self._state = f"Solved {done:,} of {total:,} {what}"

        return report

    def stage(self, text: str) -> None:
        """Show `text` in place of a count."""
        self._state = text

    def __enter__(self) -> Self:
        # A thread, so that one long step of a solver is not taken for a hang.
        self._finished = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._finished.set()
        self._thread.join()
        if self._width:
            print(" " * self._width, end="\r", file=sys.stderr, flush=True)

    def _show(self) -> None:
        start, wait, terminal = time.monotonic(), _QUIET, sys.stderr.isatty()
        while not self._finished.wait(wait):
            line = f"{self._state} ({time.monotonic() - start:.0f} s)".ljust(self._width)
            print(line, end="\r" if terminal else "\n", file=sys.stderr, flush=True)
            self._width, wait = (len(line), _TERMINAL_STEP) if terminal else (0, _PIPE_STEP)
