"""What may be wrong with the set-up when no constant material fits, and how to decide a tie."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...models.errors import InputError
from ..fixture import Fixture
from ..options import Options
from ..quantities import format_frequency, format_length
from ..standing_wave.line import other_scale
from ..uncertainty import u_length
from .branches import Search, fitting
from .deciding import best_decider
from .fit import Fits
from .model import EPS, Hypothesis, Model
from .observations import Observations

_BETTER = 10.0


@dataclass(frozen=True, eq=False)
class Doubt:
    """Another set-up under which the readings give better `fits`, and the `warning` naming it."""

    warning: str
    fits: Fits


def doubt_of_set_up(search: Search, options: Options, nothing_fits: bool) -> Doubt | None:
    """Another set-up that fits better. Refuses a range that leaves out the answer."""
    if fitting(search.constant):
        return None
    if search.cell.slow:
        # The gap's full-wave model is too slow for so many searches, and a hint needs less.
        gapless = replace(search.model.fixture, gap=0.0)
        if fitting(search.nearly_constant):
            return None
        search = Search(
            Model(search.model.data, gapless, search.model.given, Hypothesis()), options.eps_max
        )
    model = search.model
    for change, data, fixture in _other_set_ups(model.data, model.fixture):
        other = Search(Model(data, fixture, model.given, Hypothesis()), options.eps_max)
        if better := _better(other, search):
            outcome = f"with that, {_describe(better)} fits the readings, and far better."
            return Doubt(f"{change}: {outcome}", better)
    top = min(max(10 * options.eps_max, 1000), (1000 / search.cell.radians.max()) ** 2)
    if top < 1.1 * options.eps_max:
        return None
    if (better := _better(Search(model, top), search)) and better.eps[0] > options.eps_max:
        remedy = f"{_describe(better)} does. Raise --eps-max above that."
        # One of the many branches up there may fit two loads by chance.
        if nothing_fits or (not fitting(search.nearly_constant) and len(model.data.loads) > 2):
            raise InputError(
                f"No constant ε′ up to {options.eps_max:g} fits the readings, but {remedy}"
            )
        return Doubt(
            f"No ε′ up to {options.eps_max:g} fits the readings as well as {remedy}", better
        )
    return None


def with_fixed_short(data: Observations) -> Observations:
    """The same readings of inserts, if their backing moved them forward and not the short back."""
    return replace(data, loads=replace(data.loads, offset=-data.loads.backing))


def short_stayed(data: Observations, fixture: Fixture, options: Options) -> bool:
    """Whether the readings of backed inserts fit only `with_fixed_short`."""
    if fixture.mount != "insert" or not data.loads.backing.any():
        return False
    given, other = (
        Search(Model(each, fixture, options.uncertainties, Hypothesis()), options.eps_max)
        for each in (data, with_fixed_short(data))
    )
    return not fitting(given.constant) and _better(other, given) is not None


def tie_warning(fits: Fits, options: Options) -> str:
    """That several branches fit, and which further length or frequency would decide."""
    loads, guide = fits.model.data.loads, fits.model.fixture.guide
    shown = ", ".join(f"{eps:.4g}" for eps in np.sort(fits.eps)[:8]) + ", …" * (len(fits) > 8)
    eps = fits.eps * (1 - 1j * fits.tan_delta)
    length, frequency = float(loads.length.max()), float(np.median(loads.frequency))
    step = 10 ** math.floor(math.log10(length / 30))
    lengths = np.unique(np.round(np.linspace(0.1, 1.5, 141) * length / step)) * step
    u_known = u_length(options.uncertainties, length) / length
    u_new = math.hypot(u_known, float(np.median(fits.spread[:, EPS])) / 2)
    by_length = best_decider(guide, eps, lengths, frequency, min(u_new, 0.1))
    low, high = (
        (1.25, 1.89) * np.array(guide.cutoff_frequency)
        if guide.width
        else (frequency / 2, 1.5 * frequency)
    )
    step = 10 ** math.floor(math.log10((high - low) / 20))
    frequencies = np.arange(math.ceil(low / step), high / step) * step
    by_frequency = best_decider(guide, eps, length, frequencies, 0.1 * u_known)
    remedies = [
        (by_length.separation, f"a further sample of length {format_length(by_length.length)}"),
        (
            by_frequency.separation,
            f"this sample at the frequency {format_frequency(by_frequency.frequency)}",
        ),
    ]
    remedies.sort(reverse=True)
    enough = [text for separation, text in remedies if separation > 5]
    measure = " or ".join(enough) or " and ".join(text for _, text in remedies)
    return (
        f"{len(fits)} permittivities fit equally well: ε′ = {shown}. To decide, measure {measure}, "
        "or give --eps-near if you know the material roughly."
    )


def _other_set_ups(
    data: Observations, fixture: Fixture
) -> Iterator[tuple[str, Observations, Fixture]]:
    if not data.slotted:
        return
    mount, scale = "insert" if fixture.mount == "wafer" else "wafer", other_scale(fixture.scale)
    remounted, mirrored = replace(fixture, mount=mount), data.mirrored()
    yield f"The mount looks wrong. Check whether it should be --mount {mount}", data, remounted
    yield (
        f"The scale direction looks wrong. Check whether it should be --scale {scale}",
        mirrored,
        fixture,
    )
    yield (
        (
            "The mount and the scale direction look wrong. Check whether they should be "
            f"--mount {mount} --scale {scale}"
        ),
        mirrored,
        remounted,
    )


def _better(other: Search, given: Search) -> Fits | None:
    """The `other` search's branches, if they fit plainly better than the `given` one's."""

    def beats(theirs: Fits, ours: Fits) -> bool:
        least = ours.chi_squared.min(initial=np.inf)
        return fitting(theirs, 0.05) and theirs.chi_squared[0] + _BETTER < least

    if beats(other.constant, given.constant):
        return other.constant
    if fitting(given.nearly_constant):
        return None
    return other.nearly_constant if beats(other.nearly_constant, given.nearly_constant) else None


def _describe(fits: Fits) -> str:
    return f"ε′ = {fits.eps[0]:.4g}"
