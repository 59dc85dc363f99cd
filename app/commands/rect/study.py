"""One method's modes and bends at every point that `tandelta rect` was asked for, as JSON."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from functools import partial

from ....analysis.prediction.predict import Address, MaterialAt, parts_of
from ....models.material import Material, wavenumber
from ....models.plane_wave import density
from ....models.rect import CrossSection, RectModes
from ....models.rect.bend_sweep import Bends, BendSweep
from ....models.rect.sweep import ModeSweep, by_identity
from ...prediction.progress import Progress
from ...sweep import AXES, Row
from .question import Question

_MODE_KEYS = (
    *("name", "n_eff", "b", "b_error", "loss_db_per_m", "core_fraction"),
    *("polarization", "x_fraction", "symmetry"),
)


class Study:
    """Solved for the best estimate of the material when it is made, and nudged for any other."""

    def __init__(
        self, question: Question, method: str, best: MaterialAt, progress: Progress
    ) -> None:
        self._progress = progress
        self._question, options, asked = question, question.options, question.asked
        # The straight guide is the same at every radius.
        self._straight = asked[:1] if question.swept == ["bend_radius_m"] else asked
        self._best = self._cores(best)
        self.sweep = ModeSweep(
            self._sections(self._best),
            [point["frequency_hz"] for point in self._straight],
            *(options.modes, method, options.tolerance, question.fd_grid),
            progress.counter("points"),
        )
        self._bends = None
        if question.is_bent and method == "full-vector":
            radii = [point["bend_radius_m"] for point in asked] if options.bend_radius else None
            self._bends = BendSweep(self.sweep, radii, question.budget, progress.counter("bends"))
        tracks = self.sweep.tracks() if question.swept else ()
        self._labels = {id(mode): track.label for track in tracks for mode in track.modes}

    def narrowed(self, figures: Sequence[Address]) -> Callable[[MaterialAt], Row]:
        """`payload`, for only the modes that have one of the `figures`."""
        if self._bends:  # They follow the straight modes at points of their own.
            return self.payload
        only = set()
        for _, at, *rest in figures:
            modes = dict(parts_of(self.sweep.points[int(at) % len(self._straight)].modes))
            only |= {(int(at) % len(self._straight), modes[name].symmetry) for name in rest[1:2]}
        return partial(self.payload, only=only)

    def payload(
        self, material_at: MaterialAt, only: Collection[tuple[int, str]] | None = None
    ) -> Row:
        """Every point with its modes, under "points". `only` is as in `ModeSweep.nudged`."""
        cores = self._cores(material_at)
        if cores == self._best:
            points = self._points(cores, self.sweep.points, self._bends and self._bends.figures())
            return {"points": points, "warnings": self._warnings()}
        self._progress.stage("Finding the uncertainties")
        sections = self._sections(cores)
        found = self.sweep.nudged(sections, only)
        bends = self._bends and self._bends.nudged(sections, found)
        return {"points": self._points(cores, found, bends)}

    def _cores(self, material_at: MaterialAt) -> list[Material]:
        return [material_at(point["frequency_hz"]) for point in self._straight]

    def _sections(self, cores: list[Material]) -> list[CrossSection]:
        return list(map(self._question.section, cores, self._straight))

    def _points(
        self, cores: list[Material], found: Sequence[RectModes], bends: Bends | None
    ) -> list[Row]:
        question, points = self._question, []
        keys = _MODE_KEYS + ("conductor_loss_db_per_m",) * math.isfinite(question.conductivity)
        for at, point in enumerate(question.asked):
            core, result = cores[at % len(cores)], found[at % len(found)]
            densest = max(density(core), question.substrate.eps if question.substrate else 0)
            contrast = densest - result.cutoff_index**2
            v = float(wavenumber(result.frequency)) * point["width_m"] * math.sqrt(contrast)
            modes = [
                {key: getattr(mode, key) for key in keys}
                | (bends[at][identity] if bends else {})
                | ({"track": self._labels.get(id(mode))} if question.swept else {})
                for identity, mode in by_identity(result.modes).items()
            ]
            figures = {"method": result.method, "v": v, "cutoff_index": result.cutoff_index}
            points.append({**point, **figures, "modes": modes})
        return points

    def _warnings(self) -> list[str]:
        """In a sweep, each kind of warning once, with where it first holds."""
        straight = [point.warnings for point in self.sweep.points]
        bent = self._bends.warnings() if self._bends else []
        return [text for each in (straight, bent) for text in self._summaries(each)]

    def _summaries(self, warnings: Sequence[Sequence[str]]) -> list[str]:
        if len(warnings) == 1:
            return list(warnings[0])
        kinds: dict[str, dict[int, str]] = defaultdict(dict)
        for index, texts in enumerate(warnings):
            for warning in texts:
                kind = re.sub(r"E[xy][\d,]+|hybrid|\d[-\d.e]*|[ ,]", "", warning)
                kinds[kind].setdefault(index, warning)
        summaries = []
        for places in kinds.values():
            index, warning = next(iter(places.items()))
            more = f", and likewise at {len(places) - 1} more" if len(places) > 1 else ""
            place = _place(self._question.asked[index], self._question.swept[0])
            summaries.append(f"At {place}{more}: {warning}")
        return summaries


def _place(point: Row, key: str) -> str:
    value = AXES[key].text(point[key])
    return value if key == "frequency_hz" else f"a {AXES[key].name.lower()} of {value}"
