import numpy as np
import pytest
from scipy.optimize import brentq

from support.rect import FREQUENCY, K0
from tandelta.models import InputError, Material
from tandelta.models.constants import DB_PER_NEPER, ETA_0
from tandelta.models.rect import CrossSection, Rectangle, rect_modes

COPPER = 5.8e7


def image(eps, width, height, conductivity=COPPER, method="full-vector"):
    section = CrossSection.rod(
        Material(eps), width, height, ground=True, ground_conductivity=conductivity
    )
    return rect_modes(section, FREQUENCY, count=1, method=method).modes[0]


def grounded_slab_loss(eps, height):
    """TM0 in dB/m: Rs |H|²/2 on the metal, over twice the power that the slab and the air carry."""
    v = K0 * height * np.sqrt(eps - 1)
    u = brentq(lambda u: u * np.tan(u) - eps * np.sqrt(v**2 - u**2), 0, min(v, np.pi / 2 - 1e-9))
    w = np.sqrt(v**2 - u**2)
    depth = height / 2 * ((1 + np.sin(2 * u) / (2 * u)) / eps + np.cos(u) ** 2 / w)
    n, resistance = np.hypot(1, w / (K0 * height)), np.sqrt(K0 * ETA_0 / (2 * COPPER))
    return DB_PER_NEPER * resistance / (2 * ETA_0 * n * depth)


@pytest.mark.parametrize("method", ["full-vector", "marcatili"])
@pytest.mark.parametrize(("eps", "height"), [(2.06, 0.8e-3), (13.1, 0.3e-3)])
def test_a_wide_image_guide_loses_as_the_grounded_slab(eps, height, method):
    mode = image(eps, 0.2, height, method=method)
    assert mode.conductor_loss_db_per_m == pytest.approx(grounded_slab_loss(eps, height), rel=1e-3)
    assert mode.loss_db_per_m == mode.conductor_loss_db_per_m


def test_a_narrow_guide_obeys_wheelers_rule():
    """The metal acts as a perfect wall behind half a skin depth that holds H but no E."""
    eps, width, height, layer = 4, 1.5e-3, 0.8e-3, 1e-6
    core = Rectangle(Material(eps), (-width / 2, width / 2), (0, height))
    # With ε ≫ 1 and μ = 1 the layer stores magnetic energy alone, if it is thin enough.
    film = Rectangle(Material(1e3), (-np.inf, np.inf), (-layer, 0))
    real = image(eps, width, height)
    perfect = image(eps, width, height, np.inf)
    (receded,) = rect_modes(CrossSection([film, core], ground=-layer), FREQUENCY, count=1).modes
    half_skin = np.sqrt(2 / (K0 * ETA_0 * COPPER)) / 2
    rise = (receded.n_eff - perfect.n_eff) * half_skin / layer
    assert real.conductor_loss_db_per_m == pytest.approx(DB_PER_NEPER * K0 * rise, rel=0.01)
    assert real.n_eff - perfect.n_eff == pytest.approx(rise, rel=0.01)
    assert perfect.conductor_loss_db_per_m == 0


def test_a_poor_conductor_is_flagged():
    assert "no small change" in image(2.06, 2e-3, 0.4e-3, 1e4).warnings[0]


@pytest.mark.parametrize(
    "options", [{"ground": True, "ground_conductivity": 0}, {"ground_conductivity": 1e7}]
)
def test_a_conductivity_must_be_positive_and_have_a_ground(options):
    with pytest.raises(InputError, match=r"no metal|needs a ground"):
        CrossSection.rod(Material(2), 1e-3, 1e-3, **options)
