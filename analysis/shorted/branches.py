"""The search for every branch that fits the readings."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...models.arrays import Complexes, Floats
from ..uncertainty import birge_ratio, chance
from .fit import Fits, descend
from .model import EPS, TAN, Hypothesis, Model
from .observations import spread_out

# A branch is ruled out once its χ² is this far above the best. The true one is lost in this way
# less than 4 times in 100,000.
MARGIN = 16.0
LEAST_CHANCE = 1e-3


@dataclass(frozen=True, eq=False)
class Branches:
    """The `fits` that remain, best first, under the strictest hypothesis that the readings allow.

    `strain` is how far that is from a constant material: 0 for one that fits, 1 for slight scatter
    or dispersion, 2 for more, and 3 if nothing fits.
    """

    fits: Fits
    strain: int

    @property
    def nothing_fits(self) -> bool:
        """Whether the `fits` are only the least bad."""
        return self.strain == 3

    @property
    def one_is_clear(self) -> bool:
        """Whether the readings single out one branch, with no hint."""
        return len(self.fits) > 0 and len(rivals(self.fits, hinted=False)) == 1


class Search:
    """Branches of the `model`, which assumes a constant material, from ε′ = 1 to `eps_max`."""

    def __init__(self, model: Model, eps_max: float, eps_near: float | None = None) -> None:
        self.model, self.eps_max, self.eps_near = model, eps_max, eps_near
        self.cell, self.face = model.as_stated()
        loads = model.data.loads
        self.series = sorted(
            loads.series(), key=lambda rows: -loads.length[rows[0]] - loads.backing[rows[0]]
        )

    def branches(self) -> Branches:
        """Loosen the hypothesis step by step, until some branch fits."""
        loosest = self.constant
        for strain, fits in self._attempts():
            if fitting(fits):
                return Branches(self._rivals(fits), strain)
            loosest = fits if len(fits) else loosest
        if odd := self._without_one_piece():
            return Branches(odd, 2)
        return Branches(self._rivals(loosest) if len(loosest) else loosest, 3)

    @cached_property
    def constant(self) -> Fits:
        """Every branch for one constant material."""
        return self.fit(self.model)

    @cached_property
    def nearly_constant(self) -> Fits:
        """Every branch if the samples differ slightly and the readings are a little worse."""
        return self.fit(self.model.assuming(self._loose(0.2)))

    def fit(self, model: Model) -> Fits:
        """The branches in range under this `model`, best first."""
        seeds = self._tracks if model.hypothesis.degree else self._seeds[:, None]
        # A first pass with blurred readings widens each branch's basin.
        blurred = model.roughly(max(model.hypothesis.noise, self._blur(0.03)))
        rough = self._in_range(descend(blurred, blurred.starting_from(seeds), 12), 0.3)
        rough = rough[rough.chi_squared < 10 * rough.chi_squared.min(initial=np.inf) + 100]
        unique = np.unique((rough.unknowns[:, :2] * 3e3).round(), axis=0, return_index=True)[1]
        return self._in_range(rough[unique].under(model), 0.03).distinct()

    def _attempts(self) -> Iterator[tuple[int, Fits]]:
        degree = most_degree(self.model)
        yield 0, self.constant
        yield 1, self.nearly_constant
        for each in sorted({min(degree, 1), degree} - {0}):
            yield 1, self.fit(self.model.assuming(Hypothesis(degree=each)))
        yield 2, self.fit(self.model.assuming(self._loose(1.0)))
        if degree:
            yield 2, self.fit(self.model.assuming(replace(self._loose(1.0), degree=degree)))

    def _without_one_piece(self) -> Fits | None:
        """The branches on which all the pieces but one agree."""
        model, loads = self.model, self.model.data.loads
        pieces, found = np.unique(loads.piece), []
        for piece in pieces if 2 < len(pieces) <= 12 else ():
            rest = model.data.only(loads.piece != piece)
            fits = self.fit(Model(rest, model.fixture, model.given, self._loose(0.2)))
            if fitting(fits):
                fits = self._rivals(fits)
                found.append((fits.unknowns[:, :2], fits.covariance[:, :2, :2], fits.chi_squared))
        if not found:
            return None
        material, covariance, chi_squared = map(np.concatenate, zip(*found, strict=True))
        rest = (0, model.size - 2)
        fits = Fits(
            model,
            np.pad(material, ((0, 0), rest)),
            np.pad(covariance, ((0, 0), rest, rest)),
            chi_squared,
        )
        return fits.distinct()

    def _loose(self, amount: float) -> Hypothesis:
        """At an `amount` of 1 the samples differ by 2 % in ε′ and by half in tan δ."""
        several = amount * (len(np.unique(self.model.data.loads.piece)) > 1)
        tan_delta = abs(self.constant.tan_delta[0]) if len(self.constant) else 0.01
        return Hypothesis(
            eps_scatter=0.02 * several,
            tan_scatter=(0.5 * min(tan_delta, 0.2) + 5e-4) * several,
            noise=max(1 + 2 * amount, self._blur(0.02 * amount)),
        )

    def _blur(self, radians: float) -> float:
        """The factor that takes the typical error of a phase to this size."""
        data = self.model.data
        variance = (data.covariance.diagonal() * data.independence)[-len(data.loads) :]
        return radians / math.sqrt(np.median(variance))

    def _in_range(self, fits: Fits, slack: float) -> Fits:
        spread = 3 * fits.spread[:, EPS]
        lowest = 0.98 * np.exp(-np.minimum(spread, 1) - slack / 3)
        highest = self.eps_max * (1 + 1e-6 + np.minimum(spread, slack))
        return fits[np.isfinite(fits.chi_squared) & (fits.eps >= lowest) & (fits.eps <= highest)]

    def _rivals(self, fits: Fits) -> Fits:
        return rivals(fits, self.eps_near is not None)

    @cached_property
    def _seeds(self) -> Complexes:
        """The roots of a few loads, as any one of them may be the odd one out."""
        chosen = [self.series[i] for i in spread_out(len(self.series), 3)]
        anchors = [rows[len(rows) // 2] for rows in chosen] + [chosen[0][-1]] * (len(chosen) < 3)
        anchors = np.unique(anchors)
        roots = self.cell[anchors].roots(self.face[anchors], 1.1 * self.eps_max).ravel()
        seeds = np.sort(np.append(roots[np.real(roots) > 0.5], [1.5, self.eps_near or 1.5]))
        radians = self.cell.radians.max() * np.sqrt(seeds)
        return seeds[~(abs(np.diff(radians, prepend=np.nan)) < 0.01)]

    @cached_property
    def _tracks(self) -> Complexes:
        """Each root followed across the band, as a permittivity at every load."""
        tracks, frequency = (
            [np.repeat(self._seeds[:, None], len(self.face), axis=1)],
            self.cell.frequency,
        )
        for rows in sorted(self.series, key=len, reverse=True)[:2]:
            roots = self.cell[rows].gapless.roots(self.face[rows], 1.5 * self.eps_max)
            followed = _follow(roots)
            tracks += [np.interp(frequency, frequency[rows], track)[None] for track in followed]
        return np.vstack(tracks)


def fitting(fits: Fits, least: float = LEAST_CHANCE) -> bool:
    """Whether the best of the `fits` is as good as its hypothesis expects."""
    return len(fits) > 0 and chance(fits.chi_squared.min(), fits.model.freedom) > least


def most_degree(model: Model) -> int:
    """The highest degree of dispersion that is tried."""
    return min(len(np.unique(model.data.loads.nominal)) - 1, 3)


def rivals(fits: Fits, hinted: bool) -> Fits:
    """Those of the `fits` that the best does not rule out, best first.

    A wrong branch of one sample looks like a dispersive material. So unless the branch is
    `hinted`, one that needs three times the dispersion of another is ruled out too.
    """
    excess = fits.chi_squared - fits.chi_squared.min()
    excess /= birge_ratio(fits.chi_squared.min(), fits.model.freedom) ** 2
    if fits.model.hypothesis.degree and not hinted:
        excess += MARGIN * np.log(1 + _steepness(fits)) / math.log(3)
    kept = excess <= excess.min() + MARGIN
    passive = kept & (fits.tan_delta > -4 * fits.spread[:, TAN])
    order = np.argsort(excess)
    return fits[order[(passive if passive.any() else kept)[order]]]


def _steepness(fits: Fits) -> Floats:
    """d ln ε′/d ln f over what the loss makes likely, by the Kramers–Kronig relations."""
    slope = np.std(np.log(np.real(fits.permittivity)), axis=1)
    slope /= np.std(np.log(fits.model.data.loads.nominal))
    return slope / (0.01 + abs(fits.tan_delta).min())


def _follow(roots: Complexes) -> Complexes:
    """From each root of the middle row of `roots`, the nearest in each next row, outward."""
    middle = len(roots) // 2
    index = np.sqrt(np.where(np.isfinite(roots), roots, 1e12))
    tracks = np.repeat(index[middle, np.isfinite(roots[middle]), None], len(roots), axis=1)
    for row in (*range(middle + 1, len(roots)), *range(middle - 1, -1, -1)):
        last = tracks[:, row - 1 if row > middle else row + 1]
        if tracks.size:
            nearest = index[row, abs(last[:, None] - index[row]).argmin(axis=1)]
            tracks[:, row] = np.where(abs(nearest) < 1e5, nearest, last)
    return tracks**2
