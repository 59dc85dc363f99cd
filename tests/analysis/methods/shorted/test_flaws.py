"""Benches with real flaws, from the simulator's physics."""

import numpy as np
import pytest

from support import benches
from tandelta.analysis import invert
from tandelta.simulators import Flaws

NYLON = {"guide": "WR90", "shape": (3, 3), "by_hand": True, "material": (3.03, 0.011)}


def z_of(case, result):
    eps, tan_delta = result.eps - case.truth.eps, result.tan_delta - case.truth.tan_delta
    return eps / result.u_eps, tan_delta / result.u_tan_delta


def test_ordinary_benches_are_covered_and_not_blamed():
    z = []
    for seed in (2, 5, 14, 15, 16, 32):
        case = benches.slotted_line(seed)
        result = invert(case.records, case.fixture)
        z += z_of(case, result)
        assert not [each for each in result.findings if "tolerance" in each.code]
    assert 0.4 < np.sqrt(np.mean(np.square(z))) < 1.4


@pytest.mark.parametrize(
    ("source", "flaws"),
    [
        ("short", Flaws(short_loss=0.03)),
        ("mismatch", Flaws(mismatch=0.07)),
        ("drift", Flaws(frequency_drift=6e-4)),
    ],
)
def test_a_flaw_far_past_its_allowance_is_named_and_covered(source, flaws):
    case = benches.slotted_line(0, flaws=flaws, **NYLON)
    result = invert(case.records, case.fixture)
    assert f"{source}-out-of-tolerance" in [each.code for each in result.findings]
    assert max(map(abs, z_of(case, result))) < 3
    assert not result.dispersive


def test_the_sliding_short_measures_a_poor_line_out():
    how = NYLON | {"shape": (2, 1), "flaws": Flaws(mismatch=0.024, flange=0.02), "by_hand": False}
    case = benches.slotted_line(4, slides=(4.5e-3, 9e-3, 13.5e-3, 18e-3), **how)
    unslid = [each for each in case.records if not each.load.backing]
    measured, plain = (invert(each, case.fixture) for each in (case.records, unslid))
    assert measured.eps == pytest.approx(3.03, rel=0.002)
    assert abs(plain.eps - 3.03) > 2 * abs(measured.eps - 3.03)
    assert measured.u_eps < plain.u_eps
    assert len(measured.points) == 2
