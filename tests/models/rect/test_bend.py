import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import newton

from support.data import reference
from support.rect import FREQUENCY, K0
from tandelta.models import InputError, Material
from tandelta.models.constants import DB_PER_NEPER
from tandelta.models.rect import (
    CrossSection,
    Rectangle,
    bent_mode,
    rect_modes,
    slab_modes,
    tightest_bend,
)

TEFLON = CrossSection.rod(Material(2.06, 2e-4), 2.54e-3, 1.27e-3)


@pytest.fixture(scope="module")
def straight():
    return rect_modes(TEFLON, FREQUENCY, count=1).modes[0]


# One row of each polarisation and contrast. benchmarks/rect.py has them all.
@pytest.mark.parametrize("row", [reference("bend")[at] for at in (1, 4)])
def test_reference_table(row):
    section = CrossSection.rod(Material(row["eps"]), row["width_mm"] / 1e3, row["height_mm"] / 1e3)
    frequency = row["frequency_GHz"] * 1e9
    mode = rect_modes(section, frequency, count=1 + (row["name"] == "Ey11")).modes[-1]
    bend = bent_mode(section, frequency, mode, row["bend_radius_mm"] / 1e3)
    assert bend.n_eff == pytest.approx(row["n_eff"], abs=2e-4)
    share = 0.15 if row["eps"] == 13.1 else 0.05
    assert bend.loss_db_per_m == pytest.approx(row["loss_db_per_m"], rel=share)


def bent_slab(eps, air, width, radius, guess):
    """The complex index for E along the axis, by shooting Bessel's equation. Units of 1/k₀."""

    def carried(n, state, start, end, medium):
        def slope(share, state):
            r, (field, flux) = start + share * (end - start), state
            change = [flux / r, ((n * radius) ** 2 / r - medium * r) * field]
            return (end - start) * np.array(change)

        return solve_ivp(slope, (0, 1), state, "DOP853", rtol=1e-9, atol=1e-12).y[:, -1]

    def mismatch(n):
        inner, outer, caustic = radius - width / 2, radius + width / 2, guess * radius
        seed = np.array([1, 0j])
        within = carried(n, carried(n, seed, inner / 2, inner, air), inner, outer, eps)
        # Only the outgoing wave grows on the way in from the lower half plane.
        beyond = carried(n, carried(n, seed, caustic + 25 - 25j, caustic, air), caustic, outer, air)
        return within[1] / within[0] - beyond[1] / beyond[0]

    return newton(mismatch, guess - 1e-4j, tol=1e-8)


def test_a_tall_guide_tends_to_the_exact_bent_slab():
    width, radius = 1.5e-3, 12e-3
    section = CrossSection.rod(Material(2.06), width, 50e-3)
    (mode,) = rect_modes(section, FREQUENCY, count=1).modes
    bend = bent_mode(section, FREQUENCY, mode, radius)
    # The half period along the height takes its share from every ε.
    upward = slab_modes(Material(2.06), width, FREQUENCY)[0].n_eff ** 2 - mode.n_eff**2
    exact = bent_slab(2.06 - upward, 1 - upward, K0 * width, K0 * radius, mode.n_eff)
    assert bend.n_eff == pytest.approx(exact.real, abs=3e-5)
    assert bend.loss_db_per_m == pytest.approx(-DB_PER_NEPER * K0 * exact.imag, rel=0.005)


def test_a_gentle_junction_loses_as_a_shifted_gaussian_beam():
    """In a parabolic core a bend only moves the beam outward, so the overlap has a closed form."""
    edge, drop, radius = 0.06, 0.06, 40.0
    core = Rectangle(lambda x, y: 2 - drop * (x**2 + y**2) / edge**2, *[(-edge, edge)] * 2)
    section = CrossSection([core], Material(2 - 2 * drop))
    (mode,) = rect_modes(section, FREQUENCY, count=1, tolerance=1e-3).modes
    bend = bent_mode(section, FREQUENCY, mode, radius)
    shift, waist_squared = 2 * edge**2 / (drop * radius), edge / (K0 * np.sqrt(drop))
    expected = DB_PER_NEPER * shift**2 / (4 * waist_squared)
    assert bend.junction_loss_db == pytest.approx(expected, rel=0.03)
    assert bend.loss_db_per_m == 0


def test_the_tightest_bend_for_the_reference_loss_has_the_reference_radius(straight):
    bend = tightest_bend(TEFLON, FREQUENCY, straight, straight.loss_db_per_m + 12.3)
    assert bend.radius == pytest.approx(20e-3, rel=0.005)


@pytest.mark.parametrize(
    ("call", "value", "words"),
    [
        (bent_mode, 1e-3, "inside the guide"),
        (bent_mode, -1.0, "bend radius"),
        (tightest_bend, 1.0, "when straight"),
    ],
)
def test_refusals(straight, call, value, words):
    with pytest.raises(InputError, match=words):
        call(TEFLON, FREQUENCY, straight, value)
