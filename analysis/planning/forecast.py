"""The budget that the estimator will give for samples that are yet to be cut."""

import math

import numpy as np

from ...models.arrays import Floats
from ..estimation import budget
from ..estimation.laws import Constant, to_values
from ..estimation.terms import Input
from ..methods.accounts import budget_lines
from ..methods.measurement import named_pieces
from ..methods.shorted import slotted_errors
from ..methods.shorted.loads import Loads
from ..methods.shorted.readings import ShortedReadings
from ..result import BudgetLine
from .experiment import Experiment
from .noise import assumptions, reading_noise


def forecast(experiment: Experiment, eps: float, lengths: Floats) -> tuple[BudgetLine, ...]:
    """For samples of this ε′ and these `lengths` (m), each read at every frequency."""
    guide, options = experiment.guide, experiment.inversion_options
    ratio, count = experiment.ratio(eps, lengths), len(experiment.frequency)
    block, names = np.repeat(np.arange(count), len(lengths)), list(map(str, range(len(lengths))))

    def by_load(values: Floats | float) -> Floats:
        return np.broadcast_to(values, ratio.shape).T.ravel()

    loads = Loads(
        sample=names * count,
        piece=[*named_pieces(guide, names, lengths.tolist())] * count,
        gap=[0.0] * ratio.size,
        block=block,
        nominal=experiment.frequency[block],
        frequency=experiment.frequency[block],
        backing=np.zeros(ratio.size),
        offset=np.zeros(ratio.size),
        magnitude=by_load(abs(ratio)),
        known=np.ones(ratio.size, bool),
        at_probe=by_load(abs(ratio)),
        phase=by_load(np.angle(ratio)),
        phase_constant=experiment.beta[block],
    )
    noise, rows = reading_noise(experiment, abs(ratio)), np.arange(ratio.size)
    sizes = (by_load(noise.magnitude), by_load(noise.phase) * loads.lever)
    own = np.column_stack((*sizes, by_load(noise.phase_constant)))[..., None] * np.eye(3)
    errors = (
        Input("noise", rows, 1.0, own, str),
        Input("detector", guide, 1.0, loads.effect(by_load(noise.detector)), str),
        *slotted_errors.setting_errors(loads, guide, options, rows < 0, free_scale=False),
        *slotted_errors.bench_errors(loads, guide, options),
    )
    readings = ShortedReadings(loads, experiment.fixture, options, errors)
    readings.assumed = slotted_errors.assumed(loads, options) | assumptions(experiment)
    material = np.concatenate(to_values(experiment.permittivity(eps)))
    return budget_lines(budget.forecast([readings], Constant(), material), [readings])


def totals(lines: tuple[BudgetLine, ...]) -> tuple[float, float]:
    """The standard uncertainties of ε′ and of tan δ."""
    return math.hypot(*(x.u_eps for x in lines)), math.hypot(*(x.u_tan_delta or 0 for x in lines))
