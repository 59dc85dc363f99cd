"""Lengths that were noted with one wrong digit, two swapped, or the point misplaced."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from ...models.arrays import Complexes, Floats
from ..estimation.branches import Mode
from ..estimation.terms import spread_out
from ..findings import Finding, warning
from ..options import Options
from ..quantities import format_length
from .measurement import Measurement, Piece, Readings, Slip

# The chance that any length has such a slip.
_CHANCE = 0.02
# So many leading digits are tried; a slip in a later one is a length out of tolerance.
_DIGITS = 3
# So many of the slips are weighed in full, if they leave no more than this rms misfit, over the
# readings' reach.
_MOST_WEIGHED, _NEAR = 4, 0.15
_MOST_PIECES, _ROWS = 12, 36
# The search for such a slip stays within this factor of the ε′ that suggested it.
_SPAN = 1.15


def wrong_digits(
    term: Readings,
    options: Options,
    modes: list[Mode],
    relengthened: Callable[[Piece, Piece], Measurement],
) -> Iterator[Slip]:
    """The likeliest, for a `term` of several pieces whose knob "length" scales them by
    exp(knob/length). `relengthened` gives the measurement with one piece in another's place."""
    pieces = [piece for piece in dict.fromkeys(term.rows.piece) if isinstance(piece, Piece)]
    if not 1 < len(pieces) <= _MOST_PIECES:
        return
    eps, at, tried = _materials(term, options, modes), spread_out(len(term.rows), _ROWS), []
    if not eps.size:
        return
    weight = (np.broadcast_to(term.rows.read, term.rows.reach.shape) * (term.rows.reach > 0))[at]
    weight = weight / np.where(weight, term.rows.reach[at], 1) ** 2 / weight.sum()

    def squares(rows: Floats, change: Floats) -> Floats:
        """`[length, material]`."""
        trial, knob = np.broadcast_arrays(eps[:, None] + 0 * rows, change[:, None, None])
        knobs = {"eps": np.zeros(knob.shape), "length": knob}
        with np.errstate(all="ignore"):
            misfit = term.misfit(trial, np.ones_like(trial), knobs, at[rows])
        return np.nan_to_num(np.sum(misfit**2 * weight[rows], axis=(2, 3)), nan=np.inf)

    for piece in pieces:
        own = np.array([term.rows.piece[i] == piece for i in at])
        lengths = np.array(mistyped(piece.length))
        if own.any() and not own.all():
            total = squares(np.flatnonzero(own), piece.length * np.log(lengths / piece.length))
            total += squares(np.flatnonzero(~own), np.zeros(1))
            best, chance = total.argmin(axis=1), _CHANCE / len(pieces) / len(lengths)
            for length, misfit, i in zip(lengths.tolist(), total.min(axis=1), best, strict=True):
                tried.append((misfit, piece, length, float(np.real(eps[i])), chance))
    for misfit, piece, length, near, chance in sorted(tried, key=lambda x: x[0])[:_MOST_WEIGHED]:
        if misfit < _NEAR**2:
            name = term.samples[term.rows.piece.index(piece)]
            span = (max(near / _SPAN, 0.98), min(near * _SPAN, options.eps_max))
            other = relengthened(piece, piece._replace(length=length))
            yield Slip(other, chance, _finding(name, piece.length, length), span=span)


def mistyped(length: float) -> list[float]:
    """What a `length` (m) might have been, had one slip been made in writing it in mm."""
    text = f"{length * 1e3:.4f}"
    places = [i for i, digit in enumerate(text) if digit != "."]
    places = places[: _DIGITS + (text[0] == "0")]
    found = {text[:i] + digit + text[i + 1 :] for i in places for digit in "0123456789"}
    for i, j in pairwise(places):
        found.add(text[:i] + text[j] + text[i + 1 : j] + text[i] + text[j + 1 :])
    others = {float(each) for each in found} | {float(text) * 10, float(text) / 10}
    others |= {float(text) + 10} if float(text) < 10 else set()
    return [round(each * 1e-3, 12) for each in sorted(others - {float(text), 0.0})]


def _materials(term: Readings, options: Options, modes: list[Mode]) -> Complexes:
    """Those that some of the readings give, and so may be right for all but one piece."""
    starts = [each.eps for each in term.starts(options.eps_max, False) if each.frequency is None]
    for mode in modes:
        size, *angle = mode.model.mean_values(mode.model.parameters(mode.unknowns))
        starts.append(np.exp([size - 1j * sum(angle[:1])]))
    eps = np.concatenate(starts)
    return eps[(np.real(eps) > 1) & (np.real(eps) < options.eps_max)]


def _finding(name: str, stated: float, length: float) -> Callable[[float], Finding]:
    return lambda eps: warning(
        "length-mistyped",
        f"The length of {name!r} looks mistyped: ε′ = {eps:.4g} fits all the readings if it is "
        f"{format_length(length)} and not {format_length(stated)}, and that was assumed. Measure "
        "it again, and correct the file or amend the logged run.",
    )
