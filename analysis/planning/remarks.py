"""Warnings about a plan, each with its remedy."""

import math
from collections.abc import Iterator

import numpy as np

from ...models.arrays import Floats
from ..methods.holder import band_findings
from ..methods.shorted.classical import wall_tangent
from ..quantities import format_length
from ..uncertainty import loss_status
from .cases import aligned_cases
from .experiment import Experiment
from .rivals import Rivals
from .sample_plan import SamplePlan

_OPAQUE_NEPERS = 3.0
_HIGH_PRICE = 30
# Above this `gap_scatter`, a resonance of the gap can make a wrong branch fit at one frequency.
_WILD_GAP = 3.0


def plan_warnings(
    plan: SamplePlan, experiment: Experiment, lengths: Floats, rivals: Rivals | None
) -> Iterator[str]:
    """Of what the `plan`, chosen from these `lengths` (m), does not achieve."""
    yield from (x.message for x in band_findings(experiment.guide, experiment.frequency))
    if rivals:
        yield _branch_warning(plan, rivals)
    elif experiment.gap_scatter > _WILD_GAP and len(experiment.frequency) == 1:
        yield (
            "In so dense a material even a slight air gap resonates, and at one frequency that "
            "may let a second branch fit after all. Read at several frequencies, or give the "
            f"inversion `eps_near={experiment.material.eps:.4g}`."
        )
    if not all(sample.within_limits for sample in plan.samples):
        yield _limit_warning(plan, experiment, lengths)
    yield from _price_warnings(plan)
    yield from _loss_warnings(plan, experiment)
    yield from _unused_warnings(experiment)


def _branch_warning(plan: SamplePlan, rivals: Rivals) -> str:
    shown = ", ".join(f"{eps:.3g}" for eps in plan.rivals[:6]) + ", …" * (len(plan.rivals) > 6)
    count, expected = len(plan.samples), rivals.experiment.material.eps
    hint = "" if rivals.near else f", or give the inversion `eps_near={expected:.4g}`"
    return (
        f"No {'length' if count == 1 else f'set of {count} lengths'} was found that surely leaves "
        f"a single branch up to ε′ = {plan.options.eps_max:g}: ε′ = {shown} may fit too. Add a "
        f"sample or a frequency, allow a wider range of lengths, lower `eps_max`{hint}."
    )


def _limit_warning(plan: SamplePlan, experiment: Experiment, lengths: Floats) -> str:
    options, cases = experiment.options, aligned_cases(experiment, 33)
    overshoot = experiment.overshoot(cases.eps[:, None], lengths + cases.miss[:, :1])
    *others, last = (format_length(x.length) for x in plan.samples if not x.within_limits)
    named = " and ".join(filter(None, (", ".join(others), last)))
    span = f"from {format_length(lengths[0])} to {format_length(lengths[-1])}"
    if not overshoot.any(axis=0).all():
        return (
            f"The VSWR of {named} may leave the limits, as no set of lengths within them was "
            "found that does as well. Such a sample helps to fix the branch, but says less of the "
            "loss. A further frequency or a lower `eps_max` may avoid it."
        )
    if overshoot.min() <= 0 <= overshoot.max():
        return (
            f"No length {span} stays within the VSWR limits over the whole of the tolerances, so "
            f"that of {named} may leave them. Measure at several frequencies, or plan again with "
            "a smaller `eps_tolerance` after a first measurement."
        )
    if overshoot.max() < 0:
        return (
            f"No length {span} has a VSWR above {options.vswr_min:.3g}: the material absorbs the "
            "wave too well, and the bench's own mismatch will mask it. These lengths are the best "
            "found; a smaller `shortest` may help."
        )
    cause, remedy = "the material has too little loss", "a larger `longest`"
    if experiment.decay * lengths[0] > 0.5:
        cause, remedy = (
            "the material is so lossy that it reflects like a metal",
            "a smaller `shortest`",
        )
    elif lengths[-1] < plan.filled_wavelength / 4:
        cause = "so thin a sample lies in the field's null"
    return (
        f"No length {span} brings the VSWR below {20 * math.log10(options.vswr_max):.3g} dB: "
        f"{cause}. These lengths are the best found; {remedy}, or a higher `vswr_max` if "
        "the bench resolves it, may help."
    )


def _price_warnings(plan: SamplePlan) -> Iterator[str]:
    curve = plan.curve
    best = int(np.argmin(curve.u_eps * curve.u_tan_delta))
    u_eps, u_tan_delta = curve.u_eps[best], curve.u_tan_delta[best]
    if plan.single_branch and plan.u_eps * plan.u_tan_delta > _HIGH_PRICE * u_eps * u_tan_delta:
        yield (
            f"A sure branch costs much here: one sample of "
            f"{format_length(float(f'{curve.length[best]:.4g}'))} could give u(ε′) = {u_eps:.2g} "
            f"and u(tan δ) = {u_tan_delta:.2g}. Plan for a further sample or frequency."
        )


def _loss_warnings(plan: SamplePlan, experiment: Experiment) -> Iterator[str]:
    material, guide, frequency = experiment.material, experiment.guide, plan.middle_frequency
    walls = wall_tangent(guide, frequency, material.eps, experiment.conductivity)
    if loss_status(material.tan_delta, plan.u_tan_delta) == "unresolved":
        yield (
            f"A tan δ of {material.tan_delta:.3g} will not be resolved: expect only an upper bound "
            f"near {material.tan_delta + 2 * plan.u_tan_delta:.2g}. Lessen the largest source in "
            "the budget, or use a resonator."
        )
    elif walls > material.tan_delta:
        yield (
            f"The walls lose more than the sample: they count as a tan δ of {walls:.2g}. Measure "
            "their conductivity and give it with `walls`."
        )
    if experiment.decay * plan.lengths[0] > _OPAQUE_NEPERS:
        yield (
            "The material is so lossy that these samples are opaque: the result will rest on the "
            "reflection of the front face alone, so make that face flat and square."
        )


def _unused_warnings(experiment: Experiment) -> Iterator[str]:
    given, scanned = experiment.options.uncertainties, experiment.options.readings == "scan"
    names = ["backing", "s", "cable", *(["position", "vswr"] if scanned else [])]
    if unused := [f"`u_{name}`" for name in names if getattr(given, name) is not None]:
        readings = "probe scans" if scanned else "hand readings"
        yield (
            f"This plan is for {readings} of samples that touch the short, so it makes no use of "
            f"{' or '.join(unused)}."
        )


def distinct_rivals(rivals: Rivals | None) -> tuple[float, ...]:
    """The ε′ of the `rivals` in the one case that has most of them, nearest the expected first."""
    if not rivals:
        return ()
    expected, counts = rivals.experiment.material.eps, np.bincount(rivals.case)
    worst = np.flatnonzero(counts == counts.max())
    case = worst[abs(rivals.cases.eps[worst] - expected).argmin()]
    found = np.real(rivals.permittivity)[rivals.case == case].tolist()
    return tuple(sorted(found, key=lambda eps: abs(eps - expected)))
