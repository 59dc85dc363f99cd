"""The sections that show what a result rests on: the fixture, the readings and the fit."""

from collections.abc import Sequence
from functools import partial
from typing import TypeVar

import numpy as np
from matplotlib.figure import Figure

from ...analysis.estimation.terms import spread_out
from ...analysis.groups import split_groups
from ...analysis.inversion import check_records, measurement_of
from ...analysis.methods.comparison import Series, compare
from ...analysis.quantities import format_frequency
from ...analysis.records import (
    REFERENCE,
    HandReadings,
    NetworkSweep,
    PowerReadings,
    Resonance,
    Scan,
)
from ...db import Analysis
from ...models.errors import InputError
from ..parameters import for_user
from ..plots.axes import heading
from ..plots.fit import draw_fit, draw_smith
from ..plots.fixture import Placement, aspect_of, draw_fixture
from ..plots.scan import draw_powers, draw_residuals, draw_scans, draw_sweep
from ..plots.style import band_text, conditions, nth_style
from ..results import tables
from ..terminal.output import Table
from .document import PICTURE_WIDTH, Block, Picture, Section, Text
from .subject import Subject, load_of

T = TypeVar("T")

_MOST_PICTURES = 8
# A new fit is the stored one if their ε′ agree to this share of its uncertainty.
_SAME_FIT = 0.1


def fixture(subject: Subject, samples: Table) -> Section:
    run, result, stated = subject.run, subject.result, subject.fixture
    try:
        method = result.method if result else check_records(subject.records, stated, run.options)
    except InputError:  # A run that has only begun does not tell its method yet.
        return Section("fixture", "Fixture and samples", [samples])
    placement = _placement(subject)
    picture = subject.picture(
        "fixture",
        f"The fixture as it was {'analysed' if result else 'logged'}, in section and not to scale.",
        lambda ax: draw_fixture(ax, stated, method, placement),
        0.35 + PICTURE_WIDTH * aspect_of(stated, method),
        conditions(None, None, stated.name),
    )
    return Section("fixture", "Fixture and samples", [picture, samples])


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
    """The log holds no curves, so the readings are fitted again."""
    result, title = analysis.result, "Fit and residuals"
    likeliest = max(result.candidates, key=lambda each: each.probability or 0, default=result)
    best = likeliest if result.ambiguous else result
    try:
        group = split_groups(subject.records, analysis.fixture)[0]
        measurement = measurement_of(group.records, group.fixture, analysis.options)
        found = compare(measurement, analysis.options, best.eps or 1)
    except InputError as error:
        return Section("fit", title, [Text(for_user(f"The fit cannot be drawn. {error}"), "note")])
    said = "Each residual has a bar or band of ±2u, for its noise and the bench's added errors."
    if result.ambiguous:
        said = f"This is the fit of the likeliest branch, ε′ = {found.eps:.5g}. {said}"
    elif abs(found.eps - (best.eps or 1)) > _SAME_FIT * (best.u_eps or 0):
        said = f"This is a new fit of this run alone, with ε′ = {found.eps:.5g}. {said}"
    quantities = dict.fromkeys(each.quantity for each in found.series)
    blocks: list[Block] = [
        _fit_picture(subject, f"fit-{i}", [x for x in found.series if x.quantity == quantity])
        for i, quantity in enumerate(quantities)
    ]
    if found.loci:
        caption = (
            f"Smith chart of the reflection at {found.plane}, over the empty line's impedance."
        )
        blocks.append(
            subject.picture("smith", caption, partial(draw_smith, found.loci, subject.styles), 4)
        )
    return Section("fit", title, [Text(said, "quiet"), *blocks])


def _placement(subject: Subject) -> Placement:
    fixture, result = subject.fixture, subject.result
    loads = [load_of(record) for record in subject.records]
    loads = [x for x in loads if x.sample != REFERENCE and not getattr(x, "empty", False)]
    offsets = [x.offsets or (0.0, 0.0) for x in loads if isinstance(x, NetworkSweep)]
    if not fixture.resonator and offsets:
        sweeps = fixture.place([x for x in loads if isinstance(x, NetworkSweep)])
        offsets = [x.offsets or () for x in sweeps]

    def all_of(name: str, unstated: float | None = None) -> list[float]:
        values = (getattr(load, name, None) for load in loads)
        stated = (unstated if each is None else each for each in values)
        return np.hstack([[], *(each for each in stated if each is not None)]).tolist()

    return Placement(
        sizes=all_of("diameter") or all_of("length"),
        backings=all_of("backing"),
        gaps=all_of("gap", fixture.gap),
        offsets=list(zip(*offsets, strict=False)) or ((), ()),
        short_stayed=bool(result and result.short_stayed),
        colour=(subject.styles[loads[0].sample] if loads else nth_style(0)).colour,
    )


def _fit_picture(subject: Subject, key: str, series: Sequence[Series]) -> Picture:
    def draw(figure: Figure) -> None:
        upper, lower = figure.subplots(2, sharex=True, height_ratios=(3, 2))
        draw_fit(series, subject.styles, upper, lower)
        heading(upper, subject.heading())

    return Picture(key, f"{series[0].quantity}, as read and as fitted.", draw, 4)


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
