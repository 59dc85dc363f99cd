"""Every request to stop becomes one `KeyboardInterrupt`, and none can cut the clean-up short."""

import signal
import threading
import time
from types import FrameType
from typing import Any

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")

# After this long a stuck clean-up can be interrupted again.
_HOLD_SECONDS = 30.0


class StopSignals:
    """Handles the signals within a `with` block; outside the main thread it can do nothing.

    With `final`, the process is taken to be ending once a signal came, and later ones are ignored.
    """

    def __init__(self, *, final: bool = False) -> None:
        self._final = final
        self._received = False
        self._held_until = 0.0
        self._previous: dict[int, Any] = {}

    def __enter__(self) -> "StopSignals":
        if threading.current_thread() is not threading.main_thread():
            return self
        if isinstance(outer := signal.getsignal(signal.SIGINT), StopSignals):
            return outer
        for name in _NAMES:
            number = getattr(signal, name, None)
            under_nohup = name == "SIGHUP" and number and signal.getsignal(number) == signal.SIG_IGN
            if number and not under_nohup:
                self._previous[number] = signal.signal(number, self) or signal.SIG_DFL
        return self

    def __exit__(self, *_: object) -> None:
        for number, previous in self._previous.items():
            signal.signal(number, signal.SIG_IGN if self._final and self._received else previous)

    def __call__(self, number: int, frame: FrameType | None) -> None:
        self._received = True
        if time.monotonic() >= self._held_until:
            self.hold()
            raise KeyboardInterrupt

    def hold(self) -> None:
        """Only take note of signals from now on."""
        self._held_until = time.monotonic() + _HOLD_SECONDS

    def release(self) -> None:
        """Act on a signal that was held, or that a driver swallowed, and on those to come."""
        if self._received:
            raise KeyboardInterrupt
        self._held_until = 0.0
