"""From an expected material to the samples to cut."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...models.arrays import Floats
from ...models.errors import InputError
from ...models.material import Material
from ..fixture import Fixture
from ..uncertainty import rounded
from .cases import Cases, aligned_cases, spread_cases
from .experiment import Experiment
from .forecast import forecast, totals
from .gaps import GapEffects, gap_effects
from .information import information, uncertainties
from .lengths import practical_range, round_lengths
from .options import PlanOptions
from .remarks import distinct_rivals, plan_warnings
from .rivals import Rivals
from .sample_plan import LengthCurve, PlannedSample, SamplePlan
from .search import Search, Selection

_SEARCHED_FREQUENCIES, _CHECKED_FREQUENCIES = 5, 41
_CURVE_POINTS, _WORST_CASES = 2000, 120
# One more sample is worth cutting if it lowers u(ε′)·u(tan δ) threefold.
_WORTH_A_SAMPLE = math.log(3)


def plan_samples(
    material: Material, frequency: ArrayLike, fixture: Fixture, options: PlanOptions | None = None
) -> SamplePlan:
    """The lengths of the expected `material` that give one branch and the least uncertainty.

    Every sample is to be measured against the short at every `frequency` (Hz), on a slotted line.
    The `fixture` needs its mount. This extends §3.1.2 of Schweig (1982), Part III.
    """
    experiment = _experiment(material, frequency, fixture, options or PlanOptions())
    shortest, longest = practical_range(experiment)
    lengths = round_lengths(shortest, longest, experiment.filled_wavelength)
    few = experiment.thinned(_SEARCHED_FREQUENCIES)
    fine = np.unique(np.linspace(shortest, longest, _CURVE_POINTS).round(12))
    gaps = gap_effects(few, fine)
    few = replace(few, gap_scatter=gaps.scatter(few.gap_effect(few.permittivity(material.eps))))
    selection = _select(few, gaps, lengths)
    chosen, rivals = np.sort(selection.lengths), selection.rivals
    settled = replace(experiment.options, samples=len(chosen), shortest=shortest, longest=longest)
    experiment = replace(experiment, options=settled)
    curve, worst = _curve(few, gaps, fine), _worst_cases(few, gaps, chosen)
    plan = _assessed(experiment, chosen, rivals, curve, worst)
    # Thinning keeps the ends of the band, which the warnings look at.
    return replace(plan, warnings=tuple(plan_warnings(plan, few, lengths, rivals)))


def _select(experiment: Experiment, gaps: GapEffects, lengths: Floats) -> Selection:
    """The fewest samples that meet every demand, or else most, unless one more is worth cutting."""
    found = []
    for count in [experiment.options.samples] if experiment.options.samples else [2, 3, 4]:
        found.append(last := Search(experiment.with_samples(count), gaps, lengths).best(count))
        if not last.rivals and (count > 2 or (not last.outside and last.price < _WORTH_A_SAMPLE)):
            break
    return min(
        found, key=lambda x: (bool(x.rivals), x.outside, x.cost + _WORTH_A_SAMPLE * len(x.lengths))
    )


def _experiment(
    material: Material, frequency: ArrayLike, fixture: Fixture, options: PlanOptions
) -> Experiment:
    frequency = np.unique(np.asarray(frequency, float))
    if not frequency.size:
        raise InputError("A plan needs at least one frequency.")
    if fixture.guide.free_space:
        raise InputError(
            "A plan is for samples in a `guide` or a `resonator`. In free space, take a flat sheet "
            "that is one wavelength thick or more and three times as wide as the beam."
        )
    if fixture.resonator:
        raise InputError("`plan_samples` is for a shorted line, and not for a `resonator`.")
    fixture.guide.require_propagating(frequency)
    if material.is_magnetic or material.eps < 1:
        raise InputError("The shorted line is planned for a dielectric: μ = 1 and ε′ of 1 or more.")
    if (highest := material.eps * (1 + options.eps_tolerance)) > options.eps_max:
        raise InputError(
            f"ε′ may be as high as {highest:.4g}, above the top of the search, "
            f"{options.eps_max:g}. Raise `eps_max`, here and in the inversion."
        )
    if fixture.mount is None:
        raise InputError("A plan needs the mount, 'wafer' or 'insert'.")
    if fixture.conductivity is None:
        raise InputError(
            "A plan has no readings to measure the walls by. Name a metal or a number."
        )
    if fixture.gap or fixture.backing:
        raise InputError("A plan is for samples that fill the guide and touch the short.")
    if (options.uncertainties.gap or 0) >= (fixture.guide.height or math.inf):
        raise InputError("`u_gap` is as large as the guide's height. Check its unit.")
    experiment = Experiment(material, frequency, fixture, fixture.conductivity, options)
    if experiment.short_at_probe.min() < 0.5:
        raise InputError(
            "The line loses so much that a short would show a VSWR below 3. Check `line_length` "
            "and `walls`, and that the frequency is well above the guide's cutoff."
        )
    return experiment


def _assessed(
    experiment: Experiment, lengths: Floats, rivals: Rivals | None, curve: LengthCurve, worst: Cases
) -> SamplePlan:
    experiment = experiment.thinned(_CHECKED_FREQUENCIES)
    lines = forecast(experiment, experiment.material.eps, lengths)
    u_eps, u_tan_delta = totals(lines)
    cases = zip(worst.eps, worst.cut(lengths), strict=True)
    worst_u_eps, worst_u_tan_delta = np.max(
        [(u_eps, u_tan_delta), *(totals(forecast(experiment, *case)) for case in cases)], axis=0
    ).tolist()
    samples = tuple(_sample(experiment.with_samples(1), length) for length in lengths)
    spacing = float(experiment.guide.wavelength(experiment.frequency[experiment.middle])) / 10
    return SamplePlan(
        samples=samples,
        u_eps=u_eps,
        u_tan_delta=u_tan_delta,
        worst_u_eps=worst_u_eps,
        worst_u_tan_delta=worst_u_tan_delta,
        single_branch=not rivals,
        rivals=distinct_rivals(rivals),
        middle_frequency=float(experiment.frequency[experiment.middle]),
        filled_wavelength=experiment.filled_wavelength,
        budget=lines,
        short_backings=tuple(round(i * rounded(spacing, 2), 12) for i in range(1, 5)),
        curve=_with_samples(curve, samples),
        options=experiment.options,
    )


def _worst_cases(experiment: Experiment, gaps: GapEffects, lengths: Floats) -> Cases:
    """Those within the tolerances that give the largest uncertainties of ε′ and of tan δ."""
    experiment = experiment.with_samples(len(lengths))
    cases = spread_cases(experiment, 0, _WORST_CASES)
    total = information(experiment, gaps, cases.eps[:, None], cases.cut(lengths)).sum(axis=1)
    u_log, u_tan_delta = uncertainties(experiment, total)
    worst = np.unique([np.argmax(cases.eps * u_log), np.argmax(u_tan_delta)])
    return Cases(cases.eps[worst], cases.miss[worst])


def _sample(experiment: Experiment, length: float) -> PlannedSample:
    eps, cases = experiment.material.eps, aligned_cases(experiment, 33)
    tolerated = (cases.eps, length + cases.miss[:, 0])
    vswr = experiment.vswr(*tolerated)
    u_eps, u_tan_delta = totals(forecast(experiment, eps, np.array([length])))
    return PlannedSample(
        length=float(length),
        quarter_waves=float(4 * length / experiment.filled_wavelength),
        vswr=float(experiment.vswr(eps, length)[experiment.middle]),
        vswr_low=float(vswr.min()),
        vswr_high=float(vswr.max()),
        within_limits=not experiment.overshoot(*tolerated).any(),
        u_eps=u_eps,
        u_tan_delta=u_tan_delta,
    )


def _curve(experiment: Experiment, gaps: GapEffects, length: Floats) -> LengthCurve:
    experiment, eps = experiment.with_samples(1), experiment.material.eps
    u_log, u_tan_delta = uncertainties(experiment, information(experiment, gaps, eps, length))
    vswr = experiment.vswr(eps, length)[:, experiment.middle]
    return LengthCurve(length=length, vswr=vswr, u_eps=eps * u_log, u_tan_delta=u_tan_delta)


def _with_samples(curve: LengthCurve, samples: Sequence[PlannedSample]) -> LengthCurve:
    """The `curve` with the `samples`' own figures at their lengths."""
    both = {
        name: np.append([getattr(each, name) for each in samples], values)
        for name, values in vars(curve).items()
    }
    _, order = np.unique(both["length"], return_index=True)
    return LengthCurve(**{name: values[order] for name, values in both.items()})
