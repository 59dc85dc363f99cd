"""A mode round a bend in the plane of the width: its index, its radiation and its junctions.

The bent guide is solved in cylindrical coordinates without its materials' loss, so that all of
Im n is radiation. The straight mode is solved on the same mesh, whose error then drops out of the
change of index and of the overlap.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..arrays import Complexes, Floats
from ..constants import DB_PER_NEPER
from ..errors import InputError, require_positive
from .bend_mesh import OPAQUE_BARRIER, Barrier, bend_axes
from .edge_field import EdgeField, field_like
from .grid import Grid
from .layout import Layout
from .mode import RectMode
from .section import CrossSection, lossless
from .sizing import TooLargeError, half_periods

# A step of curvature keeps to its mode if the fields in the core are this alike.
_SAME_MODE = 0.85
_MOST_STEPS = 16
# Curvatures, over that which mixes the modes: the first to try, and the most that is followed.
_FIRST_STEP, _MOST_MIXING = 10, 500
# Behind fewer nepers than this a mode leaks as fast as a free beam spreads.
_THINNEST_BARRIER = 0.02
# A mode that loses more nepers than this in a radian has left the guide.
_LEAKIEST = 3.0
# Two meshes must agree this well: in the index, and in proportion in the radiation.
_INDEX_AGREEMENT, _LOSS_AGREEMENT = 1e-4, 0.03
_LAST_LEVEL = 3
# Im n is about this times the decay rate, times the share that passes the barrier.
_ESCAPE_RATE = 0.1
# The tightest radius is found to this share, which is a few times as much in the loss.
_RADIUS_TOLERANCE = 3e-4
# The search for it stops this far short of the bend whose inner face has no radius.
_TIGHTEST = 1.05
# A junction's loss in dB may round to this far below zero.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class RectBend:
    """A mode on a bend of `radius` metres. Lengths and `n_eff` are those along the core's centre.

    `loss_db_per_m` is the radiation alone; it is 0 where Im n is below about 10⁻¹¹.
    `junction_loss_db` is lost at each place where the bend meets the straight guide, with no
    offset between them. It is None where the mode leaks too fast for the two to be told apart.
    """

    radius: float
    n_eff: float
    loss_db_per_m: float
    junction_loss_db: float | None
    warnings: tuple[str, ...] = ()


class ModeLostError(InputError):
    """The bend is too tight to hold the mode."""


def bent_mode(section: CrossSection, frequency: float, mode: RectMode, radius: float) -> RectBend:
    """What becomes of `mode`, a mode of `section` at `frequency` in Hz, on a bend.

    `radius`, in metres, is that of the core's centre, and the bend's axis lies toward −x.
    Raises `InputError` if the bend is too tight to hold the mode.
    """
    return Bending(section, frequency, mode).at(radius)


def tightest_bend(
    section: CrossSection, frequency: float, mode: RectMode, loss_db_per_m: float
) -> RectBend:
    """The bend on which `mode` loses `loss_db_per_m`: its straight loss and radiation together."""
    return Bending(section, frequency, mode).tightest(loss_db_per_m)


class Bending:
    """One mode, followed from the straight guide through the curvatures that are asked for."""

    def __init__(self, section: CrossSection, frequency: float, mode: RectMode) -> None:
        self.mode = mode
        self._layout = layout = Layout(lossless(section), frequency, fold_x=False)
        self._walls = "-" + mode.symmetry[1]
        if mode.b_error is None:
            raise InputError("A bend starts from a full-vector mode. Use `method=full-vector`.")
        if self._walls not in layout.classes:
            raise InputError(f"The mode {mode.name} is not one of this cross-section's.")
        self._decay = math.sqrt(mode.b * layout.contrast)
        self._inner = layout.x_centre - layout.x.breaks[0]
        self._half_periods = half_periods(layout, mode.n_eff)
        self._found: dict[float, EdgeField] = {}
        self._rough: dict[tuple[float, CrossSection, float], RectBend] = {}

    def at(self, radius: float) -> RectBend:
        """The mode on a bend of `radius` metres."""
        require_positive("bend radius", radius)
        k0 = self._layout.k0
        if radius * k0 <= self._inner:
            raise InputError(
                f"A `bend_radius` of {radius:.3g} m puts the bend's axis inside the guide, whose "
                f"inner face is {self._inner / k0:.3g} m from its centre. Check the units."
            )
        bent = self._follow(1 / (radius * k0))
        old = self._figures(radius, bent)
        for level in range(1, _LAST_LEVEL + 1):
            try:
                bent = self._solve(bent.grid.curvature, level, bent, bent.n_squared)[0]
            except TooLargeError:
                if level == 1:
                    raise
                break
            new = self._figures(radius, bent)
            if _agree(old, new):
                return new
            old = new
        rough = (
            f"On a bend of {radius:.3g} m the figures of {self.mode.name} have not settled to "
            f"{_LOSS_AGREEMENT:.0%} in the radiation and {_INDEX_AGREEMENT:g} in the index."
        )
        return RectBend(radius, old.n_eff, old.loss_db_per_m, old.junction_loss_db, (rough,))

    def tightest(self, budget: float) -> RectBend:
        """The bend on which the mode loses `budget` dB/m in all."""
        require_positive("loss budget", budget)
        mode, k0 = self.mode, self._layout.k0
        if (spare := budget - mode.loss_db_per_m) <= 0:
            raise ModeLostError(
                f"No bend keeps {mode.name} within {budget:g} dB/m: it loses "
                f"{mode.loss_db_per_m:.3g} dB/m when straight."
            )
        nepers = math.log(DB_PER_NEPER * k0 * _ESCAPE_RATE * self._decay / spare) / 2
        if nepers > OPAQUE_BARRIER:
            raise InputError(
                f"A budget that leaves {spare:.2g} dB/m for radiation is below what the solver "
                "resolves. Raise `loss_budget`."
            )
        at, least = cache(self.at), _TIGHTEST * self._inner / k0
        # The radiation falls as exp(−2 × barrier), which gives the first slope.
        slope = 2 * k0 * Barrier(self._layout, 1, mode.n_eff).from_centre
        radius = 2 * max(nepers, 1) / slope + least
        last: tuple[float, float] | None = None
        for _ in range(_MOST_STEPS):
            if not (loss := at(radius).loss_db_per_m):
                radius = max(least, radius / 2)
                continue
            excess = math.log(loss / spare)
            if last is not None and (secant := (last[1] - excess) / (radius - last[0])) > 0:
                slope = secant
            if abs(excess / slope) < _RADIUS_TOLERANCE * radius and last is not None:
                return at(radius)
            if radius == least and excess < 0:
                break
            last = radius, excess
            radius = max(least, float(np.clip(radius + excess / slope, radius / 2, 3 * radius)))
        raise ModeLostError(
            f"Radiation sets no limit: {mode.name} stays within {budget:g} dB/m down to a bend "
            f"radius of {radius:.3g} m. The junctions will matter first."
        )

    def roughly(self, radius: float, section: CrossSection, stretch: float = 0.0) -> RectBend:
        """The bend of a `section` with slightly different materials, on the coarsest mesh.

        The mesh stays that of `radius`, also where the bend is gentler by the share `stretch`, so
        differences between these results are far more accurate than the results themselves.
        """
        known, key = self._follow(1 / (radius * self._layout.k0)), lossless(section)
        if (radius, key, stretch) not in self._rough:
            layout, old = Layout(key, self._layout.frequency, fold_x=False), known.grid
            grid = Grid(layout, old.x, old.y, old.curvature / (1 + stretch))
            bent = field_like(grid, self._walls, known.profile, known.n_squared)[0]
            self._rough[radius, key, stretch] = self._figures(radius, bent)
        return self._rough[radius, key, stretch]

    def _follow(self, goal: float) -> EdgeField:
        """The mode on the coarsest mesh, by steps from the nearest gentler curvature."""
        name, radius = self.mode.name, 1 / (goal * self._layout.k0)
        lost = ModeLostError(
            f"The mode {name} does not survive a bend of {radius:.3g} m: it leaves the guide "
            "within a fraction of a turn. Use a gentler bend, or a larger guide."
        )
        if Barrier(self._layout, 1 / goal, self.mode.n_eff).from_centre < _THINNEST_BARRIER:
            raise lost
        # At this curvature n² tilts across the core by as much as its modes lie apart.
        mixing = (math.pi / self.mode.n_eff) ** 2 / (2 * self._inner) ** 3
        here = max((at for at in self._found if at <= goal), default=0.0)
        step = max(here, _FIRST_STEP * mixing)
        for _ in range(_MOST_STEPS if goal < _MOST_MIXING * mixing else 0):
            if here == goal:
                return self._found[goal]
            known, there = self._found.get(here), min(goal, here + step)
            guess = self.mode.n_eff**2 if known is None else known.n_squared
            field, likeness = self._solve(there, 0, known, guess)
            if likeness < _SAME_MODE:
                step = (there - here) / 3
            elif -np.sqrt(field.n_squared).imag / there > _LEAKIEST:
                raise lost
            else:
                self._found[there], here, step = field, there, 2 * step
        raise ModeLostError(
            f"A bend of {radius:.3g} m changes {name} beyond recognition: it mixes with too many "
            "other modes to be followed. Use a gentler bend or a narrower guide."
        )

    def _solve(
        self, curvature: float, level: int, known: EdgeField | None, guess: complex
    ) -> tuple[EdgeField, float]:
        layout = self._layout
        barrier = Barrier(layout, 1 / curvature, float(np.sqrt(guess).real))
        grid = Grid(layout, *bend_axes(barrier, level, self._half_periods, self._decay), curvature)
        guess = guess if np.iscomplexobj(grid.x.edges) else guess.real
        return field_like(grid, self._walls, known.profile if known else self._straight, guess)

    def _straight(self, x: Floats, y: Floats) -> Complexes:
        fields = self.mode.fields(self._layout.x.metres(x), self._layout.y.metres(y))
        return np.array([fields.ex, fields.ey])

    def _figures(self, radius: float, bent: EdgeField) -> RectBend:
        grid, mode = Grid(bent.grid.layout, bent.grid.x, bent.grid.y), self.mode
        straight = field_like(grid, self._walls, self._straight, mode.n_eff**2)[0]
        index = np.sqrt(bent.n_squared)
        n_eff = mode.n_eff + float((index - np.sqrt(straight.n_squared)).real)
        radiation = DB_PER_NEPER * self._layout.k0 * abs(float(index.imag))
        through = straight.reaction(bent) * bent.reaction(straight)
        through /= straight.reaction(straight) * bent.reaction(bent)
        junction = -10 * math.log10(abs(through))
        return RectBend(radius, n_eff, radiation, abs(junction) if junction > -_ROUNDING else None)


def _agree(old: RectBend, new: RectBend) -> bool:
    # A barrier at the edge of what is resolved may be opaque on one mesh only.
    losses = old.loss_db_per_m, new.loss_db_per_m
    settled = not all(losses) or math.isclose(*losses, rel_tol=_LOSS_AGREEMENT)
    return settled and abs(new.n_eff - old.n_eff) <= _INDEX_AGREEMENT
