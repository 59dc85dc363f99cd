"""What a page is about."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis.fixture import Fixture
from ...analysis.records import Record, load_of, with_empty_holder
from ...analysis.result import Result
from ...db import Analysis, Log, Run, Snapshot
from ..plots.axes import heading
from ..plots.style import Styles, conditions, sample_styles
from ..rounding import band_text
from .document import Picture


@dataclass(frozen=True)
class Subject:
    """A run, with its `records` as the `analysis` saw them."""

    run: Run
    analysis: Analysis | None
    records: list[Record]
    instruments: Sequence[Snapshot]

    @classmethod
    def of(cls, log: Log, run: int, analysis: Analysis | None) -> Self:
        records = log.records(run, analysis=(analysis and analysis.id) or None)
        records = with_empty_holder(records, analysis and analysis.empty_holder)
        return cls(log.run(run), analysis, records, log.instruments(run))

    @property
    def fixture(self) -> Fixture:
        return (self.analysis or self.run).fixture

    @property
    def result(self) -> Result | None:
        return self.analysis and self.analysis.result

    @property
    def material(self) -> str | None:
        return self.run.labels.material or (self.result and self.result.material)

    @property
    def temperature_c(self) -> float | None:
        stated = self.run.labels.temperature_c
        return self.result.temperature_c if stated is None and self.result else stated

    @cached_property
    def band(self) -> str:
        """Of the result, as a resonator's sweeps are wider than what it measures."""
        if self.result and self.result.points and self.fixture.resonator:
            return band_text([point.frequency for point in self.result.points])
        return band_text(np.hstack([[], *(load_of(each).frequency for each in self.records)]))

    @cached_property
    def styles(self) -> Styles:
        # An empty holder comes last, or a sample's colour would change once it is analysed.
        loads = sorted(map(load_of, self.records), key=lambda load: getattr(load, "empty", False))
        return sample_styles(self.result, (load.sample for load in loads))

    def heading(self, band: str | None = None) -> str:
        """The material, the fixture and the band."""
        return conditions(self.material, self.temperature_c, self.fixture.name, band or self.band)

    def picture(
        self,
        key: str,
        caption: str,
        plot: Callable[[Axes], object],
        height: float = 3.5,
        title: str | None = None,
    ) -> Picture:
        """One `plot` under the heading."""

        def draw(figure: Figure) -> None:
            plot(ax := figure.add_subplot())
            heading(ax, title or self.heading())

        return Picture(key, caption, draw, height)
