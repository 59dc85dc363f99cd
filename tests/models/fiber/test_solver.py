"""Roots, names and cutoffs, against the reference table and Eq. 14 written out afresh."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special

from support.data import reference
from tandelta.models import AIR, InputError, Material
from tandelta.models.fiber import fiber_mode, fiber_modes

C = 299_792_458.0
F = 94e9
K0 = 2 * np.pi * F / C
DB = 20 / np.log(10)
KRS5 = Material(32, 0.02)
J01, J11 = special.jn_zeros(0, 1)[0], special.jn_zeros(1, 1)[0]


def radius_at(v, core, cladding=AIR):
    return np.asarray(v) / (K0 * np.sqrt(core.eps * core.mu - cladding.eps * cladding.mu))


def at_v(v, core, name="HE11", cladding=AIR):
    return fiber_mode(core, radius_at(v, core, cladding), F, name=name, cladding=cladding)


def all_at_v(v, core, cladding=AIR):
    return fiber_modes(core, radius_at(v, core, cladding), F, cladding=cladding)


def indices(name):
    return tuple(map(int, name[2:].split(",") if "," in name else name[2:]))


def complex_index(mode):
    return mode.n_eff - 1j * mode.loss_db_per_m / (DB * K0)


def eq_14(index, m, radius, core, cladding=AIR):
    """The determinant of the boundary conditions, over the size of its terms."""
    (e1, g1), (e2, g2) = ((each.permittivity, each.permeability) for each in (core, cladding))
    u, w = K0 * radius * np.sqrt([e1 * g1 - index**2, index**2 - e2 * g2])
    y = special.jvp(m, u) / (u * special.jv(m, u))
    x = special.kvp(m, w) / (w * special.kv(m, w))
    left, right = (g1 * y + g2 * x) * (e1 * y + e2 * x), (m * index * (u**-2 + w**-2)) ** 2
    return (left - right) / ((abs(g1 * y) + abs(g2 * x)) * (abs(e1 * y) + abs(e2 * x)))


def names_by_table_1(eps, v):
    """Count sign changes of each cutoff formula on a fine grid."""
    u = np.linspace(1e-3, v, 1500)
    j = special.jv(np.arange(int(v) + 3)[:, None], u)

    def count(values):
        return np.count_nonzero(np.diff(values > 0))

    counts = {("TE", 0): count(j[0]), ("TM", 0): count(j[0]), ("HE", 1): count(j[1]) + 1}
    for m in range(1, len(j)):
        counts["EH", m] = count(j[m])
        if m > 1:
            counts["HE", m] = count((eps + 1) * j[m - 2] + (eps - 1) * j[m])
    return {(kind, m, n + 1) for (kind, m), total in counts.items() for n in range(total)}


def test_reference_table():
    fibers = {}
    for row in reference("fiber"):
        fibers.setdefault(tuple(row.values())[:6], []).append(row)
    for (ghz, mm, eps, tan_delta, clad_eps, clad_tan_delta), rows in fibers.items():
        core, cladding = Material(eps, tan_delta), Material(clad_eps, clad_tan_delta)
        modes = fiber_modes(core, mm * 1e-3, ghz * 1e9, cladding=cladding)
        modes = [mode for mode in modes if mode.b_lossless > 1e-5]
        rows.sort(key=lambda row: -row["n_eff"])
        assert [mode.name for mode in modes] == [row["mode"] for row in rows]
        for mode, row in zip(modes, rows, strict=True):
            assert mode.n_eff == pytest.approx(row["n_eff"], rel=1e-8)
            assert mode.loss_db_per_m == pytest.approx(row["loss_dB_per_m"], rel=1e-8)
            assert mode.core_fraction == pytest.approx(row["core_fraction_lossless"], rel=1e-8)
            assert mode.b_lossless == pytest.approx(row["b_lossless"], rel=1e-8)
            assert mode.v == pytest.approx(row["V"], rel=1e-8)
            b = (mode.n_eff**2 - clad_eps) / (eps - clad_eps)
            assert mode.b == pytest.approx(b, rel=1e-10)


@given(st.floats(np.log(1.01), np.log(100)), st.floats(0.1, 20))
def test_modes_are_those_that_the_cutoffs_count(log_eps, v):
    core = Material(np.exp(log_eps))
    modes = all_at_v(v, core)
    found = [(mode.name[:2], *indices(mode.name)) for mode in modes]
    assert sorted(found) == sorted(names_by_table_1(core.eps, v))
    assert np.all(np.diff([mode.n_eff for mode in modes]) <= 0)
    for mode in modes:
        if mode.b > 1e-4:
            assert abs(eq_14(mode.n_eff, indices(mode.name)[0], mode.radius, core)) < 1e-7


def test_he21_cutoff_depends_on_the_contrast():
    assert at_v(5, Material(32), "HE21").cutoff_v == pytest.approx(3.714, abs=5e-4)
    assert at_v(5, Material(1.0001), "HE21").cutoff_v == pytest.approx(J01, abs=1e-4)


def test_cutoff_frequency_is_where_the_mode_turns_on():
    cutoff = fiber_mode(KRS5, 0.5e-3, F, name="EH21").cutoff_frequency
    names = [[m.name for m in fiber_modes(KRS5, 0.5e-3, cutoff * x)] for x in (1 - 1e-9, 1 + 1e-9)]
    assert set(names[1]) - set(names[0]) == {"EH21"}


def test_far_above_cutoff_each_mode_tends_to_its_bessel_zero():
    for name, order, n in (("HE11", 0, 1), ("HE32", 2, 2), ("EH12", 2, 2), ("TM02", 1, 2)):
        mode = at_v(1e5, Material(32), name)
        u = 1e5 * np.sqrt(1 - mode.b)
        assert u == pytest.approx(special.jn_zeros(order, n)[-1], rel=2e-5)


def test_high_orders_have_distinct_names_and_true_roots():
    core = Material(12, 1e-3)
    modes = {mode.name: mode for mode in all_at_v(45, core)}
    assert len(modes) == len(names_by_table_1(12, 45))
    for name in ("HE11", "HE11,1", "HE1,11", "EH35,1", "TM0,12"):
        mode = modes[name]
        assert abs(eq_14(complex_index(mode), indices(name)[0], mode.radius, core)) < 1e-9
        assert at_v(45, core, name.lower()).n_eff == pytest.approx(mode.n_eff, rel=1e-13)


def test_high_order_just_above_cutoff_does_not_overflow():
    mode = at_v(special.jn_zeros(300, 1)[0] * (1 + 1e-8), Material(4), "EH300,1")
    assert 0 < mode.b < 1e-7
    assert 0 < mode.core_fraction < 1


@pytest.mark.parametrize("v", [1e-12, 0.05, 0.3, 0.9, 1.2])
def test_weak_fundamental_mode_is_resolved_in_its_logarithm(v):
    (mode,) = all_at_v(v, Material(32))
    log_b = np.log(4 / v**2) - 2 * np.euler_gamma - 33 * special.j0(v) / (v * special.j1(v))
    assert mode.log10_b_lossless == pytest.approx(log_b / np.log(10), rel=1e-9)
    assert mode.b == pytest.approx(np.exp(log_b), rel=1e-7, abs=0)
    assert (mode.name, mode.status) == ("HE11", "weak")
    assert "too weakly bound" in mode.warnings[0]


@pytest.mark.parametrize(
    ("core", "excess"),
    [
        (Material(32), 1e-15),
        (Material(32), 1e-3),
        (KRS5, 1e-15),
        (KRS5, 1e-6),
        (Material(2.1, 1e-9), 1e-11),
    ],
)
def test_modes_just_above_cutoff_are_neither_dropped_nor_misnamed(core, excess):
    modes = {mode.name: mode for mode in all_at_v(J11 * (1 + excess), core)}
    assert set(modes) == {"HE11", "TE01", "TM01", "HE21", "EH11", "HE12"}
    assert (modes["HE12"].status, modes["HE12"].n_eff) == ("weak", 1)
    assert modes["HE12"].b_lossless < 1e-20
    assert 0 < modes["EH11"].b_lossless < 10 * excess
    assert modes["EH11"].loss_db_per_m >= 0


def test_lossy_root_is_continuous_down_to_cutoff():
    losses = at_v(J01 * (1 + np.array([1e-6, 1e-8, 1e-11, 1e-15])), KRS5, "TE01").loss_db_per_m
    assert losses == pytest.approx(losses[0], rel=1e-4)


@pytest.mark.parametrize(
    ("eps", "tan_delta", "clad_tan_delta", "v"),
    [(10, 0.5, 0, 6.5), (32, 2, 0, 5), (3, 0.3, 0.6, 6)],
)
def test_large_loss_follows_each_root_from_the_lossless_one(eps, tan_delta, clad_tan_delta, v):
    radius = radius_at(v, Material(eps))
    steps = [
        (Material(eps, share * tan_delta), Material(1, share * clad_tan_delta))
        for share in np.linspace(0, 1, 61) ** 2
    ]
    lossy = {mode.name: mode for mode in all_at_v(v, *steps[-1])}
    for mode in all_at_v(v, Material(eps))[:5]:
        m, u = indices(mode.name)[0], v * np.sqrt(1 - mode.b) + 0j
        for core, cladding in steps:

            def index(u, core=core):
                return np.sqrt(core.permittivity - (u / (K0 * radius)) ** 2)

            def residual(u, m=m, core=core, cladding=cladding):
                return eq_14(index(u), m, radius, core, cladding)

            u = optimize.newton(residual, u, x1=u + 1e-4, tol=1e-11)
        assert complex_index(lossy[mode.name]) == pytest.approx(index(u), rel=1e-9)


def test_root_that_leaves_the_proper_sheet_and_returns_is_found():
    core = Material(1.05, 0.5)
    mode = at_v(0.5, core)
    assert mode.status == "guided"
    assert abs(eq_14(complex_index(mode), 1, mode.radius, core)) < 1e-10


def test_mode_that_loss_unbinds_is_listed_without_figures():
    core = Material(32, 0.5)
    (mode,) = all_at_v(1.9, core)
    assert (mode.status, mode.n_eff, mode.loss_db_per_m) == ("unbound", None, None)
    assert mode.b_lossless > 1e-5
    with pytest.raises(InputError, match="no longer bound"):
        at_v(1.9, core)


@pytest.mark.parametrize("tan_delta", [1e-7, 1e-12, 1e-18])
def test_tiny_loss_is_elsassers_first_order_result(tan_delta):
    for mode in all_at_v(4.5, Material(32, tan_delta)):
        first_order = DB * K0 * 32 * tan_delta * mode.elsasser_r / 2
        assert mode.loss_db_per_m == pytest.approx(first_order, rel=1e-9, abs=0)


def test_elsassers_r_reaches_the_plane_wave_limit():
    assert np.sqrt(32) * at_v(500, Material(32)).elsasser_r == pytest.approx(1, abs=1e-4)


def test_loss_splits_as_each_material_alone_would_lose():
    core, cladding = Material(32, 2e-7), Material(2.1, 5e-7)
    both = all_at_v(4.2, core, cladding)
    core_only, cladding_only = (
        all_at_v(4.2, core, Material(2.1)),
        all_at_v(4.2, Material(32), cladding),
    )
    for mode, inside, outside in zip(both, core_only, cladding_only, strict=True):
        assert mode.core_loss_db_per_m == pytest.approx(inside.loss_db_per_m, rel=1e-8)
        assert mode.cladding_loss_db_per_m == pytest.approx(outside.loss_db_per_m, rel=1e-8)


def test_weak_mode_loses_what_its_cladding_does():
    cladding = Material(2.1, 0.002)
    mode = at_v(0.05, KRS5, cladding=cladding)
    assert complex_index(mode) == pytest.approx(np.sqrt(cladding.permittivity), rel=1e-14)
    assert mode.core_loss_db_per_m == 0


def test_figures_are_smooth_enough_to_differentiate():
    modes = [fiber_mode(Material(32 + 1e-6 * i, 0.02), 0.2e-3, F) for i in range(5)]
    for figure in ("n_eff", "loss_db_per_m", "core_fraction"):
        values = np.array([getattr(mode, figure) for mode in modes])
        assert np.abs(np.diff(values, 3)).max() < 1e-12 * values[0]


@pytest.mark.parametrize("core", [Material(2.1), KRS5, Material(6, 0.2, 2, 0.1)])
def test_group_index_and_dispersion_are_derivatives_of_beta(core):
    cladding = Material(1.2, core.tan_delta / 10)
    step = 3e-4 * F
    frequencies = F + step * np.arange(-2, 3)
    for mode in fiber_modes(core, radius_at(4.6, core, cladding), frequencies, cladding=cladding):
        if mode.status[2] == "guided":
            beta, d_omega = 2 * np.pi * frequencies / C * mode.n_eff, 2 * np.pi * step
            slope = np.dot([1, -8, 0, 8, -1], beta) / (12 * d_omega)
            curvature = np.dot([-1, 16, -30, 16, -1], beta) / (12 * d_omega**2)
            assert mode.group_index[2] == pytest.approx(C * slope, rel=1e-8)
            assert mode.dispersion[2] == pytest.approx(curvature, rel=1e-5, abs=0)


def test_swapping_eps_and_mu_swaps_te_and_tm():
    electric, magnetic = all_at_v(6, Material(9, 0.05)), all_at_v(6, Material(1, 0, 9, 0.05))
    swap = {"TE": "TM", "TM": "TE"}
    for one, other in zip(electric, magnetic, strict=True):
        assert other.name == swap.get(one.name[:2], one.name[:2]) + one.name[2:]
        assert complex_index(other) == pytest.approx(complex_index(one), rel=1e-12)


def test_magnetic_roots_solve_the_full_equation():
    core, cladding = Material(12, 0.01, 3, 0.2), Material(2, 0.01, 1.3)
    for mode in all_at_v(6.2, core, cladding):
        m = indices(mode.name)[0]
        assert abs(eq_14(complex_index(mode), m, mode.radius, core, cladding)) < 1e-10


def test_folded_curve_gives_its_tightest_root_and_warns():
    core = Material(1000)
    mode = at_v(2.37, core)
    grid = np.sqrt(1 + 999 * np.geomspace(1e-7, 0.5, 400))
    signs = [eq_14(index, 1, mode.radius, core).real > 0 for index in grid]
    roots = grid[1:][np.diff(signs)]
    assert len(roots) == 3
    assert mode.n_eff == pytest.approx(roots[-1], rel=0.02)
    assert "backward wave" in mode.warnings[0]
    assert not at_v(2.5, core).warnings


def test_fold_lets_a_mode_exist_below_its_nominal_cutoff():
    core = Material(10, mu=10)
    cutoff = at_v(5, core, "HE21").cutoff_v
    mode = at_v(cutoff + 1e-6, core, "HE21")
    assert mode.b > 0.01
    assert mode.group_index > 1000
    assert abs(eq_14(mode.n_eff, 2, mode.radius, core)) < 1e-10


def test_arrays_broadcast_and_are_masked_below_cutoff():
    radii, frequencies = np.array([[0.2e-3], [0.3e-3]]), np.array([70e9, 94e9, 105e9])
    he11, te01, *_ = fiber_modes(KRS5, radii, frequencies)
    assert type(he11.n_eff) is np.ndarray
    assert np.array_equal(te01.n_eff.mask, te01.v < J01)
    assert np.array_equal(te01.status == "cut off", te01.v < J01)
    alone = fiber_mode(KRS5, 0.3e-3, 94e9, name="TE01")
    assert te01.loss_db_per_m[1, 1] == pytest.approx(alone.loss_db_per_m, rel=1e-12)
    assert fiber_mode(KRS5, [], F).n_eff.shape == (0,)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fiber_modes(Material(2), 1e-3, F, cladding=Material(2)), "denser"),
        (lambda: fiber_mode(Material(4, mu=0.2), 1e-3, F), "denser"),
        (lambda: fiber_mode(KRS5, -1e-3, F), "radius"),
        (lambda: fiber_mode(KRS5, 1e-3, [F, np.nan]), "frequency"),
        (lambda: fiber_mode(KRS5, [1e-3, 2e-3], [F, F, F]), "broadcast"),
        (lambda: fiber_mode(KRS5, 1e200, 1e200), "units"),
        (lambda: fiber_mode(KRS5, 0.2e-3, F, name="TE01"), "cut off"),
        (lambda: fiber_mode(KRS5, 1e-3, F, name="HE111"), "comma"),
        (lambda: fiber_mode(KRS5, 1e-3, F, name="TE11"), "no mode"),
        (lambda: fiber_mode(KRS5, 1e-3, F, name="HE5000,1"), "too high"),
        (lambda: fiber_modes(KRS5, 0.2, F), "too many"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_mode_that_loss_makes_faster_than_the_cladding_wave_warns_of_jumps():
    absorber = Material(16.3, 0.03, mu=1.214, mu_tan_delta=0.37)
    thin, thick = (fiber_mode(absorber, radius, 10e9) for radius in (2.4e-3, 2.5e-3))
    assert thin.n_eff < 1 < thick.n_eff
    assert "jump to another root" in thin.warnings[0]
    assert not thick.warnings


@pytest.mark.parametrize("core", [Material(32), Material(2.1, 1e-15), Material(10, 0.3)])
def test_a_sweep_has_the_roots_of_its_points_solved_alone(core):
    radii = np.linspace(0.5, 5, 300) / (1970 * np.sqrt(core.eps - 1))
    swept = fiber_modes(core, radii, 94e9)
    alone = {mode.name: mode for mode in fiber_modes(core, radii[4::15], 94e9)}
    for mode in swept:
        if mode.name in alone:
            assert mode.status[4::15].tolist() == alone[mode.name].status.tolist()
            for key in ("b", "loss_db_per_m", "log10_b_lossless"):
                found, expected = getattr(mode, key)[4::15], getattr(alone[mode.name], key)
                np.testing.assert_allclose(np.ma.filled(found, 0), np.ma.filled(expected, 0), 1e-9)
