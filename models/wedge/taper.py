"""The wedge angle that gives the least echo."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from ..arrays import Floats
from ..errors import InputError, require_positive
from ..material import Material
from .methods import coarse_diffraction, diffraction
from .opaque import conducting_wedge
from .result import Diffraction

_ANGLE_RESOLUTION = math.radians(0.001)
# The answer is checked on directions this much closer, and a peak this much higher is reported.
_FINER, _HIDDEN_PEAK_DB = 4, 1.0

# Takes a wedge angle and directions, and gives each solution with the frequency that it is for.
_Solutions = list[tuple[float, Diffraction]]
_Solve = Callable[[float, Floats, Floats], _Solutions]


@dataclass(frozen=True)
class TaperDesign:
    """The taper whose strongest echo, over some directions and frequencies, is the weakest.

    Angles are in radians and echo widths in dB over 1 m. An echo width is None where there is no
    echo, and a metal figure is also None where a reflection boundary lies on a stated direction.

    Attributes:
        angle: The best wedge angle.
        echo_width_db: Its strongest echo, which is at `frequency`, `incidence` and `observation`.
        metal_echo_width_db: The strongest echo of a metal wedge of that angle.
        metal_angle: The best angle for a metal wedge.
        metal_least_echo_width_db: Its strongest echo.
    """

    angle: float
    echo_width_db: float | None
    frequency: float
    incidence: float
    observation: float
    metal_echo_width_db: float | None
    metal_angle: float | None
    metal_least_echo_width_db: float | None
    warnings: tuple[str, ...]


@dataclass(frozen=True, order=True)
class _Echo:
    width: float  # m; infinite on a reflection boundary
    frequency: float
    incidence: float
    observation: float

    @property
    def db(self) -> float | None:
        return 10 * math.log10(self.width) if 0 < self.width < math.inf else None


def design_taper(
    material: Material | Callable[[float], Material],
    angles: ArrayLike,
    incidence: ArrayLike,
    observation: ArrayLike | None = None,
    *,
    frequency: ArrayLike,
    polarization: str = "hard",
) -> TaperDesign:
    """Try each of the wedge `angles` by the full-wave method, and refine beside the best.

    Every combination of `frequency` (Hz), `incidence` and `observation` (radians; backscatter by
    default) counts. A dispersive `material` is a function of the frequency.
    """
    require_positive("frequency", frequency)
    tried, sources = np.unique(np.asarray(angles, float)), np.unique(np.asarray(incidence, float))
    probes = None if observation is None else np.unique(np.asarray(observation, float))
    frequencies = np.unique(np.asarray(frequency, float)).tolist()
    if len(tried) < 2:
        raise InputError("To find the least echo, give a range of wedge angles to choose from.")
    if not (frequencies and sources.size and (probes is None or probes.size)):
        raise InputError("To find the least echo, give at least one frequency and direction.")
    # Echo width falls with frequency, so only the lowest counts for each state of the material.
    lowest = {(material(f) if callable(material) else material): f for f in reversed(frequencies)}

    def exact(angle: float, sources: Floats, probes: Floats) -> _Solutions:
        geometry = (angle, sources, probes)
        return [
            (f, diffraction(m, *geometry, polarization=polarization)) for m, f in lowest.items()
        ]

    def coarse(angle: float, sources: Floats, probes: Floats) -> _Solutions:
        geometry = (angle, sources, probes)
        return [(f, coarse_diffraction(m, *geometry, polarization)) for m, f in lowest.items()]

    def metal(angle: float, sources: Floats, probes: Floats) -> _Solutions:
        found = conducting_wedge(angle, sources, probes, polarization=polarization)
        return [(frequencies[0], found)]

    echo_at, metal_echo_at = (
        cache(partial(_strongest, solve, sources, probes)) for solve in (coarse, metal)
    )
    metal_angle, angle = _least(metal_echo_at, tried), _least(echo_at, tried)
    if angle is None:
        raise InputError(
            "At every one of these wedge angles a mirror reflection reaches the observer, so the "
            "echo has no bound. Leave out those directions, or try other angles."
        )
    echo = _strongest(exact, sources, probes, angle)
    between = _strongest(coarse, _finer(sources), None if probes is None else _finer(probes), angle)
    return TaperDesign(
        angle,
        echo.db,
        echo.frequency,
        echo.incidence,
        echo.observation,
        metal_echo_at(angle).db,
        metal_angle,
        None if metal_angle is None else metal_echo_at(metal_angle).db,
        _warnings(angle, tried, echo, between),
    )


def _strongest(solve: _Solve, sources: Floats, probes: Floats | None, angle: float) -> _Echo:
    pairs = (sources, sources) if probes is None else np.meshgrid(sources, probes)
    incidence, observation = (each.ravel() for each in pairs)
    echoes = []
    for frequency, result in solve(angle, incidence, observation):
        width = 10 ** (result.echo_width_db(frequency).filled(-np.inf) / 10)
        width[np.ma.getmaskarray(result.d)] = np.inf
        at = np.argmax(width)
        echoes.append(
            _Echo(float(width[at]), frequency, float(incidence[at]), float(observation[at]))
        )
    return max(echoes)


def _least(echo_at: Callable[[float], _Echo], angles: Floats) -> float | None:
    def width(angle: float) -> float:
        return echo_at(float(angle)).width

    best = int(np.argmin([width(angle) for angle in angles]))
    angle = float(angles[best])
    if width(angle) == math.inf:
        return None
    inward = {0: _ANGLE_RESOLUTION, len(angles) - 1: -_ANGLE_RESOLUTION}.get(best)
    if inward and width(angle + inward) >= width(angle):
        return angle
    found = minimize_scalar(
        lambda x: math.atan2(width(x), width(angle)),  # finite on a reflection boundary too
        bounds=(angles[max(best - 1, 0)], angles[min(best + 1, len(angles) - 1)]),
        options={"xatol": _ANGLE_RESOLUTION},
    )
    return min(angle, float(found.x), key=width)


def _finer(directions: Floats) -> Floats:
    steps = np.arange(_FINER * (len(directions) - 1) + 1) / _FINER
    return np.interp(steps, np.arange(len(directions)), directions)


def _warnings(angle: float, tried: Floats, echo: _Echo, between: _Echo) -> tuple[str, ...]:
    warnings = []
    if angle == tried[0]:
        warnings.append(
            "The least echo is at the thinnest wedge tried. A thinner one may echo less still, so "
            "the length that the taper may have decides."
        )
    if angle == tried[-1]:
        warnings.append("The least echo is at the widest wedge tried. Try wider ones too.")
    if between.width > echo.width * 10 ** (_HIDDEN_PEAK_DB / 10):
        warnings.append(
            "Between the stated directions this wedge has a stronger echo, near an incidence of "
            f"{math.degrees(between.incidence):.4g}°, where a reflection may reach the observer. "
            "If those directions matter too, state them in finer steps or try other wedge angles."
        )
    return tuple(warnings)
