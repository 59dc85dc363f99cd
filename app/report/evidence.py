"""The sections that show what a result rests on: the fixture, the readings and the fit."""

from collections.abc import Sequence
from functools import partial
from typing import TypeVar

from matplotlib.figure import Figure

from ...analysis.estimation.terms import spread_out
from ...analysis.quantities import format_frequency
from ...analysis.records import HandReadings, NetworkSweep, PowerReadings, Resonance, Scan
from ...db import Analysis
from ..plots.axes import heading
from ..plots.scan import draw_powers, draw_residuals, draw_scans, draw_sweep
from ..plots.style import band_text
from ..results import tables
from .document import Block, Picture, Section, Text
from .subject import Subject

T = TypeVar("T")

_MOST_PICTURES = 8


def fixture(subject: Subject) -> Section:
    return Section("fixture", "Fixture", [])


def readings(subject: Subject) -> Section:
    scans: dict[float, list[Scan]] = {}
    for record in subject.records:
        if isinstance(record, Scan):
            scans.setdefault(record.load.frequency, []).append(record)
    others = [each for each in subject.records if isinstance(each, NetworkSweep | PowerReadings)]
    pictures = [
        *(_scan_picture(subject, f"scans-{i}", scans[f]) for i, f in _few(sorted(scans))),
        *(_record_picture(subject, f"sweep-{i}", record) for i, record in _few(others)),
    ]
    blocks: list[Block] = [
        *pictures,
        tables.hand_table([each for each in subject.records if isinstance(each, HandReadings)]),
        tables.resonances_table([each for each in subject.records if isinstance(each, Resonance)]),
    ]
    if subject.result:
        blocks.append(tables.reflections_table(subject.result))
    if len(pictures) < (total := len(scans) + len(others)):
        blocks.insert(0, Text(f"{len(pictures)} of {total} plots are shown.", "quiet"))
    return Section("readings", "Readings", blocks)


def fit(subject: Subject, analysis: Analysis) -> Section:
    return Section("fit", "Fit and residuals", [])


def _scan_picture(subject: Subject, key: str, scans: Sequence[Scan]) -> Picture:
    result, styles, at = subject.result, subject.styles, format_frequency(scans[0].load.frequency)
    if result is None:
        plot = partial(draw_scans, scans, None, styles)
        return subject.picture(key, f"Scans at {at}.", plot, title=subject.heading(at))

    def draw(figure: Figure) -> None:
        upper, lower = figure.subplots(2, sharex=True, height_ratios=(2, 1))
        heading(draw_scans(scans, result, styles, upper), subject.heading(at))
        draw_residuals(scans, result, styles, lower)
        upper.set_xlabel("")

    caption = (
        f"Scans at {at} with their fits. Below, the residuals: the grey band is twice the noise, "
        "and a cross marks a reading left out as an outlier."
    )
    return Picture(key, caption, draw, 4.4)


def _record_picture(subject: Subject, key: str, record: NetworkSweep | PowerReadings) -> Picture:
    title = subject.heading(band_text(record.frequency))
    if isinstance(record, PowerReadings):
        plot = partial(draw_powers, record, subject.fixture, subject.result)
        return subject.picture(key, f"Readings of {record.sample}.", plot, title=title)
    caption = f"S-parameters of {record.sample}{', with no sample' * record.empty}, as read."
    plot = partial(draw_sweep, record, subject.styles[record.sample])
    return subject.picture(key, caption, plot, title=title)


def _few(items: Sequence[T]) -> list[tuple[int, T]]:
    return [(int(index), items[index]) for index in spread_out(len(items), _MOST_PICTURES)]
