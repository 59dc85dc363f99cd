"""From complex ε and μ, with the covariance of their real and imaginary parts, to results."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models.arrays import Complexes, Floats
from ..result import BudgetLine, Correction
from ..uncertainty import ranked


@dataclass(frozen=True, eq=False)
class Share:
    """One source's part of the covariance of (Re ε, Im ε) or (Re ε, Im ε, Re μ, Im μ)."""

    name: str
    assumed: str
    covariance: Floats


def parts(material: Complexes) -> Floats:
    """Real and imaginary parts, interleaved along the last axis."""
    return np.ascontiguousarray(material, dtype=complex).view(float)


def outer(deviation: Complexes) -> Floats:
    """The covariance that one error of this complex size gives."""
    real = parts(deviation)
    return real[..., :, None] * real[..., None, :]


def constants(material: Complexes) -> Floats:
    """(ε′, tan δ), then (μ′, tan δμ) if there is a μ, along the last axis."""
    return parts(np.real(material) - 1j * np.imag(material) / np.real(material))


def constants_covariance(material: Complexes, covariance: Floats) -> Floats:
    """The covariance of `constants(material)`."""
    jacobian = np.zeros_like(covariance)
    real = np.arange(0, covariance.shape[-1], 2)
    jacobian[..., real, real] = 1
    jacobian[..., real + 1, real] = np.imag(material) / np.real(material) ** 2
    jacobian[..., real + 1, real + 1] = -1 / np.real(material)
    return jacobian @ covariance @ np.swapaxes(jacobian, -1, -2)


def estimate_fields(material: Complexes, covariance: Floats) -> list[dict[str, Any]]:
    """The fields of an `Estimate` for each row of `material`."""
    matrices = constants_covariance(material, covariance)
    u = np.sqrt(np.maximum(np.diagonal(matrices, axis1=1, axis2=2), 0))
    correlation = np.clip(matrices[:, 0, 1] / np.maximum(u[:, 0] * u[:, 1], 1e-300), -1, 1)
    names = ["eps", "tan_delta", "mu", "mu_tan_delta"][: u.shape[1]]
    keys = [*names, *(f"u_{name}" for name in names), "correlation"]
    table = np.column_stack((constants(material), u, correlation)).tolist()
    rows: list[dict[str, Any]] = [dict(zip(keys, row, strict=True)) for row in table]
    if len(names) == 4:
        for row, matrix in zip(rows, matrices.tolist(), strict=True):
            row["covariance"] = tuple(map(tuple, matrix))
    return rows


def total(shares: list[Share]) -> Floats:
    """The covariance from all `shares`."""
    return np.sum([share.covariance for share in shares], axis=0)


def combined_fields(material: Complexes, shares: list[Share]) -> dict[str, Any]:
    """The fields of the `Estimate` of one `material`."""
    return estimate_fields(material[None], total(shares)[None])[0]


def budget(material: Complexes, shares: list[Share]) -> tuple[BudgetLine, ...]:
    """The ranked budget of the `shares` that contribute."""
    lines = []
    for share in shares:
        variance = np.diagonal(constants_covariance(material, share.covariance))
        u_eps, u_tan_delta = np.sqrt(np.maximum(variance[:2], 0)).tolist()
        if variance.any():
            name, assumed = share.name, share.assumed
            lines.append(
                BudgetLine(source=name, assumed=assumed, u_eps=u_eps, u_tan_delta=u_tan_delta)
            )
    return ranked(lines)


def correction(name: str, corrected: Complexes, uncorrected: Complexes) -> Correction:
    """What the correction `name` changed."""
    eps, tan_delta = (constants(corrected) - constants(uncorrected))[:2].tolist()
    return Correction(name=name, eps_change=eps, tan_delta_change=tan_delta)
