from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.rect import FREQUENCY, K0, cells, guide, poynting, side
from tandelta.models import InputError, Material
from tandelta.models.fiber import fiber_mode
from tandelta.models.rect import CrossSection, Rectangle, rect_modes, slab_modes
from tandelta.models.rect.solve import METHODS

APPROXIMATE = METHODS[1:]


def first(section, method, **options):
    return rect_modes(section, FREQUENCY, count=1, method=method, **options).modes[0]


def test_slab_with_a_quarter_period_across_it():
    """Equal wavenumber inside and decay outside give κd = π/2, and b = 1/2."""
    te, tm = slab_modes(Material(4), side(4, np.pi / np.sqrt(2)), FREQUENCY)
    assert (te.name, tm.name) == ("TE0", "TM0")
    assert te.b == pytest.approx(0.5, abs=1e-14)
    assert te.core_fraction == pytest.approx((np.pi + 2) / (np.pi + 4))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.floats(1.05, 100), st.floats(0, 0.3), st.floats(1, 3), st.floats(0.5, 30), st.floats(0, 0.6)
)
def test_slab_modes_satisfy_the_transfer_matrix(eps, tan_delta, mu, v, share):
    core, below = Material(eps, tan_delta, mu), Material(1 + share * (eps - 1))
    thickness = side(eps * mu, v)
    modes = slab_modes(core, thickness, FREQUENCY, substrate=below)
    for mode in modes:
        n = mode.n_eff - 1j * mode.loss_db_per_m * np.log(10) / 20 / K0
        inner, lower = (core.mu, 1) if "TE" in mode.name else (core.permittivity, below.eps)
        across = np.sqrt(core.permittivity * mu - n**2)
        p, q = inner * np.sqrt(n**2 - below.eps) / lower, inner * np.sqrt(n**2 - 1)
        phase = across * K0 * thickness
        residual = (across**2 - p * q) * np.sin(phase) - across * (p + q) * np.cos(phase)
        assert abs(residual) < 1e-5 * (abs(across) ** 2 + abs(p * q)) * np.cosh(phase.imag)
    assert len({mode.name for mode in modes}) == len(modes)


def test_a_symmetric_slab_has_a_pair_of_modes_for_each_half_period():
    assert len(slab_modes(Material(9), side(9, 10), FREQUENCY)) == 8
    assert slab_modes(Material(9), side(9, 1e-4), FREQUENCY)[0].b == pytest.approx(0.25e-8)
    with pytest.raises(InputError, match="guides nothing"):
        slab_modes(Material(2), 1e-3, FREQUENCY, substrate=Material(3))


@pytest.mark.parametrize(("eps", "v", "b"), [(2.1, 5.44, 0.58), (13.1, 6.26, 0.62)])
def test_table_two_closed_form(eps, v, b):
    assert round(first(guide(eps, v), "marcatili-closed").b, 2) == b


@pytest.mark.parametrize(("eps", "v"), [(2.1, 5.45), (13.1, 6.13)])
def test_table_two_finite_differences(eps, v):
    """B = 0.60 falls at these V, to their last digit."""
    below, above = (first(guide(eps, v + step), "variational-fd").b for step in (-0.005, 0.005))
    assert below < 0.6 < above


def test_finite_differences_converge_at_second_order():
    exact = first(guide(2.1, 8), "full-vector").b
    # The steps are as 1/(M − ½).
    grids = [(7, 3), (11, 5), (15, 7)]
    errors = [first(guide(2.1, 8), "variational-fd", fd_grid=grid).b - exact for grid in grids]
    assert [coarse / fine for coarse, fine in pairwise(errors)] == pytest.approx(
        [3.2, 2.1], rel=0.2
    )


def staircase(material, radius, steps):
    """The squares of the thesis's Fig. 9 whose centres lie in the circle."""
    step = radius / (steps - 0.5)
    rows = [
        (row + 0.5, np.floor(np.sqrt((steps - 0.5) ** 2 - row**2)) + 0.5) for row in range(steps)
    ]
    return CrossSection(
        [Rectangle(material, (-x * step, x * step), (-y * step, y * step)) for y, x in rows]
    )


