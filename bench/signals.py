"""Every request to stop becomes one `KeyboardInterrupt`, and none can cut the clean-up short."""

import ctypes
import signal
import threading
import time
from collections.abc import Callable
from types import FrameType
from typing import Any

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")

# After this long a stuck clean-up can be interrupted again.
_HOLD_SECONDS = 30.0

# Windows ends the process once a handler of these returns, or else after 5 s: the console's
# closing, logging off and shutting down. The main thread gets the first part of that time.
_CONSOLE_ENDINGS = (2, 5, 6)
_MAIN_THREAD_SECONDS, _LAST_SECONDS = 1.5, 3.0


class StopSignals:
    """Handles the signals within a `with` block; outside the main thread it can do nothing.

    With `final`, the process is taken to be ending once a signal came, and later ones are ignored.
    `last_resort` is called from another thread if Windows is ending the process, and the main
    thread is too slow to leave the block.
    """

    def __init__(self, *, final: bool = False) -> None:
        self.last_resort: Callable[[], object] = lambda: None
        self._final = final
        self._received = False
        self._held_until = 0.0
        self._previous: dict[int, Any] = {}
        self._left = threading.Event()
        self._unwatch_console: Callable[[], object] = lambda: None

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
        self._unwatch_console = _watch_console(self._console_event)
        return self

    def __exit__(self, *_: object) -> None:
        self._left.set()
        self._unwatch_console()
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

    def _console_event(self, event: int) -> bool:
        """Runs in a thread of its own. Python's handlers alone would only set a flag."""
        if event not in _CONSOLE_ENDINGS:
            return False
        signal.raise_signal(signal.SIGINT)
        if not self._left.wait(_MAIN_THREAD_SECONDS):
            self.last_resort()
            self._left.wait(_LAST_SECONDS)
        return True


def _watch_console(handler: Callable[[int], bool]) -> Callable[[], object]:
    """On Windows, pass the console's events to `handler` until the function returned is called."""
    windows: Any = ctypes
    if not hasattr(windows, "windll"):
        return lambda: None
    callback = windows.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(handler)
    register = windows.windll.kernel32.SetConsoleCtrlHandler
    register(callback, True)
    return lambda: register(callback, False)
