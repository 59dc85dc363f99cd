"""The section that shows the fixture and the samples."""

import numpy as np

from ...analysis.inversion import check_records
from ...analysis.records import REFERENCE, NetworkSweep, load_of
from ...models.errors import InputError
from ..plots.fixture import DRAWINGS, Placement, aspect_of, draw_fixture
from ..plots.style import conditions, nth_style
from ..terminal.output import Table
from .document import PICTURE_WIDTH, Section
from .subject import Subject


def fixture_section(subject: Subject, samples: Table) -> Section:
    run, result, stated = subject.run, subject.result, subject.fixture
    try:
        method = result.method if result else check_records(subject.records, stated, run.options)
    except InputError:  # A run that has only begun does not tell its method yet.
        method = None
    if method is None or method not in DRAWINGS:
        return Section("fixture", "Fixture and samples", [samples])
    placement = _placement(subject)
    picture = subject.picture(
        "fixture",
        f"The fixture as it was {'analysed' if result else 'logged'}, in section and not to scale.",
        lambda ax: draw_fixture(ax, stated, method, placement),
        0.35 + PICTURE_WIDTH * aspect_of(method),
        conditions(None, None, stated.name),
    )
    return Section("fixture", "Fixture and samples", [picture, samples])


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
