"""The estimator on a toy whose answers have closed forms. It reads ln|ε| and the loss angle."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import multivariate_normal

from tandelta.analysis.estimation import budget
from tandelta.analysis.estimation.hypotheses import SOUND
from tandelta.analysis.estimation.laws import Constant
from tandelta.analysis.estimation.points import points
from tandelta.analysis.estimation.solution import Variant, solve
from tandelta.analysis.estimation.terms import OUT_OF_TOLERANCE, Input, Rows, Starts, Term

LOG_EPS, LOSS = math.log(4), 0.02


class Toy(Term):
    """With a `period`, ln|ε| is read only to within whole periods, as a phase is."""

    def __init__(self, errors, noise=0.01, more=(), period=math.inf):
        count = len(errors)
        self.readings, self.period = (
            np.column_stack((np.add(errors, LOG_EPS), [LOSS] * count)),
            period,
        )
        rows, reach = np.arange(count), np.ones((count, 2))
        self.rows = Rows(
            frequency=np.full(count, 1e9), piece=["a"] * count, block=rows, reach=reach
        )
        self.inputs = [Input("noise", rows, noise, np.tile(np.eye(2), (count, 1, 1)), str), *more]

    def misfit(self, eps, mu, knobs, at):
        size = np.log(abs(eps)) + knobs.get("bias", 0.0) - self.readings[at, 0]
        if self.period < math.inf:
            size -= self.period * np.round(size / self.period)
        return np.stack((size, -np.angle(eps) - self.readings[at, 1]), axis=-1)

    def starts(self, eps_max, magnetic):
        turns = np.arange(-3, 4) * self.period if self.period < math.inf else np.zeros(1)
        return [Starts(np.exp(self.readings[0, 0] + turns + 0j))]


def bias(key, u, **how):
    return Input("bias", key, u, "bias", str, **how)


def answer(*terms, **how):
    return solve(terms, Constant(), 100, **how).answer


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.floats(-1, 1), st.floats(0.002, 0.02)), min_size=1, max_size=6))
def test_independent_readings_give_their_weighted_mean(rows):
    z, noise = np.transpose(rows)
    branch = answer(Toy(z * noise, noise))
    assert branch.parameters[0] == pytest.approx(LOG_EPS + np.average(z * noise, weights=noise**-2))
    assert branch.covariance[0, 0] == pytest.approx(1 / np.sum(noise**-2), rel=1e-4)


@pytest.mark.parametrize(("keys", "share"), [("xxxx", 1), ("wxyz", 1 / 4), ("xxyy", 1 / 2)])
def test_an_error_of_one_key_is_shared_by_all_terms(keys, share):
    branch = answer(*(Toy([0, 0], more=[bias(key, 0.03)]) for key in keys))
    parts = budget.shares(branch)
    assert branch.covariance[0, 0] == pytest.approx(0.01**2 / 8 + share * 0.03**2, rel=1e-4)
    assert parts["bias"][0, 0] / branch.constants[0] ** 2 == pytest.approx(share * 9e-4, rel=1e-3)
    total = branch.slopes @ branch.covariance @ branch.slopes.T
    assert sum(parts.values()) == pytest.approx(total, rel=1e-4)


def test_evidence_is_the_gaussian_marginal_likelihood():
    errors, own = np.array([0.06, -0.05, 0.02, 0.0]), np.arange(4)
    mode = answer(Toy(errors, more=[bias(own, 0.01, doubts=((5.0, 0.02),))])).mode
    (flawed,) = (x for x in mode.outcomes if [flaw.source for flaw in x] == ["bias"])

    def marginal(variance):
        return multivariate_normal(cov=variance * np.eye(4) + 100).logpdf(errors)

    gain = mode.outcomes[flawed].log_evidence - mode.outcomes[SOUND].log_evidence
    assert gain == pytest.approx(marginal(1e-4 * (2 + 25)) - marginal(2e-4), abs=1e-3)


def test_a_flaw_widens_the_answer_only_when_the_readings_show_it():
    more = [bias(np.arange(6), 0.01, doubts=OUT_OF_TOLERANCE)]
    sound, flawed = (answer(Toy(x * np.array([1, -1] * 3), more=more)) for x in (0.005, 0.06))
    assert sound.covariance[0, 0] == pytest.approx(2e-4 / 6, rel=1e-3)
    assert flawed.suspects["bias"][0] > 0.99
    assert math.sqrt(flawed.covariance[0, 0]) == pytest.approx(0.06 / math.sqrt(6), rel=0.2)


def test_branches_that_fit_alike_are_as_likely_as_their_prior():
    found = solve([Toy([0], period=1.0)], Constant(), 100)
    assert found.answer is None
    above_2 = [x for x in found.branches if x.constants[0] > 2]
    weights = [each.probability * each.constants[0] for each in above_2]
    assert len(weights) == 4
    assert weights == pytest.approx([weights[0]] * 4, rel=0.01)
    assert sum(each.probability for each in found.branches) == pytest.approx(1)


def test_a_second_period_or_a_hint_decides():
    assert answer(Toy([0], period=1.0), Toy([0], period=0.77)).parameters[0] == pytest.approx(
        LOG_EPS
    )
    assert answer(Toy([0], period=1.0), eps_near=12).parameters[0] == pytest.approx(LOG_EPS + 1)


def test_one_wild_reading_is_passed_over():
    branch = answer(Toy([0, 0.004, 0.5, -0.004, 0]))
    assert branch.parameters[0] == pytest.approx(LOG_EPS, abs=1e-3)
    assert branch.suspects["reading"][2].stray.rows == (2,)


def test_readings_that_all_disagree_have_no_answer():
    assert solve([Toy([0, 0.3, -0.3, 0.6, -0.6])], Constant(), 100).branches == []


def test_a_variant_wins_only_by_its_evidence():
    def variants(_):
        return [Variant("mended", 0.01, [Toy([0.1, 0.1])])]

    assert answer(Toy([0, 0.01]), variants=variants).variant is None
    assert answer(Toy([-0.1, 0.1]), variants=variants).variant.tag == "mended"


def test_points_monte_carlo_and_the_forecast_follow_the_same_inputs():
    term = Toy([0.01, -0.01], more=[bias("x", 0.02)])
    branch = answer(term)
    (found,) = points(branch)
    assert found.constants[:, 0] == pytest.approx(4 * math.cos(LOSS) * np.exp([0.01, -0.01]))
    assert np.sqrt(found.covariance[0, 0, 0]) == pytest.approx(4.04 * math.hypot(0.01, 0.02), 1e-3)
    expected = 4 * math.sqrt(0.02**2 + 0.01**2 / 2)
    assert budget.monte_carlo(branch, 2000)[:, 0].std() == pytest.approx(expected, rel=0.05)
    forecast = sum(budget.forecast([term], Constant(), np.array([LOG_EPS, LOSS])).values())
    assert math.sqrt(forecast[0, 0]) == pytest.approx(expected, rel=1e-3)
