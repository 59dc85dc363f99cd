"""What a material does to a plane wave, which every dielectric guide is measured against."""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats
from .constants import DB_PER_NEPER
from .material import Material


def index_squared(material: Material) -> complex:
    """The complex n² = εμ."""
    return material.permittivity * material.permeability


def density(material: Material) -> float:
    """The optical density ε′μ′, which is n² without loss."""
    return material.eps * material.mu


def without_loss(material: Material) -> Material:
    """`material` with its loss tangents set to zero."""
    return Material(material.eps, mu=material.mu)


def loss_db_per_m(n_squared: ArrayLike, k0: ArrayLike) -> Floats:
    """Attenuation along the power flow of a wave with this complex n², for `k0` in rad/m."""
    return DB_PER_NEPER * np.asarray(k0) * np.abs(np.imag(np.sqrt(n_squared)))
