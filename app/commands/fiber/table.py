"""The figures of every mode at every point, as columns with a cell for each pair."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ....analysis.prediction.predict import Address, MaterialAt
from ....models.arrays import Floats
from ....models.errors import InputError
from ....models.fiber import FiberMode, fiber_modes
from ....models.fiber.bend import BEST, ROUGH, Bending
from ....models.fiber.folds import may_fold
from ....models.fiber.media import Media
from ....models.fiber.mode import CUT_OFF, Values, with_nan
from ....models.fiber.solver import dispersive_modes
from ....models.material import Material
from ...prediction.material import MaterialSource
from ...prediction.progress import Progress
from ...sweep import Row, rows_of

# JSON key: attribute of FiberMode, and of FiberBend.
_MODE_KEYS = {
    **{key: key for key in ("n_eff", "b", "loss_db_per_m", "core_fraction", "status")},
    **{key: key for key in ("core_loss_db_per_m", "cladding_loss_db_per_m", "group_index")},
    **{"dispersion_s2_per_m": "dispersion", "reach_m": "reach", "elsasser_r": "elsasser_r"},
    **{key: key for key in ("b_lossless", "log10_b_lossless", "cutoff_v")},
    "cutoff_frequency_hz": "cutoff_frequency",
}
_BEND_LOSSES = ("loss_db_per_m", "in_plane_loss_db_per_m", "normal_loss_db_per_m")
_BEND_FIGURES = (*(f"bend_{name}" for name in _BEND_LOSSES), "tightest_bend_m")
_FIGURES = frozenset((*_MODE_KEYS, *_BEND_FIGURES, "v")) - {"status"}

# More modes than this take over a few seconds at one point, and usually mean a slip of units.
# A measured material is solved again for its spread, and so is allowed fewer.
_MOST_MODES, _MOST_MEASURED_MODES = 5000, 500
_MOST_ALIKE = 3  # warnings that differ only in their mode and figures


@dataclass
class ModeTable:
    """The modes `names`, or all, at the points `asked`. A `budget` adds their tightest bends."""

    asked: list[Row]
    cladding: Material
    names: Sequence[str] | None
    budget: float | None
    bend_method: str
    progress: Progress
    # The mode and the point of each cell, and each bend figure over Marcuse's, for the best values.
    _cells: dict[tuple[str, int], int] = field(default_factory=dict)
    _bend_factors: dict[str, Floats] = field(default_factory=dict)

    def solve(self, source: MaterialSource) -> tuple[list[Row], list[str]]:
        """The points, each with its V and its modes by falling index, and the warnings."""
        if self.names is None:
            self._require_few_modes(source)
        everywhere = partial(self._spread, range(len(self.asked)))
        best = partial(self._best, source.measured)
        found = source.predict(best, _FIGURES, everywhere, self._spread_of)
        sizes = rows_of(found["points"])
        points = [
            point | size | {"modes": []} for point, size in zip(self.asked, sizes, strict=True)
        ]
        for (name, place), row in zip(self._cells, rows_of(found["cells"]), strict=True):
            points[place]["modes"].append({"name": name, **row})
        for point in points:
            point["modes"].sort(key=lambda row: -(row["n_eff"] or 0))
        return points, found["warnings"]

    def _require_few_modes(self, source: MaterialSource) -> None:
        frequency, radius = (
            max(p[key] for p in self.asked) for key in ("frequency_hz", "radius_m")
        )
        v = float(Media(source.at(frequency), self.cladding).v(radius, frequency))
        if (count := v**2 / 4) > (_MOST_MEASURED_MODES if source.measured else _MOST_MODES):
            raise InputError(
                f"At V = {v:.4g} this fiber guides about {count:,.0f} modes, too many to list. "
                "Check the units of --frequency and --radius, or name modes, as in --mode HE11."
            )

    def _best(self, spread: bool, material_at: MaterialAt) -> Row:
        """The columns for the best values of the material, which fix the cells."""
        places = range(len(self.asked))
        parts, estimates = defaultdict(list), defaultdict(list)
        warnings, v = [], np.empty(len(places))
        for media, here, modes in self._solved(places, material_at, v):
            for done, mode in enumerate(modes):
                self._report(here, done, len(modes))
                figures, notes = self._figures(media, mode, here, self.bend_method)
                warnings += notes
                guided = figures["status"] != CUT_OFF
                if spread and self.bend_method == BEST:
                    rough, _ = self._figures(media, mode, here, ROUGH)
                    for key in rough.keys() & _BEND_FIGURES:
                        estimates[key].append(rough[key][guided])
                for place in here[guided].tolist():
                    self._cells[mode.name, place] = len(self._cells)
                for key, values in figures.items():
                    parts[key].append(values[guided])
        cells = {key: np.concatenate(values) for key, values in parts.items()}
        for key, values in estimates.items():
            rough = np.concatenate(values)
            ones = np.ones(rough.shape)
            self._bend_factors[key] = np.divide(cells[key], rough, out=ones, where=rough > 0)
        cells = {
            key: np.ma.masked_invalid(values) if values.dtype == float else values
            for key, values in cells.items()
        }
        return {"points": {"v": v}, "cells": cells, "warnings": _few_alike(warnings)}

    def _spread(self, places: Iterable[int], material_at: MaterialAt) -> Row:
        """The same cells for a nearby material, at some points. Bends go as Marcuse's formula."""
        v = np.full(len(self.asked), np.nan)
        cells = defaultdict(lambda: np.full(len(self._cells), np.nan))
        method = ROUGH if self.bend_method == BEST else self.bend_method
        self.progress.stage("Finding the uncertainties")
        for media, here, modes in self._solved(places, material_at, v):
            for mode in modes:
                index = np.array([self._cells.get((mode.name, at), -1) for at in here.tolist()])
                for key, values in self._figures(media, mode, here, method)[0].items():
                    if key in _FIGURES:
                        cells[key][index[index >= 0]] = values[index >= 0]
        for key, factor in self._bend_factors.items():
            cells[key] *= factor
        return {"points": {"v": v}, "cells": cells}

    def _spread_of(self, figures: Sequence[Address]) -> Callable[[MaterialAt], Row]:
        """`_spread`, at only those points that have one of the `figures`."""
        place_of = [place for _, place in self._cells]
        places = {place_of[int(at)] if part == "cells" else int(at) for part, _, at in figures}
        return partial(self._spread, sorted(places))

    def _solved(
        self, places: Iterable[int], material_at: MaterialAt, v: Floats
    ) -> Iterator[tuple[Media, Floats, Sequence[FiberMode]]]:
        """The modes at `places`, in as few batches as can be. It also fills in `v`."""
        cores = {place: material_at(self.asked[place]["frequency_hz"]) for place in places}
        groups: dict[Material, list[int]] = defaultdict(list)
        for place, core in cores.items():
            groups[core].append(place)
        if len(groups) > 1 and not any(may_fold(*Media(x, self.cladding).ratios) for x in groups):
            here = np.array(list(cores))
            sizes = self._axis("radius_m", here), self._axis("frequency_hz", here)
            media, modes = dispersive_modes([*cores.values()], *sizes, self.names, self.cladding)
            v[here] = media.v(*sizes)
            yield media, here, modes
            return
        for core, group in groups.items():
            media, here = Media(core, self.cladding), np.array(group)
            sizes = self._axis("radius_m", here), self._axis("frequency_hz", here)
            v[here] = media.v(*sizes)
            yield media, here, fiber_modes(core, *sizes, names=self.names, cladding=self.cladding)

    def _figures(
        self, media: Media, mode: FiberMode, here: Floats, method: str
    ) -> tuple[Row, tuple[str, ...]]:
        """One mode's figures at the points `here`, with NaN for none, and its warnings."""
        figures = {key: getattr(mode, attribute) for key, attribute in _MODE_KEYS.items()}
        # These come last, so that the columns before them keep their places in a CSV file.
        details: Row = {}
        warnings = mode.warnings
        if "bend_radius_m" in self.asked[0]:
            bend = Bending(media, mode, method).at(self._axis("bend_radius_m", here))
            figures["bend_loss_db_per_m"] = bend.loss_db_per_m
            details |= {f"bend_{x}": getattr(bend, x) for x in (*_BEND_LOSSES, "error", "method")}
            warnings += bend.warnings
        if self.budget is not None:
            bend = Bending(media, mode, method).within(self.budget)
            figures["tightest_bend_m"] = bend.radius
            details["tightest_bend_method"] = np.where(
                np.isnan(with_nan(bend.radius)), np.array(None), bend.method
            )
            warnings += bend.warnings
        figures |= details
        return {key: _column(figure, len(here)) for key, figure in figures.items()}, warnings

    def _axis(self, key: str, here: Floats) -> Floats:
        return np.squeeze([self.asked[place][key] for place in here.tolist()])

    def _report(self, here: Floats, done: int, modes: int) -> None:
        if len(here) == len(self.asked):
            self.progress.counter("modes")(done, modes)
        else:
            self.progress.counter("points")(int(here[0]), len(self.asked))


def _column(figure: Values, count: int) -> Floats:
    if isinstance(figure, np.ma.MaskedArray):
        return figure.filled(np.nan)
    return np.full(count, np.nan if figure is None else figure)


def _few_alike(warnings: Iterable[str]) -> list[str]:
    """The first few warnings of each kind, and how many more there are."""
    kinds: dict[str, list[str]] = defaultdict(list)
    for warning in dict.fromkeys(warnings):
        kinds[re.sub(r"HE|EH|TE|TM|[\d.,]", "", warning)].append(warning)
    few = []
    for alike in kinds.values():
        few += alike[:_MOST_ALIKE]
        if more := len(alike[_MOST_ALIKE:]):
            few[-1] += f" The like holds in {more:,} more {'cases' if more > 1 else 'case'}."
    return few
