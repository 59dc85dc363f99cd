"""Dispersion laws as the estimator fits them.

A law's own parameters are ill-conditioned in any one band. So it is fitted by ln|ε| and the loss
angle at a frequency inside the band, which the readings always fix, and then by its shape.
"""

import math
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ...models.arrays import Complexes, Floats
from ...models.dispersion import law_permittivity
from .laws import to_values
from .terms import MATERIAL

# Djordjevic–Sarkar's customary corners (Hz). No microwave reading shows the lower one.
_LOWER_CORNER, _UPPER_CORNER = 1e3, 1e12
# A relaxation or a corner is kept within e to this power of the band: no reading tells further.
_FARTHEST = 7.0
# A unit of a shape's parameter changes ε about as a unit of ln|ε| does, as a step's size assumes.
_E_FOLDS_PER_UNIT = 2.0
# The values of each parameter of shape from which a fit may start.
_STARTS = {
    "time": np.linspace(-2, 2, 17),
    "breadth": np.array([0.0, 0.25, 0.5]),
    "corner": np.linspace(0, 2, 5),
    "conduction": np.array([0.0, 0.1, 0.3, 0.6, 0.9, 1.0]),
}
# The forms of each law, simplest first: its main term, and its parameters of shape.
_FORMS = {
    "debye": [("eps_static", ("time",))],
    "cole-cole": [("eps_static", ("time", "breadth"))],
    "djordjevic-sarkar": [("m", ()), ("m", ("corner",))],
    "conductive": [("eps_imaginary", ("conduction",)), ("eps_static", ("time", "conduction"))],
}


@dataclass(frozen=True)
class Dispersion:
    """A law's main `term` with its parameters of `shape`, held at the `pivot` frequency (Hz).

    The parameters are the values at the pivot, and then the shape. μ is a constant.
    """

    term: str
    shape: tuple[str, ...]
    pivot: float
    magnetic: bool = False
    # Real materials often miss a law, and mostly by a small part of their dispersion.
    bends = ((0.03, 0.1), (0.15, 0.1), (1.0, 0.05))

    @property
    def knobs(self) -> tuple[str, ...]:
        return MATERIAL[: 4 if self.magnetic else 2]

    @property
    def size(self) -> int:
        return len(self.knobs) + len(self.shape)

    def values(self, parameters: Floats, frequency: Floats) -> Floats:
        eps = law_permittivity(self.named(parameters[..., None, :]), frequency)
        mu = np.repeat(parameters[..., 2 : len(self.knobs), None], len(frequency), axis=-1)
        return np.concatenate((np.stack(to_values(eps), axis=-2), mu), axis=-2)

    def nearest(self, values: Floats, frequency: Floats) -> Floats:
        """For any one shape, ε is linear in its two parts at the pivot."""
        shapes = np.array(list(product(*(_STARTS[name] for name in self.shape))))
        curves = self._curves(shapes, frequency)
        eps = np.exp(values[:, 0] - 1j * values[:, 1])
        weight = abs(eps) ** -2 / np.sum(abs(eps) ** -2, axis=1, keepdims=True)
        mean_eps, mean_curve = np.sum(weight * np.real(eps), axis=1), weight @ np.real(curves).T
        along = ((weight * eps) @ curves.conj().T).real - mean_eps[:, None] * mean_curve
        loss = along / (weight @ (abs(curves) ** 2).T - mean_curve**2)
        best = np.argmax(along * loss, axis=1)
        loss, mean_curve = (x[np.arange(len(best)), best] for x in (loss, mean_curve))
        at_pivot = to_values(mean_eps - loss * mean_curve - 1j * loss)
        return np.column_stack((*at_pivot, values[:, 2:].mean(axis=-1), shapes[best]))

    def named(self, parameters: Floats) -> dict[str, Floats]:
        """Those of `law_permittivity`, and any μ, for `parameters[..., size]`."""
        first, second, *rest = np.moveaxis(parameters, -1, 0)
        eps = np.exp(first - 1j * second)
        shape = dict(zip(self.shape, rest[len(self.knobs) - 2 :], strict=True))
        own = self._shape(shape)
        conducted = shape.get("conduction", 0.0)
        shares = {self.term: 1 - conducted}
        if "conduction" in shape:
            shares["conductivity_s_per_m"] = conducted
        found = {"eps_infinity": eps.real}
        for name, share in shares.items():
            unit = law_permittivity({"eps_infinity": 0.0, name: 1.0, **own}, self.pivot)
            found[name] = share * eps.imag / np.imag(unit)
            found["eps_infinity"] = found["eps_infinity"] - found[name] * np.real(unit)
        if "eps_static" in found:
            found["eps_static"] = found["eps_static"] + found["eps_infinity"]
        if self.magnetic:
            own |= {"mu": np.exp(rest[0]) * np.cos(rest[1]), "mu_tan_delta": np.tan(rest[1])}
        return found | {name: value + 0 * first for name, value in own.items()}

    def _shape(self, shape: dict[str, Floats]) -> dict[str, Floats | float]:
        own: dict[str, Floats | float] = {}
        if "time" in shape:
            own["tau_s"] = _ratio(shape["time"]) / (math.tau * self.pivot)
        if "breadth" in shape:
            # At α = ±1 the loss vanishes, or has a pole.
            own["alpha"] = 0.95 * np.tanh(shape["breadth"])
        if self.term == "m":
            upper = self.pivot * _ratio(shape["corner"]) if "corner" in shape else _UPPER_CORNER
            own |= {"f1_hz": _LOWER_CORNER, "f2_hz": upper}
        return own

    def _curves(self, shapes: Floats, frequency: Floats) -> Complexes:
        """`[shape, frequency]` of ε, for ε = −j at the pivot."""
        parameters = np.hstack((np.tile([0.0, math.pi / 2], (len(shapes), 1)), shapes))
        named = replace(self, magnetic=False).named(parameters[:, None])
        return law_permittivity(named, frequency)


def forms_of(name: str, frequency: Floats, magnetic: bool) -> list[Dispersion]:
    """Those forms of a law that readings at each `frequency` could fix, simplest first."""
    distinct = np.unique(frequency)
    forms = _FORMS[name]
    if name == "conductive" and len(distinct) == 1:
        forms = [("conductivity_s_per_m", ())]
    pivot = float(distinct[len(distinct) // 2])
    # Each frequency gives two numbers, and those of the pivot are taken.
    spare = 2 * (len(distinct) - 1)
    return [
        Dispersion(term, shape, pivot, magnetic) for term, shape in forms if len(shape) <= spare
    ]


def _ratio(parameter: Floats) -> Floats:
    return np.exp(_FARTHEST * np.tanh(_E_FOLDS_PER_UNIT * parameter / _FARTHEST))
