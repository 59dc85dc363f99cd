"""The section that shows what a result rests on: the readings and the fit."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TypeVar

from matplotlib.figure import Figure

from ...analysis.estimation.terms import spread_out
from ...analysis.groups import split_groups
from ...analysis.inversion import measurement_of
from ...analysis.methods.comparison import Series, compare
from ...analysis.quantities import format_frequency
from ...analysis.records import (
    HandReadings,
    NetworkSweep,
    PowerReadings,
    Resonance,
    Scan,
)
from ...analysis.resonance import ResonanceFit, fit_resonances
from ...analysis.resonance.resonances import type_of
from ...db import Analysis
from ...models.errors import InputError
from ..parameters import for_user
from ..plots.axes import heading
from ..plots.fit import draw_fit, draw_smith
from ..plots.resonance import draw_circle, draw_level
from ..plots.scan import draw_powers, draw_residuals, draw_scans, draw_sweep
from ..results import tables
from ..rounding import band_text, plus_minus
from .document import Block, Picture, Section, Text
from .subject import Subject

T = TypeVar("T")

_RESIDUALS = (
    "A residual is a reading less the fit. Its standard uncertainty, u, has all that was allowed "
    "for in that reading, such as noise, drift and calibration. In tables, ± is one u."
)
_MOST_PICTURES = 8
_TALL = 4.0  # In inches, for a plot above its residuals and for its neighbours.
# A new fit is the stored one if their ε′ agree to this share of its uncertainty.
_SAME_FIT = 0.1


def readings(subject: Subject) -> Section:
    """With an analysis they are fitted again, as the log holds no curves."""
    records, scans = subject.records, {}
    for record in (each for each in records if isinstance(each, Scan)):
        scans.setdefault(record.load.frequency, []).append(record)
    others = [each for each in records if isinstance(each, NetworkSweep | PowerReadings)]
    blocks: list[Block] = []
    if max(len(scans), len(others)) > _MOST_PICTURES:
        total = f"{len(scans)} frequencies" if scans else f"{len(others)} sweeps"
        blocks.append(Text(f"Only {_MOST_PICTURES} of {total} are plotted as read.", "quiet"))
    blocks += [_scan_picture(subject, f"scans-{i}", scans[f]) for i, f in _few(sorted(scans))]
    for i, record in _few(others):
        blocks += _record_pictures(subject, f"sweep-{i}", record)
    listed: list[Block] = [
        tables.hand_table([each for each in records if isinstance(each, HandReadings)]),
        tables.resonances_table([each for each in records if isinstance(each, Resonance)]),
    ]
    if (analysis := subject.analysis) is None:
        return Section("readings", "Readings", [*blocks, *listed])
    blocks += [*_fit(subject, analysis), *listed, tables.reflections_table(analysis.result)]
    return Section("readings", "Readings and fit", [Text(_RESIDUALS, "quiet"), *blocks])


def _fit(subject: Subject, analysis: Analysis) -> Iterator[Block]:
    result = analysis.result
    likeliest = max(result.candidates, key=lambda each: each.probability or 0, default=result)
    best = likeliest if result.ambiguous else result
    try:
        group = split_groups(subject.records, analysis.fixture)[0]
        measurement = measurement_of(group.records, group.fixture, analysis.options)
        found = compare(measurement, analysis.options, best.eps or 1)
    except InputError as error:
        yield Text(for_user(f"The fit cannot be drawn. {error}"), "note")
        return
    which = ""
    if result.ambiguous:
        which = f" The fit is of the likeliest branch, ε′ = {found.eps:.5g}."
    elif abs(found.eps - (best.eps or 1)) > _SAME_FIT * (best.u_eps or 0):
        which = f" The fit is a new one of this run alone, with ε′ = {found.eps:.5g}."
    if found.loci:
        caption = f"Smith chart at {found.plane}, over the empty line's impedance.{which}"
        yield subject.picture(
            "smith", caption, partial(draw_smith, found.loci, subject.styles), _TALL
        )
    for i, quantity in enumerate(dict.fromkeys(each.quantity for each in found.series)):
        series = [each for each in found.series if each.quantity == quantity]
        caption = f"{quantity}, with its residuals ±2u.{which}"
        yield Picture(f"fit-{i}", caption, partial(_draw_fit, subject, series), _TALL)


def _draw_fit(subject: Subject, series: Sequence[Series], figure: Figure) -> None:
    upper, lower = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    draw_fit(series, subject.styles, upper, lower)
    heading(upper, subject.heading())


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
    return Picture(key, caption, draw, _TALL)


def _record_pictures(
    subject: Subject, key: str, record: NetworkSweep | PowerReadings
) -> Iterator[Picture]:
    title, style = subject.heading(band_text(record.frequency)), subject.styles[record.sample]
    if isinstance(record, PowerReadings):
        plot = partial(draw_powers, record, subject.fixture, subject.result)
        yield subject.picture(key, f"Readings of {record.sample}.", plot, _TALL, title)
    elif fit := _resonance_of(subject, record):
        q, title = (
            plus_minus(fit.q_unloaded, fit.u_q_unloaded),
            subject.heading(format_frequency(fit.frequency)),
        )
        level = f"The resonance of {record.sample!r}, with an unloaded Q of {q}."
        circle = "Its residuals." if record.magnitude_only else "Its circle."
        for name, draw, caption in (("level", draw_level, level), ("circle", draw_circle, circle)):
            plot = partial(draw, record, fit, style)
            yield subject.picture(f"{key}-{name}", caption, plot, title=title)
    else:
        caption = f"S-parameters of {record.sample}{', with no sample' * record.empty}, as read."
        yield subject.picture(key, caption, partial(draw_sweep, record, style), _TALL, title)


def _resonance_of(subject: Subject, sweep: NetworkSweep) -> ResonanceFit | None:
    """That of a resonator's sweep which lies nearest to one that the result used."""
    fixture, result = subject.fixture, subject.result
    if not (fixture.resonator and result and result.points):
        return None
    used = [point.frequency for point in result.points if point.sample == sweep.sample]
    used = used or [x.empty_frequency for x in result.perturbation] or [result.points[0].frequency]
    empty = next((x for x in subject.records if isinstance(x, NetworkSweep) and x.empty), sweep)
    try:
        kind = fixture.resonance_type or type_of(empty)
        fits = fit_resonances(sweep, kind, thru=fixture.thru, coupling=fixture.coupling)
    except InputError:
        return None
    return min(fits, key=lambda each: abs(each.frequency - used[0]), default=None)


def _few(items: Sequence[T]) -> list[tuple[int, T]]:
    return [(int(index), items[index]) for index in spread_out(len(items), _MOST_PICTURES)]
