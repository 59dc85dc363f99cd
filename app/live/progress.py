"""A run on standard error: live on a terminal, as plain lines elsewhere, and its prompts."""

import sys
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from typing import Self

from rich.console import Console
from rich.live import Live
from rich.text import Text

from ...analysis.quantities import format_length
from ...bench import Instruments, Observer, Plan, ProbeScan, Progress
from ...db import Reading
from ..parameters import for_user
from ..terminal.characters import printable
from .keyboard import discard_typing, read_line, tell
from .pattern_chart import chart

_REDRAW_SECONDS = 0.1
# The time left is reckoned from the latest intervals between readings, once there are a few.
_FEWEST_INTERVALS, _MOST_INTERVALS = 3, 200
_NEXT_UNIT_FROM = 90  # Seconds, or minutes.


class Display(Observer):
    """Shows a run. Off a terminal, it gives each scan a line, and with `each_reading` those too."""

    def __init__(self, *, each_reading: bool = True) -> None:
        self._each_reading = each_reading
        self.run: int | None = None
        self._typed = False
        self._span = (0.0, 0.0)
        self._console = Console(file=sys.stderr, markup=False, highlight=False, emoji=False)
        self._on_terminal = sys.stderr.isatty() and not self._console.is_dumb_terminal
        self._live: Live | None = None
        self._redrawn = 0.0
        self._last: Progress | None = None
        self._last_time: float | None = None
        self._intervals: deque[float] = deque(maxlen=_MOST_INTERVALS)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            self._leave_live()

    def suit(self, plan: Plan, instruments: Instruments) -> None:
        """Fit the chart to the scan. Typed readings need a screen that scrolls, not a live one."""
        self._typed = instruments.typed
        if isinstance(plan.scan, ProbeScan):
            self._span = plan.scan.start, plan.scan.stop

    def started(self, run: int) -> None:
        self.run = run
        hint = " Type undo to take back the last entry, or quit to stop." if self._typed else ""
        self.noted(f"Logging run {run}.{hint}")

    def noted(self, text: str) -> None:
        self._leave_live()
        tell(for_user(text))

    def prompt(self, text: str) -> str:
        """Ask the operator for a line."""
        self._leave_live()
        if not self._typed:
            # An Enter pressed during a long scan must not confirm a sample that is not in place.
            discard_typing()
            self._last_time = None
        return read_line(text)

    def read(self, progress: Progress) -> None:
        now = time.monotonic()
        if self._last_time is not None:
            self._intervals.append(now - self._last_time)
        new_load = not self._last or self._last.reading.load != progress.reading.load
        self._last, self._last_time = progress, now
        if self._on_terminal and not self._typed:
            if new_load or now - self._redrawn >= _REDRAW_SECONDS:
                self._redraw(progress)
            return
        if new_load:
            tell(self._heading(progress))
        if self._each_reading:
            pattern = self._chart(progress.pattern, 32, 1) if self._on_terminal else []
            tell("  ".join(["", _line(progress), *pattern]))

    def _redraw(self, progress: Progress) -> None:
        width = min(72, self._console.width - 4)
        lines = [self._heading(progress), *self._chart(progress.pattern, width, 6), _line(progress)]
        text = Text(printable("\n  ".join(lines)), no_wrap=True)
        if self._live is None:
            self._live = Live(console=self._console, auto_refresh=False, redirect_stdout=False)
            self._live.start()
        self._live.update(text, refresh=True)
        self._redrawn = time.monotonic()

    def _leave_live(self) -> None:
        if self._live and self._last:
            self._redraw(self._last)
            live, self._live = self._live, None
            live.stop()

    def _heading(self, progress: Progress) -> str:
        if len(self._intervals) < _FEWEST_INTERVALS or not progress.left:
            return str(progress.reading.load)
        seconds = progress.left * sum(self._intervals) / len(self._intervals)
        return f"{progress.reading.load}, about {_duration(seconds)} left in the run"

    def _chart(self, pattern: Sequence[Reading], width: int, height: int) -> list[str]:
        points = [(r.position or 0.0, r.voltage) for r in pattern if r.voltage is not None]
        blocks = not self._console.options.ascii_only
        return chart(points, self._span, width, height, blocks=blocks) if points else []


def _line(progress: Progress) -> str:
    reading = progress.reading
    parts = [f"{progress.done}/{progress.done + progress.left}"]
    parts.append(f"{(reading.position or 0.0) * 1e3:8.4f} mm")
    if reading.voltage is not None:
        parts.append(f"{reading.voltage * 1e3:.6g} mV")
    if reading.vswr is not None:
        parts.append(f"VSWR {reading.vswr:.4g}")
    if reading.width is not None:
        parts.append(f"{format_length(reading.width)} wide")
    return "  ".join(parts)


def _duration(seconds: float) -> str:
    if seconds < _NEXT_UNIT_FROM:
        return f"{max(seconds, 1):.0f} s"
    minutes = seconds / 60
    return f"{minutes:.0f} min" if minutes < _NEXT_UNIT_FROM else f"{minutes / 60:.1f} h"
