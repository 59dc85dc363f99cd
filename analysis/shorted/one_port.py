"""A network analyser's sweeps of shorted samples to a permittivity."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from ...models.arrays import Floats
from .. import uncertainty
from ..fixture import Fixture
from ..options import Options, Uncertainties
from ..records import NetworkSweep
from ..result import Result
from .observations import Loads, Observations, spread_out, trends
from .solution import solve

_SEARCHED_POINTS = 40
_FINEST = 2e-5


def invert_one_port(sweeps: Sequence[NetworkSweep], fixture: Fixture, options: Options) -> Result:
    """The permittivity from `sweeps` whose lengths, offsets and backings are settled."""
    data, few = (
        _observe(sweeps, most, fixture, options.uncertainties) for most in (None, _SEARCHED_POINTS)
    )
    result = solve("one-port", data, few, fixture, options)
    return replace(
        result, warnings=(*_passivity_warnings(sweeps, options.uncertainties), *result.warnings)
    )


def _observe(
    sweeps: Sequence[NetworkSweep], most: int | None, fixture: Fixture, given: Uncertainties
) -> Observations:
    """At `most` so many points of each sweep.

    Half the variance of the calibration is common to all the points, and a tilt and a bow across
    the band are as large again. The other half ripples, so that neighbouring points share it, and
    each one's part grows with their number.
    """
    chosen = [spread_out(len(sweep.frequency), most or len(sweep.frequency)) for sweep in sweeps]
    loads = _loads(sweeps, chosen)
    counts = [len(rows) for rows in chosen]
    each = [_u_s(sweep, given)[:, rows] for sweep, rows in zip(sweeps, chosen, strict=True)]
    calibration = np.hstack(each) / math.sqrt(2)
    noise = np.repeat([max(_trace_noise(sweep), _FINEST) for sweep in sweeps], counts)
    sharing = np.repeat(np.maximum(np.divide(counts, uncertainty.INDEPENDENT_POINTS), 1), counts)
    per_radian = 1 / np.maximum(loads.magnitude, np.hypot(calibration[1], noise))

    def rows(errors: Floats) -> Floats:
        """From errors along and across S11 to those of β, the magnitude and the phase."""
        return np.concatenate((np.zeros(len(loads)), errors[0], errors[1] * per_radian))

    def own(errors: Floats) -> sparse.csr_array:
        return sparse.csr_array(sparse.diags_array(rows(errors)))

    independence = (noise**2 + calibration**2) / (noise**2 + sharing * calibration**2)
    degree = min(len(np.unique(loads.frequency)) - 1, 2)
    shapes = [np.ones(len(loads)), *(trends(loads.frequency, degree).T if degree else ())]
    slow = [rows(shape * calibration * part) for shape in shapes for part in np.eye(2)[..., None]]
    conductivity = fixture.conductivity if fixture.guide.width else None
    stated = given.s is None and any(sweep.u_s is not None for sweep in sweeps)
    return Observations(
        loads=loads,
        own={
            "noise": own(np.stack((noise, noise))),
            "calibration": own(calibration * np.sqrt(sharing)),
        },
        common={"calibration": np.column_stack(slow)},
        independence=np.concatenate((np.zeros(len(loads)), *independence)),
        conductivity=conductivity or math.inf,
        u_walls=uncertainty.u_walls(given, fixture),
        assumed={
            "noise": "from the trace",
            "calibration": "from the file" if stated else f"{uncertainty.u_s(given):g} in S11",
        },
    )


def _loads(sweeps: Sequence[NetworkSweep], chosen: list[Floats]) -> Loads:
    pairs, counts = list(zip(sweeps, chosen, strict=True)), [len(rows) for rows in chosen]
    frequency = np.concatenate([sweep.frequency[rows] for sweep, rows in pairs])
    reflection = np.concatenate([sweep.s[rows, 0, 0] for sweep, rows in pairs])
    length = np.repeat([sweep.length or 0.0 for sweep in sweeps], counts)
    return Loads(
        sample=np.repeat(np.array([sweep.sample for sweep in sweeps], object), counts),
        # Files name measurements, not samples, so one length is taken to mean one piece.
        piece=np.unique(length, return_inverse=True)[1],
        tuning=np.arange(len(frequency)),
        nominal=frequency,
        frequency=frequency,
        retune=np.zeros(len(frequency), bool),
        length=length,
        backing=np.repeat([sweep.backing for sweep in sweeps], counts),
        offset=np.repeat([(sweep.offsets or (0.0,))[0] for sweep in sweeps], counts),
        magnitude=abs(reflection),
        known=np.ones(len(frequency), bool),
        at_probe=abs(reflection),
        phase=np.angle(reflection),
        phase_constant=np.full(len(frequency), np.nan),
    )


def _u_s(sweep: NetworkSweep, given: Uncertainties) -> Floats:
    """The uncertainty along S11, and across it."""
    if given.s is not None or sweep.u_s is None:
        return np.full((2, len(sweep.frequency)), uncertainty.u_s(given))
    either = sweep.u_s[:, 0, 0]
    along = either if sweep.u_magnitude is None else sweep.u_magnitude[:, 0, 0]
    return np.stack((along, np.sqrt(np.maximum(2 * either**2 - along**2, 0))))


def _trace_noise(sweep: NetworkSweep) -> float:
    """Of each part of S11, from the fourth differences of its size, in which a trend cancels."""
    if len(sweep.frequency) < 50:
        return 0.0
    size = abs(sweep.s[np.argsort(sweep.frequency), 0, 0])
    return float(np.median(abs(np.diff(size, 4)))) / (0.6745 * math.sqrt(70))


def _passivity_warnings(sweeps: Sequence[NetworkSweep], given: Uncertainties) -> Iterator[str]:
    for sweep in sweeps:
        size = abs(sweep.s[:, 0, 0])
        if (
            np.mean(size > 1 + 3 * np.hypot(_u_s(sweep, given)[0], _trace_noise(sweep)) + _FINEST)
            > 0.02
        ):
            yield (
                f"{sweep.sample!r} is not passive: |S11| reaches {size.max():.3f}. "
                "Check the analyser's calibration."
            )
