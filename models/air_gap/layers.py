"""Basis functions across the guide's height, for the sample and the air above it."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from ..arrays import Floats
from ..errors import InputError, require_non_negative
from ..metal_guide import Guide

# In units of the height: the fastest decay worth resolving, and a gap that changes no digit.
_FINEST = 3000.0
_NO_GAP = 1e-14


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
        raise InputError("An air gap is modelled in rectangular guide only. Leave out `gap`.")
    if gap >= guide.height:
        raise InputError("The air gap is as large as the guide's height. Check its unit.")
    return gap / guide.height


def layers(gap: float, phase: float, resolution: float) -> Layers:
    """The basis for a `gap`, as a fraction of the height, and `phase` radians across it."""
    waves = phase / math.pi
    return _layers(gap, math.ceil(waves * (1 - gap) + 1.5), math.ceil(waves * gap), resolution)


@lru_cache(maxsize=64)
def _layers(gap: float, sample_modes: int, gap_modes: int, resolution: float) -> Layers:
    # The field is singular at the gap's edge, so both layers need detail finer than the gap.
    finest = min(10 * resolution**2 / max(gap, _NO_GAP), _FINEST * resolution)
    mass, mean = _graded_layer(sample_modes, 2 + math.ceil(5 * resolution), finest)
    mass, mean = mass * (1 - gap) ** 2, mean * math.sqrt(1 - gap)
    in_sample = len(mass)
    if gap > _NO_GAP:
        # Finer detail than the sample's side can match would add nothing.
        count = min(math.sqrt(gap / math.sqrt(mass.min())), gap_modes + 6 * resolution)
        gap_mass, gap_mean = _polynomial_layer(math.ceil(count))
        # At gaps such as 1/4 the two layers share a resonance, where a mode's shape would be 0/0.
        mass = np.append(mass, gap_mass * gap**2 * (1 + 1e-7))
        mean = np.append(mean, gap_mean * math.sqrt(gap))
    zero_mean = np.linalg.svd(mean[None, :])[2][1:].T
    _, inverse_orders, rotation = np.linalg.svd(np.sqrt(mass)[:, None] * zero_mean)
    cosines = np.column_stack((mean, zero_mean @ rotation.T))
    orders = np.append(0.0, 1 / inverse_orders)
    return Layers(mass, mean, np.arange(len(mass)) < in_sample, cosines, orders)


def _graded_layer(modes: int, extra: int, finest: float) -> tuple[Floats, Floats]:
    """A layer's lowest `modes`, and `extra` mixtures of the rest that decay from its open side."""
    mass, mean = _polynomial_layer(max(128, 2 * modes + extra))
    slowest = (modes + 0.5) * math.pi
    decays = np.append(0, np.geomspace(slowest, max(finest, slowest * 1.5**extra), extra - 1))
    mixtures = np.linalg.qr(mean[modes:, None] / (1 + mass[modes:, None] * decays**2))[0]
    _, lengths, rotation = np.linalg.svd(
        np.sqrt(mass[modes:, None]) * mixtures, full_matrices=False
    )
    means = np.abs(rotation @ mixtures.T @ mean[modes:])
    return np.append(mass[:modes], lengths**2), np.append(mean[:modes], means)


@cache
def _polynomial_layer(count: int) -> tuple[Floats, Floats]:
    """`mass` and `mean` of a unit layer, from the even Legendre polynomials about its wall."""
    degree = 2 * np.arange(count)
    integrals = (np.eye(count) - np.eye(count, k=1)) / np.sqrt(2 * degree + 1)
    vectors, lengths, _ = np.linalg.svd(integrals.T / np.sqrt(2 * degree + 3))
    return lengths**2, np.abs(vectors[0])
