"""Basis functions across the guide's height, for the sample and the air above it."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from ..arrays import Floats
from ..errors import InputError, require_non_negative
from ..metal_guide import Guide


@dataclass(frozen=True, eq=False)
class Layers:
    """Orthonormal functions wᵢ(y), each within one layer, that expand Ey. The height is 1.

    Their integrals from the layer's wall, vᵢ, expand Ex and Ez, and are orthogonal too.
    `mass` is ∫vᵢ² and `mean` is ∫wᵢ. A layer's tan(kh)/k is then Σ mean²/(1 − k² mass).
    The empty guide's modes are the columns of `cosines`, with the wavenumbers `orders` ≈ nπ.
    """

    mass: Floats
    mean: Floats
    in_sample: Floats
    cosines: Floats
    orders: Floats


def gap_fraction(guide: Guide, gap: float) -> float:
    """The `gap` (m) over the height. Refuses a gap that the guide cannot have."""
    require_non_negative("air gap", gap)
    if guide.height is None:
        raise InputError("An air gap is modelled in rectangular guide only. Leave out --gap.")
    if gap >= guide.height:
        raise InputError("The air gap is as large as the guide's height. Check its unit.")
    return gap / guide.height


@lru_cache(maxsize=64)
def layers(gap: float, in_sample: int, in_gap: int) -> Layers:
    """The basis with these numbers of functions, for a `gap` as a fraction of the height."""
    mass, mean = _unit_layer(in_sample)
    mass, mean = mass * (1 - gap) ** 2, mean * math.sqrt(1 - gap)
    if in_gap:
        gap_mass, gap_mean = _unit_layer(in_gap)
        # At gaps such as 1/4 the two layers share a resonance, where a mode's shape would be 0/0.
        mass = np.append(mass, gap_mass * gap**2 * (1 + 1e-7))
        mean = np.append(mean, gap_mean * math.sqrt(gap))
    zero_mean = np.linalg.svd(mean[None, :])[2][1:].T
    _, inverse_orders, rotation = np.linalg.svd(np.sqrt(mass)[:, None] * zero_mean)
    cosines = np.column_stack((mean, zero_mean @ rotation.T))
    orders = np.append(0.0, 1 / inverse_orders)
    return Layers(mass, mean, np.arange(len(mass)) < in_sample, cosines, orders)


@cache
def _unit_layer(count: int) -> tuple[Floats, Floats]:
    """Even Legendre polynomials about the wall. They crowd toward the singular edge of the gap."""
    degree = 2 * np.arange(count)
    integrals = (np.eye(count) - np.eye(count, k=1)) / np.sqrt(2 * degree + 1)
    vectors, lengths, _ = np.linalg.svd(integrals.T / np.sqrt(2 * degree + 3))
    return lengths**2, np.abs(vectors[0])
