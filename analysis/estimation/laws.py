"""From parameters to the material at each frequency, and what is expected of any material.

A material is held as its `values`: ln|ε|, ε's loss angle, and the same for μ. In these a lossy
or resonant material is as smooth as a plain one.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import log_ndtr, ndtr

from ...models.arrays import Complexes, Floats
from .terms import MATERIAL, Doubts, Input, Rows, distinct

PIECES, DISPERSION = "pieces", "dispersion"
# Pieces of one material differ, by these multiples of 1 % in ε′ and of a fifth in their loss.
_PIECES_DOUBTS: Doubts = ((0.4, 0.03), (2.0, 0.04), (8.0, 0.002))
_PIECES_SPREAD = (0.01, 0.2)
# By the Kramers–Kronig relations ln ε changes with ln f about as fast as the loss angle is large.
# A wrong branch also looks dispersive, so anything faster is held unlikely.
_DISPERSION_DOUBTS: Doubts = ((1.0, 0.02), (10.0, 0.0005))
# They also make ε′ fall with frequency. It rises only below a resonance, which has this chance.
_RISES = 0.02
_MOST_TRENDS, _LEAST_TREND = 10, 0.01
# A restless material has so many trends, each this share of the one before.
_RESTLESS_TRENDS, _RESTLESS_SHARE = 16, 0.8
# The prior falls as 1/ε′² above this. It falls below too, as few solids but foams lie there.
COMMONEST_EPS = 2.0
# Every decade of loss angle above this is equally likely.
_LOW_LOSS = 0.01
# A hint is good to about this in ln ε′, with the tails of Student's t.
_HINT_WIDTH, _HINT_FREEDOM = 0.15, 4
# Gain, or ε′ below 1, counts against a fit beyond so many standard uncertainties, up to a limit.
_UNPHYSICAL_FROM, _UNPHYSICAL_MOST = 2.0, 9.0
# A μ′ below 1 counts so much against it, as only a resonance gives one.
_LOW_MU = 3.0


class Law(Protocol):
    """How the material depends on frequency. A smooth bend may be added to it, as a hypothesis.

    knobs: those of `MATERIAL` that it sets. Its first parameters are their values in the band.
    bends: how large that bend may be, over the loss angle.
    """

    @property
    def knobs(self) -> tuple[str, ...]: ...

    @property
    def size(self) -> int: ...

    @property
    def bends(self) -> Doubts: ...

    def values(self, parameters: Floats, frequency: Floats) -> Floats:
        """`[..., knob, frequency]` for `parameters[..., size]`, which are of order 1."""
        ...

    def nearest(self, values: Floats, frequency: Floats) -> Floats:
        """The `parameters[start]` that come near `values[start, knob, frequency]`."""
        ...


@dataclass(frozen=True)
class Constant:
    """The same at every frequency. Its parameters are its values."""

    lossy: bool = True
    magnetic: bool = False
    bends = _DISPERSION_DOUBTS

    @property
    def size(self) -> int:
        return 4 if self.magnetic else 1 + self.lossy

    @property
    def knobs(self) -> tuple[str, ...]:
        return MATERIAL[: self.size]

    def values(self, parameters: Floats, frequency: Floats) -> Floats:
        return np.repeat(parameters[..., None], len(frequency), axis=-1)

    def nearest(self, values: Floats, frequency: Floats) -> Floats:
        return values.mean(axis=-1)


@dataclass(frozen=True)
class Restless(Constant):
    """A constant whose bend may have fine detail, as near a resonance, or outrun its loss."""

    bends = ((1.0, 0.5), (8.0, 0.1))


def to_values(number: Complexes) -> tuple[Floats, Floats]:
    """ln|ε| and the loss angle; likewise for μ."""
    return np.log(abs(number)), -np.angle(number)


def to_constants(values: Floats) -> tuple[Floats, Floats]:
    """ε′, tan δ, μ′ and tan δμ, as far as `values[..., knob]` go, and their slopes by those."""
    count = values.shape[-1]
    padded = np.concatenate((values, np.zeros_like(values[..., : count % 2])), axis=-1)
    real = np.exp(padded[..., ::2]) * np.cos(padded[..., 1::2])
    tangent = np.tan(padded[..., 1::2])
    constants = np.stack((real, tangent), axis=-1).reshape(padded.shape)
    slopes = np.zeros((*padded.shape, padded.shape[-1]))
    first = np.arange(0, count, 2)
    slopes[..., first, first] = real
    slopes[..., first, first + 1] = -real * tangent
    slopes[..., first + 1, first + 1] = 1 + tangent**2
    return constants[..., :count], slopes[..., :count, :count]


def departures(law: Law, all_rows: Sequence[Rows]) -> list[list[Input]]:
    """For each term, the dormant inputs by which its pieces differ and the `law` bends."""
    found: list[list[Input]] = [[] for _ in all_rows]
    several = len({piece for rows in all_rows for piece in distinct(rows.piece)} - {None}) > 1
    frequency = np.concatenate([rows.frequency for rows in all_rows])
    trends = list(_trends(frequency, isinstance(law, Restless)))
    ends = np.cumsum([len(rows) for rows in all_rows])
    for inputs, rows, end in zip(found, all_rows, ends, strict=True):
        for i, knob in enumerate(law.knobs):
            loss = MATERIAL[i | 1]
            common = {"part": knob, "dormant": True, "searched": True}
            if several:
                u, follows = _PIECES_SPREAD[i % 2], loss if knob == loss else None
                how = {"doubts": _PIECES_DOUBTS, "follows": follows, **common}
                inputs.append(Input(PIECES, rows.piece, u, knob, _no_size, **how))
            how = {"doubts": law.bends, "follows": loss, **common}
            inputs += [
                Input(DISPERSION, degree, trend[end - len(rows) : end], knob, _no_size, **how)
                for degree, trend in enumerate(trends)
            ]
    return found


def log_prior(values: Floats, spread: Floats, eps_near: float | None) -> Floats:
    """The prior density at `values[..., knob]`, which the readings fix to within `spread`."""
    density = np.exp(-abs(values))
    density[..., 0] = np.exp(-abs(values[..., 0] - math.log(COMMONEST_EPS))) / (
        2 - 1 / COMMONEST_EPS
    )
    losses = abs(values[..., 1::2]) + spread[..., 1::2] + _LOW_LOSS
    density[..., 1::2] = 1 / (losses * math.log(1 / _LOW_LOSS))
    if eps_near is not None:
        away = (np.log(abs(to_constants(values)[0][..., 0])) - math.log(eps_near)) / _HINT_WIDTH
        tail = (1 + away**2 / _HINT_FREEDOM) ** (-(_HINT_FREEDOM + 1) / 2)
        density[..., 0] = tail / (_HINT_WIDTH * math.sqrt(math.tau))
    # A fit that is broader than the prior holds no more than all of it.
    return np.sum(np.log(density) - np.log1p(math.tau * (spread * density) ** 2) / 2, axis=-1)


def log_physical(values: Floats, spread: Floats) -> Floats:
    """The logarithm of the chance that the material is passive, with ε′ of 1 or more."""
    signed = [i for i in (0, 1, 3) if i < values.shape[-1]]
    chance = log_ndtr(values[..., signed] / spread[..., signed] + _UNPHYSICAL_FROM)
    total = np.maximum(chance, -_UNPHYSICAL_MOST).sum(axis=-1)
    if values.shape[-1] < 4:
        return total
    above_one = (np.exp(values[..., 2]) * np.cos(values[..., 3]) - 1) / spread[..., 2]
    return total + np.maximum(log_ndtr(above_one + _UNPHYSICAL_FROM), -_LOW_MU)


def log_falling(rising: Floats) -> Floats:
    """What a slope of ε′ gains or loses, against a prior with no preferred sign, if it is `rising`
    by so many standard uncertainties."""
    return np.log(2 * (_RISES + (1 - 2 * _RISES) * ndtr(-rising)))


def _trends(frequency: Floats, restless: bool) -> Iterator[Floats]:
    """Legendre polynomials in ln f of mean zero, at the size that a unit slope gives each."""
    # Below the band's top decade the scale turns linear, so that DC does not stretch it.
    place = np.log(frequency + frequency.max() / 10)
    half, most = (
        np.ptp(place) / 2,
        min(len(np.unique(frequency)) - 1, _RESTLESS_TRENDS if restless else _MOST_TRENDS),
    )
    if most < 1:
        return
    basis = np.polynomial.legendre.legvander((place - place.min()) / half - 1, most)
    for degree in range(1, most + 1):
        share = (_RESTLESS_SHARE if restless else min(1.5 * half, 0.6)) ** (degree - 1)
        if share > _LEAST_TREND:
            yield (1.0 if restless else half) * share * (basis[:, degree] - basis[:, degree].mean())


def _no_size(_: float) -> str:
    return "from the readings"
