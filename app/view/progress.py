"""The newest readings of a run that is being measured."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis.quantities import format_frequency
from ...analysis.records import REFERENCE, Load, NetworkSweep, Scan
from ...db import RawSweep, Reading, Run
from ...db.watched import WatchedLog
from ..plots.axes import heading, literal
from ..plots.scan import draw_scans, draw_sweep
from ..plots.style import Styles, sample_styles
from ..report.document import Picture, Section
from ..rounding import band_text, number
from ..terminal.output import Table, time_text

_LATEST = "latest"
_ROWS = 10
_MOST_FREQUENCIES = 7
_TITLE = "Newest first"


@dataclass(frozen=True)
class Progress:
    """The first of the `pictures` is the newest. Each is paired with what changes when it does."""

    table: Table
    pictures: list[tuple[Picture, object]]
    has_scans: bool = False

    @property
    def section(self) -> Section:
        pictures = [picture for picture, _ in self.pictures]
        return Section(_LATEST, "Latest readings", [*pictures[:1], self.table, *pictures[1:]])


def progress(log: WatchedLog, run: Run) -> Progress | None:
    if readings := log.readings(run.id):
        pictures = list(_scan_pictures(readings))
        return Progress(_readings_table(readings), pictures, bool(pictures))
    if sweeps := log.last_raw_sweeps(run.id, _ROWS):
        return Progress(_sweeps_table(sweeps), [(_sweep_picture(sweeps[-1]), sweeps[-1].id)])
    return None


def _readings_table(readings: list[Reading]) -> Table:
    def milli(value: float | None, digits: int) -> str:
        return number(value and 1e3 * value, digits)

    newest, by_hand = readings[: -_ROWS - 1 : -1], readings[-1].voltage is None
    rows = [
        [
            *(_clock(each.time), each.load.sample, format_frequency(each.load.frequency)),
            milli(each.position, 6),
            *(
                [number(each.vswr, 4), milli(each.width, 4)]
                if by_hand
                else [milli(each.voltage, 5)]
            ),
        ]
        for each in newest
    ]
    read = ["minimum (mm)", "VSWR", "width (mm)"] if by_hand else ["probe (mm)", "detector (mV)"]
    return Table(_TITLE, ["UTC", "sample", "frequency", *read], rows, left=2)


def _scan_pictures(readings: list[Reading]) -> Iterator[tuple[Picture, object]]:
    """One for each of the frequencies last read."""
    styles = sample_styles(None, (each.load.sample for each in readings))
    by_frequency: dict[float, list[Reading]] = {}
    for each in reversed(readings):
        if each.voltage is not None:
            by_frequency.setdefault(each.load.frequency, []).append(each)
    recent = list(by_frequency)[:_MOST_FREQUENCIES]
    for frequency in recent[:1] + sorted(recent[1:]):
        own, at = by_frequency[frequency][::-1], format_frequency(frequency)
        ringed = frequency == recent[0]
        key = _LATEST if ringed else f"at-{frequency:.0f}"
        caption = f"Scans at {at}." + " The newest reading is ringed." * ringed
        plot = partial(_draw_scans, own, styles, ringed)
        yield _picture(key, caption, at, plot), (own[-1].id, len(own))


def _draw_scans(readings: list[Reading], styles: Styles, ringed: bool, ax: Axes) -> None:
    points: dict[Load, list[tuple[float | None, float | None]]] = {}
    for each in readings:
        points.setdefault(each.load, []).append((each.position, each.voltage))
    draw_scans([Scan(load, *np.array(pairs).T) for load, pairs in points.items()], None, styles, ax)
    if ringed:
        ax.plot(*1e3 * np.array(points[readings[-1].load][-1]), "o", mfc="none", mec="k", ms=10)


def _sweeps_table(sweeps: list[RawSweep]) -> Table:
    rows = [
        [_clock(each.time), each.name, band_text(each.frequency), str(len(each.frequency))]
        for each in reversed(sweeps)
    ]
    return Table(_TITLE, ["UTC", "sweep of", "band", "points"], rows, left=2)


def _sweep_picture(raw: RawSweep) -> Picture:
    # Grey, as it may be of a standard, and colours stand for samples.
    style = sample_styles(None)[REFERENCE]
    plot = partial(draw_sweep, NetworkSweep(raw.name, raw.frequency, raw.s), style)
    title = f"{literal(raw.name)}, {band_text(raw.frequency)}"
    return _picture(_LATEST, "The newest sweep, as the analyser gave it.", title, plot)


def _picture(key: str, caption: str, title: str, plot: Callable[[Axes], object]) -> Picture:
    def draw(figure: Figure) -> None:
        plot(ax := figure.add_subplot())
        heading(ax, title)

    return Picture(key, caption, draw, 3.2)


def _clock(time: str | None) -> str:
    return time_text(time or "").partition(" ")[2]
