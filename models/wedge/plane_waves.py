"""The part of the field that does not decay at an imaginary wavenumber: a sum of plane waves.

A wave's tilt χ is its angle from the normal of a ray, positive away from the tip. Along that ray it
varies as exp(−γ n r sin χ), and each sector that it crosses adds its width to χ. So every wave,
followed round the tip through its reflections, comes to a ray on which it decays. It ends there.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..arrays import Complexes, Floats
from .fresnel import step_reflection
from .geometry import ANGLE_TOLERANCE
from .sectors import Medium, Sectors

# A wave ends where the radial mesh can follow it: where its rate of decay is this share of the
# slower medium's own, and has a phase within the limit, so that it does not ring.
LEAST_RATE = 0.4
GREATEST_PHASE = math.radians(60)
# An amplitude that is lost to rounding beside the incident wave's.
_NEGLIGIBLE = 1e-17


@dataclass(frozen=True)
class Wave:
    """One plane wave on a ray, for each direction (`source`) that gives rise to it."""

    source: NDArray[np.intp]
    tilt: Complexes
    amplitude: Complexes

    def __getitem__(self, where: NDArray[np.bool_]) -> "Wave":
        return Wave(self.source[where], self.tilt[where], self.amplitude[where])


@dataclass(frozen=True)
class PlaneWaves:
    """For each side of each ray, the waves that end there, arrive and go on, or leave."""

    sectors: Sectors
    sources: int
    ending: list[list[Wave]]
    arriving: list[list[Wave]]
    leaving: list[list[Wave]]


def trace(sectors: Sectors, directions: Floats, gamma: complex, slowest: float) -> PlaneWaves:
    """Follow a wave from each of `directions`. `slowest` is the lesser |n| of the two media."""
    waves = PlaneWaves(sectors, len(directions), *([[] for _ in sectors.sides] for _ in range(3)))
    pending = _incident(sectors, directions)
    while pending:
        side, wave = pending.pop()
        medium = sectors.medium(side)
        rate = gamma * medium.index * np.sin(wave.tilt)
        ends = (abs(rate) >= LEAST_RATE * slowest) & (abs(np.angle(rate)) <= GREATEST_PHASE)
        if ends.any():
            waves.ending[side].append(wave[ends])
        if ends.all():
            continue
        wave = wave[~ends]
        waves.arriving[side].append(wave)
        parts = _split(wave, medium, sectors.medium(side ^ 1))
        for start, part in zip((side, side ^ 1), parts, strict=True):
            part = part[abs(part.amplitude) > _NEGLIGIBLE]
            if part.source.size:
                waves.leaving[start].append(part)
                pending.append(_crossed(sectors, start, part))
    return waves


def reaction(
    waves: PlaneWaves, source: NDArray[np.intp], probe: NDArray[np.intp]
) -> tuple[Complexes, Floats, NDArray[np.bool_]]:
    """∫(v p ∂u/∂n − u p ∂v/∂n) dr, for the source's waves u that go on and the probe's v that end.

    Returns the sum, the sum of its terms' sizes, and where a term has a pole. For two plane waves
    the integral is the tangent of half the angle between them: a pole where they are opposed.
    """
    total, size = np.zeros(source.shape, dtype=complex), np.zeros(source.shape)
    pole = np.zeros(source.shape, dtype=bool)
    for side in waves.sectors.sides:
        if not (waves.ending[side] and (waves.arriving[side] or waves.leaving[side])):
            continue
        medium = waves.sectors.medium(side)
        # A leaving wave is an arriving one of tilt π − χ, which swaps the sine and cosine of χ/2.
        onward = np.array(
            [_spread(wave, waves.sources) for wave in waves.arriving[side]]
            + [_spread(wave, waves.sources)[[0, 2, 1]] for wave in waves.leaving[side]]
        )
        present = np.asarray(onward[:, 0].any(axis=0))[source]
        for wave in waves.ending[side]:
            ending = _spread(wave, waves.sources)
            (pairs,) = np.nonzero(present & (ending[0] != 0)[probe])
            v, sin_v, cos_v = ending[:, probe[pairs]]
            for u, sin_u, cos_u in (each[:, source[pairs]] for each in onward):
                cosine = cos_u * cos_v + sin_u * sin_v
                opposed = abs(cosine) * max(1, abs(medium.index)) < ANGLE_TOLERANCE
                term = u * v * (sin_u * cos_v - cos_u * sin_v) / np.where(opposed, 1, cosine)
                total[pairs] += medium.flux_weight * term
                size[pairs] += abs(medium.flux_weight * term)
                pole[pairs] |= opposed & (u != 0)
    return total, size, pole


def _incident(sectors: Sectors, directions: Floats) -> list[tuple[int, Wave]]:
    """The incident wave on the two sides of the sector that it comes from."""
    width = sectors.air.sector_width
    home = np.minimum(np.rint(directions / width), sectors.air.rays - 1).astype(int)
    arrivals = []
    for sector in np.unique(home).tolist():
        (source,) = np.nonzero(home == sector)
        off_centre = directions[source] - sector * width
        tilt, unit = complex(width - math.pi) / 2, np.ones(source.shape, dtype=complex)
        back = unit if sector else sectors.ground * unit
        arrivals.append((2 * sector, Wave(source, tilt - off_centre, unit)))
        arrivals.append((sectors.opposite(2 * sector), Wave(source, tilt + off_centre, back)))
    return arrivals


def _split(wave: Wave, near: Medium, far: Medium) -> tuple[Wave, Wave]:
    """The reflected and the transmitted wave, by Snell's and Fresnel's laws at complex angles."""
    tilt = wave.tilt
    if near.index != far.index:
        # Past the critical angle, the conjugates choose the branch that a little loss would.
        tilt = np.arcsin(np.conj(near.index / far.index * np.sin(tilt)) + 0j).conj()
    here = near.flux_weight * near.index * np.cos(wave.tilt)
    there = far.flux_weight * far.index * np.cos(tilt)
    return (
        Wave(wave.source, wave.tilt, wave.amplitude * step_reflection(here, there)),
        Wave(wave.source, tilt, wave.amplitude * 2 * here / (here + there)),
    )


def _crossed(sectors: Sectors, side: int, wave: Wave) -> tuple[int, Wave]:
    """Where and how a wave that leaves `side` arrives."""
    opposite = sectors.opposite(side)
    amplitude = wave.amplitude * (sectors.ground if opposite == side else 1)
    return opposite, Wave(wave.source, wave.tilt + sectors.medium(side).sector_width, amplitude)


def _spread(wave: Wave, sources: int) -> Complexes:
    """The amplitude, sin χ/2 and cos χ/2 for every source, with zeros where there is no wave."""
    rows = np.zeros((3, sources), dtype=complex)
    rows[:, wave.source] = wave.amplitude, np.sin(wave.tilt / 2), np.cos(wave.tilt / 2)
    return rows
