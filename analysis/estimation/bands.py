"""Starts for terms in bands far apart, where a material that suits one says little of the next."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from ...models.arrays import Floats
from .branches import find_modes, material_of
from .laws import Constant, Law
from .terms import Starts, Term

# Bands are far apart once the next begins at this many times the frequency where one ends.
_APART = 1.2
# About so many ways of taking a branch from each band are tried.
_MOST_STARTS = 150


def starts_across_bands(
    terms: Sequence[Term], law: Law, lowest: float, highest: float
) -> list[Starts]:
    """Each band's own branches, joined in every way. There are none for a single band."""
    if len(bands := _bands(terms)) < 2:
        return []
    alone = Constant(len(law.knobs) > 1, "mu" in law.knobs)
    most, frequencies, branches = round(_MOST_STARTS ** (1 / len(bands))), [], []
    for band in bands:
        if modes := find_modes(band, alone, lowest, highest, None)[:most]:
            frequency, values = material_of(modes[0].model, np.array([x.unknowns for x in modes]))
            frequency, first = np.unique(frequency, return_index=True)
            frequencies.append(frequency)
            branches.append(values[..., first])
    if not branches:
        return []
    joined: Floats = np.array([np.hstack(choice) for choice in product(*branches)])
    joined = np.pad(joined, ((0, 0), (0, 4 - joined.shape[1]), (0, 0)))
    eps, mu = (np.exp(joined[:, i] - 1j * joined[:, i + 1]) for i in (0, 2))
    return [Starts(eps, mu, np.concatenate(frequencies))]


def _bands(terms: Sequence[Term]) -> list[list[Term]]:
    bands: list[list[Term]] = []
    end = 0.0
    for term in sorted(terms, key=lambda term: term.rows.frequency.min()):
        if term.rows.frequency.min() > _APART * end:
            bands.append([])
        bands[-1].append(term)
        end = max(end, term.rows.frequency.max())
    return bands