def test_a_staircased_round_core_approaches_the_exact_fiber():
    material, radius = Material(13.1), side(13.1, 4)
    exact = fiber_mode(material, radius, FREQUENCY).b
    errors = [
        abs(first(staircase(material, radius, m), "variational-fd", fd_grid=(n, m)).b - exact)
        for n, m in ((6, 3), (10, 5), (15, 10))
    ]
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] < 0.01


@pytest.mark.parametrize(("eps", "v"), [(2.1, 8), (13.1, 9)])
def test_spurious_roots_are_kept_out(eps, v):
    exact, found = (
        rect_modes(guide(eps, v), FREQUENCY, count=6, method=method).modes
        for method in ("full-vector", "variational-fd")
    )
    assert [mode.symmetry for mode in found] == [mode.symmetry for mode in exact]
    assert [mode.b for mode in found] == pytest.approx([mode.b for mode in exact], abs=0.02)


@pytest.fixture(scope="module")
def well_guided():
    section = guide(2.1, 9, aspect=1.7, tan_delta=0.01)
    return section, rect_modes(section, FREQUENCY, count=2).modes


@pytest.mark.parametrize("method", APPROXIMATE)
def test_far_above_cutoff_every_method_gives_the_full_vector_mode(method, well_guided):
    section, exact = well_guided
    (_, right), (_, top) = section.core_box
    (x, dx), (y, dy) = cells(right, top, 45), cells(top, top, 45)
    result = rect_modes(section, FREQUENCY, count=2, method=method)
    assert result.warnings == ()
    for mode, truth in zip(result.modes, exact, strict=True):
        assert (mode.name, mode.symmetry, mode.b_error) == (truth.name, truth.symmetry, None)
        assert mode.b == pytest.approx(truth.b, abs=3e-3)
        assert mode.loss_db_per_m == pytest.approx(truth.loss_db_per_m, rel=5e-3)
        assert mode.core_fraction == pytest.approx(truth.core_fraction, abs=5e-3)
        ours, theirs = mode.fields(x, y), truth.fields(x, y)
        assert dx @ poynting(ours) @ dy == pytest.approx(1, abs=0.01)
        main = ("ex", "hy") if mode.polarization == "x" else ("ey", "hx")
        overlaps = []
        for name in (*main, "ez", "hz"):
            a, b = getattr(ours, name), getattr(theirs, name)
            overlaps.append((dx @ (a * b.conj()) @ dy) / (dx @ abs(b) ** 2 @ dy))
        assert np.array(overlaps) / overlaps[0] == pytest.approx(1, abs=0.08)


def test_the_effective_index_lies_above_the_truth_and_marcatili_below_at_low_contrast():
    low, exact, high = (
        first(guide(1.05, 4), method).b
        for method in ("marcatili", "full-vector", "effective-index")
    )
    assert low < exact < high


def test_marcatili_takes_a_substrate():
    section = guide(2.3, 30, aspect=2, substrate=Material(2.1))
    exact = first(section, "full-vector").b
    for method in ("marcatili", "marcatili-closed", "effective-index"):
        assert first(section, method).b == pytest.approx(exact, abs=1e-3)


@pytest.mark.parametrize(
    ("section", "method", "words"),
    [
        (guide(2.1, 2.5), "marcatili", "gives it a false one"),
        (guide(2.1, 4), "marcatili-closed", "out of its range"),
        (guide(13.1, 12), "marcatili", "small index step"),
        (guide(2.1, 12, aspect=0.5), "effective-index", "wider than tall"),
        (
            guide(2.1, 1.2, ground=True, aspect=0.3),
            "variational-fd",
            "too weakly bound for this method",
        ),
    ],
)
def test_each_method_says_when_it_is_out_of_range(section, method, words):
    assert words in " ".join(rect_modes(section, FREQUENCY, method=method).warnings)


@pytest.mark.parametrize("method", APPROXIMATE)
def test_permeability_is_refused_and_never_ignored(method):
    with pytest.raises(InputError, match="magnetic"):
        first(CrossSection.rod(Material(4, mu=2), 1e-3, 1e-3), method)


def test_marcatili_refuses_a_layer():
    with pytest.raises(InputError, match="one uniform core"):
        first(guide(9, 6, substrate=Material(2), substrate_thickness=1e-3), "marcatili")
