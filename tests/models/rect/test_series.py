import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tandelta.models.rect.series import Sample, Series

X = np.linspace(0, 1, 201)


def series(curve, allowed=1e-5, kind=lambda x: None, inputs=X[:, None]):
    return Series(len(X), inputs, lambda at: Sample(kind(X[at]), {0: curve(X[at])}, {0: allowed}))


def worst(found, curve):
    return max(abs(figures[0] - curve(x)) for x, figures in zip(X, found.figures, strict=True))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(X[1], X[-2]), st.floats(1e-4, 1))
@example(0, 1 / 32)
@example(0, 1 / 64)
def test_an_avoided_crossing_of_any_sharpness_is_followed_to_the_error_allowed(place, gap):
    def curve(x):
        return np.hypot(x - place, gap) / 3

    found = series(curve)
    assert worst(found, curve) <= 1e-5
    assert len(found.solved) < len(X) / 3


def test_a_change_of_kind_is_found_to_the_point():
    found = series(np.exp, kind=lambda x: x > 0.3612)
    assert {72, 73} <= found.solved.keys()
    assert len(found.solved) < 20


def test_where_another_input_has_a_kink_the_points_are_solved():
    kinked = np.column_stack((X, 1 + 1e-3 * abs(X - X[77])))
    assert 77 in series(np.exp, inputs=kinked).solved


def test_points_that_are_no_path_are_all_solved():
    assert len(series(np.exp, inputs=None).solved) == len(X)
