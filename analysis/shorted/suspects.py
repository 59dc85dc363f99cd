"""The one sample or length that would explain why no constant material fits."""

import math
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats
from ..quantities import format_length
from ..uncertainty import rounded
from .branches import fitting
from .fit import Fits, descend
from .model import Hypothesis, Model

_MOST_TRIED = 3


@dataclass(frozen=True, eq=False)
class Suspect:
    """What to tell the user, and the `shift` of ε′ and tan δ if the suspicion is right."""

    warning: str
    shift: Floats


def suspect(fit: Fits) -> Suspect | None:
    """For a single `fit` that needed scatter or dispersion."""
    model, loads = fit.model, fit.model.data.loads
    if model.hypothesis == Hypothesis():
        return None
    pieces, permittivity = np.unique(loads.piece), fit.permittivity[0]
    each = np.array([permittivity[loads.piece == piece].mean() for piece in pieces])
    order = np.argsort(-abs(each - np.median(np.real(each)) - 1j * np.median(np.imag(each))))
    relengthened, without = [], []
    for i in order[:_MOST_TRIED]:
        others = np.delete(each, i).mean() if len(each) > 1 else each[i]
        relengthened.append(
            _with_other_length(model, int(pieces[i]), complex(others), complex(each[i]))
        )
        if len(pieces) > 2:
            rest = Model(
                model.data.only(loads.piece != pieces[i]), model.fixture, model.given, Hypothesis()
            )
            without.append(descend(rest, rest.starting_from(np.array([[others]]))))
    for fits, describe in ((relengthened, _length_warning), (without, _outlier_warning)):
        fits = [other for other in fits if fitting(other, 0.01)]
        if len(fits) == 1:
            (other,) = fits
            shift = np.append(other.eps - fit.eps, other.tan_delta - fit.tan_delta)
            return Suspect(describe(other, model), shift)
    return None


def _with_other_length(model: Model, piece: int, common: complex, own: complex) -> Fits:
    model = model.assuming(Hypothesis(doubted_piece=piece))
    start, column = model.starting_from(np.array([[common]])), model.unknowns("scatter")
    start[:, column] = (
        math.log(own.real / common.real) / 2 / model.effects["length"][:, column].max()
    )
    return descend(model, start)


def _length_warning(other: Fits, model: Model) -> str:
    loads = model.data.loads
    i = int(np.argmax(loads.piece == other.model.hypothesis.doubted_piece))
    length = loads.length[i] * math.exp(other.model.knobs(other.unknowns)["length"][0, i])
    return (
        f"One constant ε′ = {other.eps[0]:.4g} would fit if {loads.sample[i]!r} were "
        f"{format_length(rounded(length, 4))} long and not {format_length(loads.length[i])}. "
        "Measure it again, or state a larger --u-length."
    )


def _outlier_warning(other: Fits, model: Model) -> str:
    loads = model.data.loads
    i = int(np.argmin(np.isin(loads.piece, other.model.data.loads.piece)))
    loss = f" and tan δ = {other.tan_delta[0]:.3g}" * model.data.has_loss
    return (
        f"Without {loads.sample[i]!r} the other samples agree, on ε′ = {other.eps[0]:.4g}{loss}. "
        "Examine that sample, and leave it out if it is faulty."
    )
