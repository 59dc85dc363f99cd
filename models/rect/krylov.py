"""Eigenvalues near a shift, by Arnoldi's method on the shifted inverse.

ARPACK must be told how many eigenvalues to find, and stalls when some of those belong to the
crowd of radiation modes. This stops as soon as every eigenvalue in a given region has converged.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import Complexes, Floats

# Steps before a region is taken to hold no more: enough to lift an eigenvalue at its edge out of
# the crowd by a factor of 10⁴.
_PATIENCE = 30
_RESIDUAL = 1e-9


@dataclass(frozen=True)
class Root:
    """An eigenvalue n² and its vector."""

    value: complex
    vector: Complexes


def roots_near(
    matrix: sparse.csc_array,
    shift: complex,
    region: Callable[[Complexes], Floats],
    *,
    enough: int | None = None,
    repeats: int = 1,
) -> list[Root]:
    """The eigenvalues for which `region` holds, by falling Re √n², or just the first `enough`.

    An eigenvalue is found up to `repeats` times if it is degenerate.
    """
    size = matrix.shape[0]
    shifted = matrix - (shift if shift.imag else shift.real) * sparse.eye_array(size, format="csc")
    solve = splu(
        shifted, "MMD_AT_PLUS_A", diag_pivot_thresh=1e-3, relax=4, options={"SymmetricMode": True}
    ).solve
    space = _Space(size, shifted.dtype, repeats, solve)
    steps = repeats * (_PATIENCE if enough is None else min(_PATIENCE, 4 + 3 * enough))
    while True:
        space.grow(min(steps, size - repeats))
        inverses, mixes, settled = space.ritz()
        values = shift + 1 / inverses
        inside = np.flatnonzero(region(values))
        inside = inside[np.argsort(-np.sqrt(values[inside]).real, kind="stable")][:enough]
        complete = len(inside) == enough or steps >= repeats * _PATIENCE + 2 * len(inside)
        if (complete and settled[inside].all()) or steps >= size - repeats:
            return [Root(complex(values[at]), space.vector(mixes[:, at])) for at in inside]
        steps += 3 + steps // 3


class _Space:
    """A Krylov space grown from `starts` fixed pseudo-random vectors, so that results repeat."""

    def __init__(
        self, size: int, dtype: np.dtype, starts: int, solve: Callable[[Complexes], Complexes]
    ) -> None:
        self._solve, self._starts = solve, starts
        first = np.linalg.qr(np.random.default_rng(0).standard_normal((size, starts)))[0]
        self._basis = first.T.astype(dtype)
        self._hessenberg = np.zeros((starts, 0), dtype)

    def grow(self, steps: int) -> None:
        done = self._hessenberg.shape[1]
        self._basis = np.pad(self._basis, ((0, steps - done), (0, 0)))
        self._hessenberg = np.pad(self._hessenberg, (0, steps - done))
        for step in range(done, steps):
            known = self._basis[: step + self._starts]
            vector = self._solve(known[step])
            for _ in range(2):
                overlaps = (known @ vector.conj()).conj()
                vector -= overlaps @ known
                self._hessenberg[: len(known), step] += overlaps
            self._hessenberg[len(known), step] = norm = np.linalg.norm(vector)
            self._basis[len(known)] = vector / norm

    def ritz(self) -> tuple[Complexes, Complexes, Floats]:
        """Eigenvalues of the inverse, their vectors in the basis, and which have converged."""
        steps = self._hessenberg.shape[1]
        inverses, mixes = np.linalg.eig(self._hessenberg[:steps])
        residuals = np.linalg.norm(self._hessenberg[steps:] @ mixes, axis=0)
        return inverses.astype(complex), mixes, residuals <= _RESIDUAL * abs(inverses)

    def vector(self, mix: Complexes) -> Complexes:
        """The Ritz vector after one more, free, application of the inverse, which smooths it."""
        weights = self._hessenberg @ mix
        return weights.real @ self._basis + 1j * (weights.imag @ self._basis)
