"""The newest readings of a run that is being measured."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis.quantities import format_frequency
from ...analysis.records import Load, NetworkSweep, Scan
from ...db import RawSweep, Reading, Run
from ...db.watched import WatchedLog
from ..plots.axes import heading, literal
from ..plots.scan import draw_scans, draw_sweep
from ..plots.style import band_text, nth_style, sample_styles
from ..report.document import Picture, Section
from ..rounding import number
from ..terminal.output import Table, time_text

LATEST = "latest"
_ROWS = 10
_TITLE = "Newest first"


@dataclass(frozen=True)
class Progress:
    """`loads` changes whenever the run moves on to another sample or frequency."""

    table: Table
    picture: Picture | None
    loads: object

    @property
    def section(self) -> Section:
        return Section(LATEST, "Latest readings", [x for x in (self.picture, self.table) if x])


def progress(log: WatchedLog, run: Run) -> Progress | None:
    if readings := log.readings(run.id):
        loads = list(dict.fromkeys(reading.load for reading in readings))
        return Progress(_readings_table(readings), _scans_picture(readings), loads)
    if sweeps := log.last_raw_sweeps(run.id, _ROWS):
        measured = [(sample.name, sample.readings) for sample in log.samples(run.id)]
        return Progress(_sweeps_table(sweeps), _sweep_picture(sweeps[-1]), measured)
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


def _scans_picture(readings: list[Reading]) -> Picture | None:
    last = readings[-1]
    if last.voltage is None:
        return None
    points: dict[Load, list[tuple[float | None, float]]] = {}
    for each in readings:
        if each.load.frequency == last.load.frequency and each.voltage is not None:
            points.setdefault(each.load, []).append((each.position, each.voltage))
    styles = sample_styles(None, (each.load.sample for each in readings))

    def plot(ax: Axes) -> None:
        scans = [Scan(load, *np.transpose(pairs)) for load, pairs in points.items()]
        draw_scans(scans, None, styles, ax)
        ax.plot(*1e3 * np.array(points[last.load][-1]), "o", mfc="none", mec="k", ms=10)

    title = f"{literal(last.load.sample)}, {format_frequency(last.load.frequency)}"
    return _picture("The scans at this frequency. The newest reading is ringed.", title, plot)


def _sweeps_table(sweeps: list[RawSweep]) -> Table:
    rows = [
        [_clock(each.time), each.name, band_text(each.frequency), str(len(each.frequency))]
        for each in reversed(sweeps)
    ]
    return Table(_TITLE, ["UTC", "sweep of", "band", "points"], rows, left=2)


def _sweep_picture(raw: RawSweep) -> Picture:
    plot = partial(draw_sweep, NetworkSweep(raw.name, raw.frequency, raw.s), nth_style(0))
    title = f"{literal(raw.name)}, {band_text(raw.frequency)}"
    return _picture("The newest sweep, as the analyser gave it.", title, plot)


def _picture(caption: str, title: str, plot: Callable[[Axes], object]) -> Picture:
    def draw(figure: Figure) -> None:
        plot(ax := figure.add_subplot())
        heading(ax, title)

    return Picture(LATEST, caption, draw, 3.2)


def _clock(time: str | None) -> str:
    return time_text(time or "").partition(" ")[2]
