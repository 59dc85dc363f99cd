import pytest
from hypothesis import given
from hypothesis import strategies as st

from tandelta.app.rounding import interval_text, plus_minus


@pytest.mark.parametrize(
    ("value", "u", "text"),
    [
        (31.6049, 0.1234, "31.60 ± 0.12"),
        (0.017012, 0.00031, "0.01701 ± 0.00031"),
        (2567.858, 123.0, "2570 ± 120"),
        (2.0, 0.0996, "2.00 ± 0.10"),
        (-1e-9, 1e-4, "0.00000 ± 0.00010"),
        (1.234e-9, 5e-11, "(1.234 ± 0.050)e-9"),
        (2.5, None, "2.5"),
        (None, None, "–"),
    ],
)
def test_a_value_is_rounded_to_its_uncertainty(value, u, text):
    assert plus_minus(value, u) == text


@given(st.floats(1e-12, 1e9), st.floats(1e-9, 10))
def test_rounding_moves_a_value_by_far_less_than_its_uncertainty(value, fraction):
    pair, _, power = plus_minus(value, value * fraction).partition("e")
    shown, u = (float(f"{part}e{power or 0}") for part in pair.strip("()").split(" ± "))
    assert abs(shown - value) <= 0.06 * value * fraction
    assert u == pytest.approx(value * fraction, rel=0.06)


def test_an_interval_replaces_the_uncertainty():
    assert interval_text(3.0123, 2.0, (0.81234, 1234.5)) == "3.01 (95 %: 0.812 to 1230)"
