"""Fitting a dispersion law, and what to say of it."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ...models.errors import InputError
from ..estimation.dispersion import Dispersion, forms_of
from ..estimation.fit import VAGUE
from ..estimation.laws import DISPERSION, Constant, Law
from ..estimation.solution import Branch, Solution
from ..findings import Finding, note, warning
from ..fitted_law import FittedLaw, parameter_names
from ..options import Options
from ..result import Result, with_findings
from ..rounding import plus_minus
from .measurement import Measurement

Tag = TypeVar("Tag")

_STEP = 1e-5
# A time or a corner with this relative uncertainty is too far from linear for it to hold.
_UNDETERMINED = 0.3
# A parameter is impossible once it is this many standard uncertainties below its least value.
_BEYOND = 3.0
# Once a gap holds this share of ε′ in doubt, it is worth asking whether there can be one.
_GAP_MATTERS = 0.02
_LEAST = {"eps_infinity": 1, "alpha": 0, "m": 0, "conductivity_s_per_m": 0, "eps_imaginary": 0}


def solved_under_law(
    measurements: Sequence[Measurement], options: Options, solve: Callable[[Law], Solution[Tag]]
) -> Solution[Tag]:
    """Under the form of the law that the readings favour."""

    def log_evidence(found: Solution[Tag]) -> float:
        if not found.branches:
            return -math.inf
        mode, log_chance, _ = found.branches[0].members[0]
        # The estimator leaves out the prior of a law's shape, as its branches all have the same.
        shape = mode.model.law.size - len(mode.model.law.knobs)
        return mode.log_weight + log_chance - shape * math.log(VAGUE * math.sqrt(math.tau))

    return max(map(solve, _forms(measurements, options)), key=log_evidence)


def with_law(result: Result, branch: Branch[Any], options: Options) -> Result:
    """The `result` with the law that its `branch` has, if any."""
    law = branch.model.law
    if options.law is None or not isinstance(law, Dispersion):
        return result
    steps = _STEP * np.eye(law.size)
    values = law.named(branch.parameters)
    above, below = (law.named(branch.parameters + sign * steps) for sign in (1, -1))
    slopes = np.array([(above[name] - below[name]) / (2 * _STEP) for name in values])
    covariance = slopes @ branch.covariance @ slopes.T
    parameters = {}
    for (name, value), variance in zip(values.items(), covariance.diagonal(), strict=True):
        parameters |= {name: float(value), f"u_{name}": float(np.sqrt(abs(variance)))}
    fitted = FittedLaw(
        name=options.law,
        parameters=parameters,
        covariance=tuple(map(tuple, covariance.tolist())),
        fits=not result.dispersive,
    )
    # What the law's own spread over the band adds to ε′ or tan δ, against all else.
    spread = [x for x in result.budget if x.source == DISPERSION]
    varies = any(
        2 * (getattr(line, key) or 0) ** 2 > (getattr(result, key) or 0) ** 2
        for line in spread
        for key in ("u_eps", "u_tan_delta")
    )
    kept = [each for each in result.findings if each.code != "dispersive"]
    result = replace(result, law=fitted, dispersive=result.dispersive or varies)
    cleared = replace(result, findings=(), warnings=(), notes=())
    return with_findings(cleared, *_of_liquids(result), *_findings(fitted, options, varies), *kept)


def _forms(measurements: Sequence[Measurement], options: Options) -> Sequence[Law]:
    sees_loss = any(each.sees_loss for each in measurements)
    if options.law is None:
        return [Constant(sees_loss, options.magnetic)]
    if not sees_loss:
        raise InputError(
            f"`law={options.law}` needs the loss, which these readings do not show. Measure it too."
        )
    all_rows = [term.rows for each in measurements for term in each.terms]
    filled = [rows.frequency[[piece is not None for piece in rows.piece]] for rows in all_rows]
    if forms := forms_of(options.law, np.concatenate(filled), options.magnetic):
        return forms
    raise InputError(f"`law={options.law}` needs readings at two frequencies or more.")


def _of_liquids(result: Result) -> Iterator[Finding]:
    """A gap turns a relaxation into another one, so no band can tell it from the law."""
    most = _GAP_MATTERS * (result.eps or 1)
    if any(line.source == "gap" and line.u_eps > most for line in result.budget):
        yield warning(
            "law-gap",
            "The law is this uncertain because an air gap is allowed for. For a liquid, which "
            "leaves none, give `uncertainties.gap=0um`.",
        )


def _findings(law: FittedLaw, options: Options, varies: bool) -> Iterator[Finding]:
    asked, p = f"`law={law.name}`", law.parameters
    if not law.fits:
        with_mu = ", with a constant μ," * options.magnetic
        yield warning(
            "law-misfit",
            f"{asked}{with_mu} does not fit the readings, so its parameters are only the nearest. "
            "Try another law. Predictions use the values at each frequency.",
        )
    elif varies:
        text = "The joint result is only a mean over the band. Predictions use the law."
        yield note("law-mean", text)
    if any(p[f"u_{x}"] > _UNDETERMINED * p[x] for x in ("tau_s", "f2_hz") if x in p):
        yield warning(
            "law-undetermined",
            f"The readings do not fix the parameters of {asked}, so it holds within the band only "
            "and their uncertainties are rough. Measure a wider band, lessen the budget's largest "
            "lines, or take a simpler law.",
        )
        return
    least = _LEAST | {"eps_static": p["eps_infinity"] - _BEYOND * p["u_eps_infinity"]}
    for name in parameter_names(law):
        if name in least and p[name] + _BEYOND * p[f"u_{name}"] < least[name]:
            yield warning(
                "law-unphysical",
                f"{name} is {plus_minus(p[name], p[f'u_{name}'])}, lower than any material's. "
                f"Do not use {asked} outside the band; try another law, and check the fixture.",
            )
