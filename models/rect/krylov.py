"""Arnoldi's method, for eigenvalues near a shift and for the greatest of a compact operator.

ARPACK must be told how many eigenvalues to find, and stalls when some of those belong to the
crowd of radiation modes. This stops as soon as every eigenvalue in a given region has converged.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import Complexes, Floats
from ..errors import InputError

# Steps before a region is taken to hold no more: enough to lift an eigenvalue at its edge out of
# the crowd by a factor of some thousands.
_PATIENCE = 24
_RESIDUAL = 1e-7
# A bend's radiation may be 10⁻¹⁰ of its eigenvalue.
_FINE_RESIDUAL = 1e-11
_MOST_STEPS = 500

Map: TypeAlias = Callable[[Complexes], Complexes]


@dataclass(frozen=True)
class Root:
    """An eigenvalue n² and its vector."""

    value: complex
    vector: Complexes


def roots_near(
    solve: Map,
    size: int,
    shift: complex,
    region: Callable[[Complexes], Floats],
    *,
    enough: int | None = None,
    repeats: int = 1,
) -> list[Root]:
    """The eigenvalues for which `region` holds, by falling Re √n², or just the first `enough`.

    `solve` inverts the matrix less `shift`. An eigenvalue is found up to `repeats` times if it is
    degenerate.
    """
    space = _Space(solve, _noise(repeats, size))
    steps = repeats * (_PATIENCE if enough is None else min(_PATIENCE, 4 * enough))
    while True:
        inverses, mixes, residuals = space.ritz(steps)
        values = shift + 1 / inverses
        inside = np.flatnonzero(region(values))
        inside = inside[np.argsort(-np.real(np.sqrt(values[inside])), kind="stable")][:enough]
        complete = len(inside) == enough or steps >= repeats * _PATIENCE + 2 * len(inside)
        if (complete and np.all(residuals[inside] < _RESIDUAL)) or steps >= size - repeats:
            return [Root(complex(values[at]), space.vector(mixes[:, at])) for at in inside]
        if steps > _MOST_STEPS + 5 * len(inside):
            raise InputError(
                "The modes of this guide lie too close together to be told apart. "
                "Check the units of the sizes, or use the method 'marcatili'."
            )
        steps += 1 + steps // 4


def root_like(solve: Map, shift: complex, start: Complexes, target: Complexes) -> Root:
    """The eigenvalue whose vector has most in common with `target`, searched for from `start`."""
    space, steps = _Space(solve, start[None]), 4
    while True:
        inverses, mixes, residuals = space.ritz(steps)
        best = np.argmax(abs(space.overlaps(target) @ mixes))
        if residuals[best] < _FINE_RESIDUAL or steps > 3 * _PATIENCE:
            return Root(complex(shift + 1 / inverses[best]), space.vector(mixes[:, best]))
        steps += 1 + steps // 2


def strengths(solve: Map, well: Complexes, count: int, repeats: int = 1) -> Floats:
    """Re s, falling, where a matrix has a given eigenvalue once its diagonal part `well` is
    divided by s. Each s above 1 stands for an eigenvalue above that one (Birman–Schwinger).

    `solve` inverts the matrix less the eigenvalue and the well. Returns the first `count`, but
    stops early after three that are well under 1.
    """
    space = _Space(lambda vector: -solve(well * vector), _noise(repeats, len(well)))
    steps = 10 * repeats
    while True:
        values, _, residuals = space.ritz(steps)
        order = np.argsort(-np.real(values))
        order = order[: min(count, 3 + np.count_nonzero(np.real(values) > 0.9))]
        if np.all(
            residuals[order] < np.where(np.real(values[order]) > 0.9, 1e-4, 1e-2)
        ) or steps > _MOST_STEPS + 5 * len(order):
            return np.real(values[order])
        steps += 1 + steps // 4


def sparse_inverse(matrix: sparse.csc_array, diagonal: Complexes) -> Map:
    """Solves with `matrix` less `diagonal`, in real arithmetic where that will do."""
    diagonal = diagonal if np.imag(diagonal).any() else np.real(diagonal)
    shifted = matrix.astype(np.result_type(matrix.dtype, diagonal))
    shifted.setdiag(matrix.diagonal() - diagonal)
    options = {"SymmetricMode": True, "Equil": False}
    return splu(shifted, "MMD_AT_PLUS_A", 1e-3, relax=1, panel_size=2, options=options).solve


def _noise(count: int, size: int) -> Floats:
    """Pseudo-random vectors, the same each time so that results repeat."""
    return np.random.default_rng(0).random((count, size)) - 0.5


class _Space:
    """A Krylov space grown from the rows of `seeds`."""

    def __init__(self, apply: Map, seeds: Complexes) -> None:
        self._apply, self._starts = apply, len(seeds)
        # One application first takes out the mesh-scale part, and shows whether all is real.
        self._basis = np.linalg.qr(np.array([apply(row) for row in seeds]).T)[0].T.copy()
        self._hessenberg = np.zeros((len(seeds), 0), self._basis.dtype)

    def ritz(self, steps: int) -> tuple[Complexes, Complexes, Floats]:
        """After `steps` in all: eigenvalues, their vectors in the basis, and relative residuals."""
        steps = min(steps, self._basis.shape[1] - self._starts)
        self._grow(steps)
        values, mixes = np.linalg.eig(self._hessenberg[:steps])
        residuals = np.linalg.norm(self._hessenberg[steps:] @ mixes, axis=0)
        return values.astype(complex), mixes, residuals / np.maximum(abs(values), 1e-300)

    def overlaps(self, target: Complexes) -> Complexes:
        """The inner products of `target` with the basis in which `ritz` gave its vectors."""
        return self._basis[: -self._starts] @ target.conj()

    def vector(self, mix: Complexes) -> Complexes:
        """The Ritz vector after one more, free, application of the map, which smooths it."""
        weights = self._hessenberg @ mix
        return np.real(weights) @ self._basis + 1j * (np.imag(weights) @ self._basis)

    def _grow(self, steps: int) -> None:
        done = self._hessenberg.shape[1]
        basis, hessenberg = self._basis, self._hessenberg
        self._basis = np.empty((steps + self._starts, basis.shape[1]), basis.dtype)
        self._hessenberg = np.zeros((steps + self._starts, steps), basis.dtype)
        self._basis[: len(basis)], self._hessenberg[: len(basis), :done] = basis, hessenberg
        for step in range(done, steps):
            known = self._basis[: step + self._starts]
            vector = self._apply(known[step])
            for _ in range(2):
                overlaps = (known @ vector.conj()).conj()
                vector -= overlaps @ known
                self._hessenberg[: len(known), step] += overlaps
            self._hessenberg[len(known), step] = norm = np.linalg.norm(vector)
            self._basis[len(known)] = vector / norm
