"""Readings beside their fitted model, in the same way for every method."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Complexes, Floats
from ...models.errors import InputError
from ..estimation.branches import Mode
from ..estimation.fit import Linearised
from ..options import Options
from .conclusion import solution_of
from .measurement import Measurement, Readings


@dataclass(frozen=True, eq=False, kw_only=True)
class Series:
    """One `quantity` of one sample at each `x`, which is what `against` names or else Hz.

    model: with the material and the set-up as fitted.
    u: the standard uncertainty that the fit allowed to `read` less `model`: noise, and errors such
        as drift and calibration that are added to the readings.
    detail: what tells it from the sample's other series, if there are any.
    """

    quantity: str
    sample: str
    detail: str
    against: str | None
    x: Floats
    read: Floats
    model: Floats
    u: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Locus:
    """A sample's reflection by rising frequency, as `read` and by the `model`."""

    sample: str
    detail: str
    read: Complexes
    model: Complexes


@dataclass(frozen=True)
class Comparison:
    """The fit on the branch that has this `eps`. `plane` is where the `loci` are seen."""

    eps: float
    series: list[Series]
    loci: list[Locus]
    plane: str


def compare(measurement: Measurement, options: Options, eps: float) -> Comparison:
    """Fit again, and take the branch nearest `eps`."""
    branches = solution_of([measurement], options)[0].branches
    if not branches:
        raise InputError("No permittivity fits these readings alone.")
    branch = min(branches, key=lambda each: abs(each.constants[0] - eps))
    series, loci, plane = [], [], ""
    for linear in branch.mode.linearised:
        term, at = linear.part.term, linear.part.at
        assert isinstance(term, Readings)
        shown, (misfit, u) = term.shown(), _left_over(branch.mode, linear)
        scale = np.broadcast_to(shown.scale, shown.values.shape)[at]
        read, u = shown.values[at], u * abs(scale)
        model = read + misfit * scale
        against, x = shown.against or (None, term.rows.frequency)
        # A reading with no reach says nothing of the material.
        x, telling = x[at], linear.part.per_reach > 0
        for (sample, detail), rows in _sets(term, shown.details, at, x):
            for column, quantity in enumerate(shown.quantities):
                if (own := rows[telling[rows, column]]).size:
                    values = {"read": read[own, column], "model": model[own, column]}
                    where = {"sample": sample, "detail": detail, "against": against, "x": x[own]}
                    series.append(Series(quantity=quantity, u=u[own, column], **where, **values))
            if shown.reflection:
                both = {
                    "read": shown.reflection(read[rows]),
                    "model": shown.reflection(model[rows]),
                }
                loci.append(Locus(sample=sample, detail=detail, **both))
                plane = shown.plane
    return Comparison(float(branch.constants[0]), series, loci, plane)


def _left_over(mode: Mode, linear: Linearised) -> tuple[Floats, Floats]:
    """The misfit with only the knobs as fitted, and the spread of all else, `[row, reading]`."""
    part, model = linear.part, mode.model
    variances = model.variances([mode.best], mode.unknowns[None])[0]
    misfit = linear.residual[0] - np.tensordot(mode.unknowns[part.shifted], part.shifts, 1)
    variance = np.tensordot(variances[model.column_groups[part.shifted]], part.shifts**2, 1)
    slopes = {knob: slope[0] for knob, slope in linear.slopes.items()}
    for each in part.folded:
        variance += variances[each.group] * np.sum(part.effect(each.input, slopes) ** 2, axis=-1)
    return misfit, np.sqrt(variance)


def _sets(
    term: Readings, details: list[str] | None, at: Floats, x: Floats
) -> Iterator[tuple[tuple[str, str], Floats]]:
    """The places in `at` of each sample and detail, by rising `x`."""
    found: dict[tuple[str, str], list[int]] = {}
    rows: list[int] = at.tolist()
    for place, row in enumerate(rows):
        found.setdefault((term.samples[row], details[row] if details else ""), []).append(place)
    for key, places in found.items():
        yield key, np.array(places)[np.argsort(x[places], kind="stable")]
