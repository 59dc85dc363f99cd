"""What the empty holder's sweep tells: its length, width and loss, or the analyser's response."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ....models.arrays import Complexes, Floats
from ....models.errors import InputError
from ....models.metal_guide import Guide
from ... import uncertainty
from ...estimation.terms import spread_out
from ...fixture import Fixture
from ...options import Options
from ...records import NetworkSweep
from ..slab import Slab

_MAX_TRIALS = 8000
_SEARCH_WAVELENGTHS = 150
# The most reflection, and the least transmission and coherence of its phase, of an empty line:
# as a fair calibration shows it, and as the poorest one does.
_CALIBRATED, _ROUGHLY = (0.04, 0.85, 0.99), (0.1, 0.7, 0.95)
# Even an analyser with no calibration shows less reflection than this, and more transmission.
_RAW = (0.3, 0.01)
# What the cables' phase adds to the holder's length (rad), and the tracking to its loss (Np).
_CABLES, _TRACKING = 0.012, 0.0025
# So many standard uncertainties from its stated value, a figure is taken as measured.
_CONTRADICTED = 3.0


@dataclass(frozen=True)
class EmptyLine:
    """The holder's electrical `length` (m) and its loss beyond the walls' (Np).

    `fixture` and `options` have the width and the walls that it shows.
    """

    length: float
    u_length: float
    attenuation: float
    u_attenuation: float
    fixture: Fixture
    options: Options


@dataclass(frozen=True, eq=False)
class RawResponse:
    """The transmission `through` an empty holder and an analyser that was not calibrated to it,
    and the `match` of their ports."""

    frequency: Floats
    through: Complexes
    match: float

    def at(self, frequency: Floats) -> Complexes:
        if len(frequency) != len(self.frequency) or not np.allclose(
            frequency, self.frequency, rtol=1e-6
        ):
            raise InputError(
                "The empty holder's sweep is not calibrated, so the sample's must be divided by "
                "it. Save both at the same frequencies."
            )
        return self.through


def measure_holder(
    empty: NetworkSweep, fixture: Fixture, options: Options, nominal: float
) -> EmptyLine | RawResponse:
    """From the `empty` holder. Of lengths that fit alike, it has the one nearest `nominal`."""
    order = np.argsort(empty.frequency, kind="stable")
    frequency, s = empty.frequency[order], empty.s[order]
    both = np.stack((s[:, 1, 0], s[:, 0, 1]))
    through = both.sum(axis=0) / max(both.any(axis=1).sum(), 1)
    beta = np.imag(Slab.of(fixture).gamma_air(frequency))
    reach = _SEARCH_WAVELENGTHS * math.tau / beta.max()
    length, coherence = fit_delay(through.conj(), beta, nominal, reach)
    reflection, size = np.median(abs(s[:, [0, 1], [0, 1]]).max(axis=1)), np.median(abs(through))
    most, least, steadiest = _ROUGHLY if options.magnetic else _CALIBRATED
    matched = reflection < most and size > least
    if matched and coherence > steadiest:
        if length * beta.max() < -math.pi:
            # A negative delay is the opposite time convention, which is tried for each sample too.
            length, through = -length, through.conj()
        return _line(frequency, through, length, fixture, options)
    # A line that is matched and does not lose, but has another phase, is another guide.
    other_guide = matched and abs(size - 1) < 0.02 and s[:, [0, 1], [0, 1]].any()
    if reflection > _RAW[0] or size < _RAW[1] or other_guide:
        raise InputError(
            f"{empty.sample!r} does not look like an empty length of {fixture.guide.name}. "
            "Check the file given as `empty_holder`, and `guide`."
        )
    forward = both[0] if both[0].any() else both[1]
    return RawResponse(frequency, forward, float(reflection / min(size, 1)) or _ROUGHLY[0])


def fit_delay(phasor: Complexes, beta: Floats, near: float, reach: float) -> tuple[float, float]:
    """The length x within `reach` of `near` for which `phasor` best follows exp(jβx).

    Also returns the coherence, which is 1 for a perfect fit. A narrow or coarse sweep fits many
    lengths alike, and then the one nearest `near` is taken.
    """
    if not phasor.any():
        return near, 0.0
    some = spread_out(len(beta), 128)
    steps = min(math.ceil(reach * beta.max() / 0.5), _MAX_TRIALS // 2)
    trials = near + np.arange(-steps, steps + 1) * 0.5 / beta.max()
    height = np.pad(_coherence(phasor[some], beta[some], trials), 1, constant_values=-2)
    peaks = trials[(height[1:-1] >= height[:-2]) & (height[1:-1] >= height[2:])]
    peaks = _refined(phasor[some], beta[some], peaks)
    misfit = 1 - _coherence(phasor[some], beta[some], peaks)
    alike = peaks[misfit <= 2 * max(misfit.min(), 0) + 0.005]
    best = _refined(phasor, beta, alike[[np.argmin(abs(alike - near))]])
    return float(best[0]), float(_coherence(phasor, beta, best)[0])


def _line(
    frequency: Floats, through: Complexes, length: float, fixture: Fixture, options: Options
) -> EmptyLine:
    def rest() -> Complexes:
        return np.log(through * np.exp(Slab.of(fixture).gamma_air(frequency) * length) + 1e-300)

    guide, given = fixture.guide, options.uncertainties
    beta = np.imag(guide.gamma(frequency))
    looks = uncertainty.INDEPENDENT_POINTS
    walls = float(np.mean(np.real(Slab.of(fixture).gamma_air(frequency)))) * length
    if walls > 0 and fixture.conductivity:
        # The walls' loss goes as the inverse root of their conductivity.
        loss = -np.real(rest())
        excess, u = float(loss.mean()), math.hypot(loss.std(), _TRACKING)
        more, u = _combined(
            max(excess, 0) / walls, u / walls, uncertainty.u_walls(given, fixture) / 2
        )
        fixture = replace(fixture, walls=fixture.conductivity / (1 + more) ** 2)
        given = replace(given, walls=2 * u / (1 + more))
    if guide.width and guide.height and len(np.unique(frequency)) > looks and length > guide.width:
        # A narrower guide delays the bottom of the band less, which no length can mimic.
        slopes = np.column_stack((beta, guide.cutoff_wavenumber**2 * length / guide.width / beta))
        solved = np.linalg.lstsq(slopes, -np.imag(rest()))[0]
        scatter = np.mean((slopes @ solved + np.imag(rest())) ** 2) * len(beta) / looks
        u = math.sqrt(scatter * np.linalg.inv(slopes.T @ slopes)[1, 1])
        u = math.hypot(u, guide.width * _CABLES / (2 * length * beta.max()))
        wider, u = _combined(solved[1], u, uncertainty.u_guide(given, fixture))
        fixture = replace(fixture, guide=Guide(guide.width + wider, guide.height))
        given = replace(given, guide=u)
    beta = np.imag(Slab.of(fixture).gamma_air(frequency))
    length = float(_refined(through.conj(), beta, np.array([length]))[0])
    left = rest()
    u_length = math.sqrt(np.sum(np.imag(left) ** 2) / np.sum(beta**2))
    loss, options = np.real(left), replace(options, uncertainties=given)
    u_loss = float(loss.std()) / math.sqrt(looks)
    return EmptyLine(length, u_length, -float(loss.mean()), u_loss, fixture, options)


def _combined(measured: float, u: float, prior: float) -> tuple[float, float]:
    """An error that was `measured` to within `u`, and expected to be within `prior` of zero."""
    if prior and abs(measured) > _CONTRADICTED * math.hypot(u, prior):
        return float(measured), u
    share = prior**2 / (prior**2 + u**2)
    return float(share * measured), u * math.sqrt(share)


def _coherence(phasor: Complexes, beta: Floats, lengths: Floats) -> Floats:
    aligned = np.cos(np.angle(phasor) - np.outer(lengths, beta)) @ abs(phasor)
    return aligned / max(abs(phasor).sum(), 1e-300)


def _refined(phasor: Complexes, beta: Floats, lengths: Floats) -> Floats:
    weight = abs(phasor) * beta
    for _ in range(3):
        slope = np.sin(np.angle(phasor) - np.outer(lengths, beta)) @ weight
        lengths = lengths + slope / max(weight @ beta, 1e-300)
    return lengths
