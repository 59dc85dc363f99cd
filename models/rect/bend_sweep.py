"""The bends of every mode in a sweep, solved at some points and interpolated at the rest."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from .bend import Bending, ModeLostError, RectBend
from .mode import RectModes
from .section import CrossSection
from .series import Figures, Progress, Sample, Series, inputs_of
from .sweep import Identity, ModeSweep, by_identity

# The change of index is interpolated as it is, and the others as logarithms, to these errors.
_INDEX, _LOSS, _JUNCTION, _TIGHTEST = KEYS = (
    *("bend_n_eff", "bend_loss_db_per_m"),
    *("junction_loss_db", "tightest_bend_m"),
)
_ALLOWED = {_INDEX: 3e-5, _LOSS: 0.02, _JUNCTION: 0.02, _TIGHTEST: 5e-3}
# The share by which a radius is stretched, to find how fast the radiation falls.
_STRETCH = 0.02

Bends = list[dict[Identity, dict[str, float | None]]]
"""At each point, the figures of each mode under the `KEYS`; None for one that does not exist."""


class BendSweep:
    """The modes of `sweep` on bends of `radii` in metres, and the tightest for a `budget` in dB/m.

    Either may be None. A sweep of one point may have many radii, which then are the points.
    """

    def __init__(
        self,
        sweep: ModeSweep,
        radii: Sequence[float] | None,
        budget: float | None,
        progress: Progress = lambda done, size: None,
    ) -> None:
        self._sweep, self._radii, self._budget = sweep, radii, budget
        self._size = size = max(len(sweep.points), len(radii or ()))
        self._bending, self._tightest = cache(self._new_bending), cache(self._find_tightest)
        self._warnings: dict[tuple[Identity, int], list[str]] = defaultdict(list)
        repeats = size // len(sweep.points)
        sections, hertz = sweep.sections * repeats, sweep.frequencies * repeats
        inputs = inputs_of(sections, hertz, np.log(radii or [1] * size).tolist())
        keys = list(dict.fromkeys(key for at in sweep.points for key in by_identity(at.modes)))
        self._series: dict[Identity, Series] = {}
        for rank, key in enumerate(keys):

            def report(done: int, _: int, before: int = rank * size) -> None:
                progress(before + done, len(keys) * size)

            self._series[key] = Series(size, inputs, partial(self._sample, key), report)

    def figures(self) -> Bends:
        """At every point."""
        return self._laid_out(self._sweep.points, {k: s.figures for k, s in self._series.items()})

    def warnings(self) -> list[list[str]]:
        """At every point. One that was interpolated has those of the last that was solved."""
        each = self._series.items()
        return [
            [text for key, series in each for text in self._warnings[key, series.ends(at)[0]]]
            for at in range(self._size)
        ]

    def nudged(self, sections: list[CrossSection], points: Sequence[RectModes]) -> Bends:
        """The same with slightly different materials, for which the modes are at `points`."""
        moved = {}
        for key, series in self._series.items():
            shifts = {at: self._shifts(key, at, sections, points) for at in series.solved}
            moved[key] = [
                {name: figures[name] + by for name, by in shift.items()}
                for figures, shift in zip(series.figures, series.spread(shifts), strict=True)
            ]
        return self._laid_out(points, moved)

    def _straight(self, at: int) -> int:
        return at % len(self._sweep.points)

    def _new_bending(self, key: Identity, at: int) -> Bending:
        sweep = self._sweep
        mode = by_identity(sweep.points[at].modes)[key]
        return Bending(sweep.sections[at], sweep.frequencies[at], mode)

    def _find_tightest(self, key: Identity, at: int, budget: float) -> RectBend | ModeLostError:
        try:
            return self._bending(key, at).tightest(budget)
        except ModeLostError as error:
            return error

    def _sample(self, key: Identity, at: int) -> Sample:
        straight, figures, warnings = self._straight(at), {}, self._warnings[key, at]
        if (mode := by_identity(self._sweep.points[straight].modes).get(key)) is None:
            return Sample(None, {}, {})
        if self._radii:
            try:
                bend = self._bending(key, straight).at(self._radii[at])
            except ModeLostError as error:
                warnings.append(str(error))
            else:
                figures = _scaled(bend, mode.n_eff)
                warnings += bend.warnings
        if self._budget is not None:
            found = self._tightest(key, straight, self._budget)
            if isinstance(found, RectBend):
                figures[_TIGHTEST] = math.log(found.radius)
            warnings += found.warnings if isinstance(found, RectBend) else [str(found)]
        return Sample(len(warnings), figures, _ALLOWED)

    def _shifts(
        self, key: Identity, at: int, sections: list[CrossSection], points: Sequence[RectModes]
    ) -> Figures:
        straight, own, shifts = self._straight(at), self._series[key].figures[at], {}
        if not own or (mode := by_identity(points[straight].modes).get(key)) is None:
            return {}
        bending = self._bending(key, straight)

        def change(radius: float, section: CrossSection, stretch: float = 0) -> Figures:
            before = _scaled(bending.roughly(radius, self._sweep.sections[straight]), 0)
            after = _scaled(bending.roughly(radius, section, stretch), 0)
            return defaultdict(float, {at: after[at] - before[at] for at in before if at in after})

        if self._radii and _INDEX in own:
            changes = change(self._radii[at], sections[straight])
            shifts = {name: changes[name] for name in own if name != _TIGHTEST}
        if _TIGHTEST in own and self._budget and mode.loss_db_per_m < self._budget:
            found = self._tightest(key, straight, self._budget)
            assert isinstance(found, RectBend)
            spare = (self._budget - mode.loss_db_per_m) / (
                self._budget - bending.mode.loss_db_per_m
            )
            excess = change(found.radius, sections[straight])[_LOSS] - math.log(spare)
            if fall := change(found.radius, self._sweep.sections[straight], _STRETCH)[_LOSS]:
                shifts[_TIGHTEST] = -excess / fall * math.log1p(_STRETCH)
        return shifts

    def _laid_out(
        self, points: Sequence[RectModes], scaled: dict[Identity, list[Figures]]
    ) -> Bends:
        asked = KEYS[:3] * bool(self._radii) + KEYS[3:] * (self._budget is not None)

        def plain(n_eff: float, figures: Figures) -> dict[str, float | None]:
            found = {name: math.exp(value) for name, value in figures.items()}
            if _INDEX in figures:
                found |= {_INDEX: n_eff + figures[_INDEX], _LOSS: found.get(_LOSS, 0.0)}
            return {name: found.get(name) for name in asked}

        return [
            {
                key: plain(mode.n_eff, scaled[key][at])
                for key, mode in by_identity(points[self._straight(at)].modes).items()
            }
            for at in range(self._size)
        ]


def _scaled(bend: RectBend, n_eff: float) -> Figures:
    losses = {_LOSS: bend.loss_db_per_m, _JUNCTION: bend.junction_loss_db}
    return {_INDEX: bend.n_eff - n_eff} | {key: math.log(at) for key, at in losses.items() if at}
