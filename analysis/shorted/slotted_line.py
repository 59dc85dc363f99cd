"""Slotted-line readings to a permittivity."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from ...models.arrays import Floats
from ...models.errors import InputError
from ..fixture import Fixture
from ..options import Options
from ..records import HandReadings, Scan
from ..result import Result
from ..standing_wave import Line, Wave, read_waves
from ..standing_wave.hand import U_DETECTOR
from ..uncertainty import stated_or, u_walls
from .diagnosis import short_stayed, with_fixed_short
from .observations import Loads, Observations, first_of_each, spread_out
from .solution import solve
from .tuning import retuned

# No reading of β (relative), magnitude or phase is believed beyond this, as the model of the
# walls is only of first order.
_FINEST = (2e-5, 2e-5, 5e-5)
_SEARCHED_FREQUENCIES = 12
_SHORT_STAYED = (
    "With this mount the reference short stands at the sample's back face, but the readings fit "
    "only if it stood behind the backing, and that was assumed. Check that it did."
)


def invert_slotted_line(
    loads: Sequence[Scan | HandReadings], fixture: Fixture, options: Options
) -> Result:
    """The permittivity from probe scans or hand readings, each with its reference short."""
    _check(loads)
    line = Line(fixture, options.uncertainties)
    all_waves = read_waves(loads, line)
    waves = [wave for wave in all_waves if len(wave.loads) > 1]
    data, tuning_warnings = retuned(observe(waves, *_walls(all_waves, line), line), line)
    if stayed := short_stayed(_few(data), fixture, options):
        data, tuning_warnings = with_fixed_short(data), (*tuning_warnings, _SHORT_STAYED)
    result = solve("slotted-line", data, _few(data), fixture, options)
    reflections = tuple(each for wave in all_waves for each in wave.reflections())
    bounded = any(wave.bounded and np.isfinite(wave.magnitude).any() for wave in waves)
    warnings = (
        *tuning_warnings,
        *_loss_warnings(data.has_loss, bounded),
        *result.warnings,
        *_load_warnings(all_waves),
    )
    if fixture.conductivity is None and data.conductivity < math.inf:
        note = f"The reference short gives walls of {data.conductivity:.3g} S/m."
        walls = float(data.conductivity)
        result = replace(result, measured_conductivity=walls, notes=(*result.notes, note))
    loss = "upper-bound" if bounded else result.loss
    return replace(
        result, reflections=reflections, warnings=warnings, loss=loss, short_stayed=bool(stayed)
    )


def observe(waves: list[Wave], conductivity: float, u_walls: float, line: Line) -> Observations:
    """The `waves` as one set of observations, for walls of this `conductivity` (S/m)."""
    loads = _loads(waves)
    counts = [len(wave.phase) for wave in waves]
    # Each wave's rows are its β, magnitudes and phases; every load takes a copy of the first.
    first = np.repeat(np.cumsum([0] + [1 + 2 * count for count in counts[:-1]]), counts)
    within = first + 1 + np.concatenate([np.arange(count) for count in counts])
    rows = np.concatenate((first, within, within + np.repeat(counts, counts)))

    def gathered(kind: str, source: str) -> list[Floats]:
        found = [getattr(wave, kind).get(source) for wave in waves]
        width = max(0 if errors is None else errors.shape[1] for errors in found) * (
            kind == "common"
        )
        return [
            np.zeros((1 + 2 * n, width)) if errors is None else errors
            for errors, n in zip(found, counts, strict=True)
        ]

    own = {
        source: sparse.csr_array(
            sparse.block_diag([sparse.coo_array(x) for x in gathered("own", source)])
        )[rows]
        for source in dict.fromkeys(source for wave in waves for source in wave.own)
    }
    finest = np.concatenate((_FINEST[0] * loads.phase_constant, np.repeat(_FINEST[1:], len(loads))))
    shortfall = np.sqrt(np.maximum(finest**2 - own["noise"].power(2).sum(axis=1), finest**2 / 100))
    own["noise"] = sparse.csr_array(sparse.hstack((own["noise"], sparse.diags_array(shortfall))))
    common = {
        source: np.vstack(gathered("common", source))[rows]
        for source in dict.fromkeys(source for wave in waves for source in wave.common)
    }
    law = stated_or(line.given.detector, U_DETECTOR)
    scanned = any(wave.patterns[0] for wave in waves)
    return Observations(
        loads=loads,
        own=own,
        common={source: errors for source, errors in common.items() if errors.any()},
        independence=np.concatenate(
            (first_of_each(loads.tuning), loads.known, np.ones(len(loads)))
        ),
        conductivity=conductivity,
        u_walls=u_walls,
        assumed={
            "noise": "from the residuals" if scanned else "hand readings",
            "detector": "law, offset and probe as fitted",
            "detector law": f"{law:g} on a square law",
        },
    )


def _loads(waves: list[Wave]) -> Loads:
    loads = [load for wave in waves for load in wave.loads[1:]]
    counts = [len(wave.phase) for wave in waves]
    pieces = {key: i for i, key in enumerate(dict.fromkeys((x.sample, x.length) for x in loads))}
    magnitude = np.concatenate([wave.magnitude for wave in waves])
    frequency = np.repeat([wave.frequency for wave in waves], counts)
    return Loads(
        sample=np.array([load.sample for load in loads], object),
        piece=np.array([pieces[load.sample, load.length] for load in loads]),
        tuning=np.repeat(np.arange(len(waves)), counts),
        nominal=frequency,
        frequency=frequency,
        retune=np.zeros(len(loads), bool),
        length=np.array([load.length for load in loads]),
        backing=np.array([load.backing for load in loads]),
        offset=np.zeros(len(loads)),
        magnitude=np.nan_to_num(magnitude, nan=1.0),
        known=np.isfinite(magnitude),
        at_probe=np.concatenate([wave.at_probe[1:] for wave in waves]),
        phase=np.concatenate([wave.phase for wave in waves]),
        phase_constant=np.repeat([wave.phase_constant for wave in waves], counts),
    )


def _check(readings: Sequence[Scan | HandReadings]) -> None:
    samples = [each.load for each in readings if not each.load.is_reference]
    if not samples:
        raise InputError("There is only the reference short. Add a sample's readings.")
    for load in samples:
        if load.length is None:
            raise InputError(f"{load} has no length. Give it in a column such as length_mm.")


def _walls(waves: list[Wave], line: Line) -> tuple[float, float]:
    """The conductivity to use, and the uncertainty of its logarithm."""
    if line.lossless:
        return math.inf, 0.0
    if told := [wave.walls for wave in waves if wave.walls]:
        conductivity, u = np.transpose(told)
        return math.exp(np.log(conductivity).mean()), float(u.mean()) * (u.mean() > 1e-6)
    if line.fixture.conductivity is None:
        raise InputError(
            "Measured walls need the reference short's VSWR or the width of its minima. "
            "Add that, or name a metal with --walls."
        )
    return line.conductivity, u_walls(line.given, line.fixture)


def _few(data: Observations) -> Observations:
    """Enough frequencies of every sample to search on."""
    loads = data.loads
    wanted = np.zeros(len(loads), bool)
    for rows in loads.series():
        wanted[rows[spread_out(len(rows), _SEARCHED_FREQUENCIES)]] = True
    return data if wanted.all() else data.only(wanted)


def _loss_warnings(has_loss: bool, bounded: bool) -> Iterator[str]:
    if not has_loss:
        yield (
            "tan δ is unknown, as only the minima were read, and ε′ assumes that it is small. "
            "Add each load's VSWR or the width of its minima."
        )
    if bounded:
        yield (
            "tan δ is an upper bound: the reference short has no VSWR, so the line's loss is left "
            "in it. Add the short's VSWR, or give --line-length."
        )


def _load_warnings(waves: list[Wave]) -> Iterator[str]:
    """The first of each kind, which ends in the same remedy."""
    kinds = defaultdict(list)
    for text in (text for wave in waves for texts in wave.warnings for text in texts):
        kinds[text.rpartition(". ")[2]].append(text)
    for first, *more in kinds.values():
        yield first + f" The like holds for {len(more)} more of the loads." * bool(more)
