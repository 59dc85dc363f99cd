"""Solving with the operator of a rod by separation of variables, several times faster than by LU.

The half of a rod beyond its mirror is two slices, in each of which the materials depend on y
alone. There the operator is a sum of one along x and one along y, so it is diagonal in their
eigenvectors, but for the TM waves' part in Ex. Only Ey and the divergence on the face between
the slices remain as a small dense system. This is exact: it inverts the matrix of `grid.py`.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import get_lapack_funcs

from ..arrays import Complexes, Floats
from .axis import Axis

# The separated waves' n² are good to about this times the stiffest element's wavenumber.
_ROUNDING = 1e-15


@dataclass(frozen=True)
class Column:
    """The masses along y in one slice: of ε and 1/μ at the free nodes and at the Gauss points."""

    node_eps: Complexes
    node_nu: Complexes
    gauss_eps: Complexes
    gauss_nu: Complexes


def rounding_error(*axes: Axis) -> float:
    """How far separating the variables on these axes may move an eigenvalue."""
    return _ROUNDING * max(float(abs(axis.slope).max()) for axis in axes)


class _Waves:
    """The eigenvectors of diag(`diagonal`) − `link`ᵀ `link`, for fields in units of 1/`scale`."""

    def __init__(self, diagonal: Complexes, link: Complexes, scale: Complexes) -> None:
        # Inverted about the geometric middle of its spectrum, so that both ends keep their digits.
        # With the last entry's imaginary part taken out, a slice without loss stays real.
        pivot = np.real(diagonal).max() + abs(link).max() + (diagonal - np.real(diagonal))[-1]
        matrix = link.T @ link + np.diag(pivot - diagonal)
        if np.imag(matrix).any():
            values, vectors = np.linalg.eig(np.linalg.inv(matrix))
            back = np.linalg.inv(vectors)
        else:
            values, vectors = np.linalg.eigh(np.linalg.inv(np.real(matrix)))
            back = vectors.T
        self.values = pivot - 1 / values
        self.into, self.out_of = scale[:, None] * vectors, back / scale


class Slice:
    """The part of the mesh on one side of the face: `gauss` points and inner `nodes` along x."""

    def __init__(self, x: Axis, gauss: slice, nodes: slice, face: int) -> None:
        self.root_weights = np.sqrt(x.weights[gauss])
        self.root_masses = np.sqrt(x.lump[nodes].sum(axis=1))
        slope = self.root_weights[:, None] * x.slope[gauss]
        left, rates, right = np.linalg.svd(slope[:, nodes] / self.root_masses)
        # Between electric walls Ex has a uniform wave too. Ey gets an empty one to match.
        spare = len(left) - len(rates)
        self.rates = np.append(rates, np.zeros(spare))[:, None]
        right = np.vstack((right, np.zeros((spare, len(right)))))
        self.into = left.T * self.root_weights, right * self.root_masses
        self.out_of = left / self.root_weights[:, None], right.T / self.root_masses[:, None]
        self.face = left.T @ slope[:, face]
        """The slope of the face's own basis function, as waves."""


class _Side:
    """One slice with its materials, less `ex_shift` and `ey_shift` on the diagonal."""

    def __init__(
        self, part: Slice, column: Column, dy: Floats, ex_shift: Complexes, ey_shift: Complexes
    ) -> None:
        self.part = part
        root_nu, root_eps = np.sqrt(column.node_nu), np.sqrt(column.gauss_eps)
        te_link = np.sqrt(column.gauss_nu)[:, None] * dy / root_nu
        tm_link = (root_eps[:, None] * dy / np.sqrt(column.node_eps)).T
        self.te = te = _Waves(column.node_eps / column.node_nu - ex_shift, te_link, root_nu)
        self.tm = tm = _Waves(column.gauss_eps / column.gauss_nu - ey_shift, tm_link, root_eps)
        curl = column.gauss_nu[:, None] * dy / column.node_nu
        divergence = column.gauss_eps[:, None] * dy / column.node_eps
        self.coupling = tm.out_of @ (curl - divergence) @ te.into
        self.te_gain, self.tm_gain = (1 / (waves.values - part.rates**2) for waves in (te, tm))
        self.face, self.rated_face = part.face, part.face * part.rates[:, 0]
        # From the unknowns on the face to this slice's sources, and from its moments to the face.
        self.te_source, self.tm_source = np.vstack((curl @ te.into, -te.into)), tm.into
        self.te_load = te.out_of @ np.hstack((dy.T * column.gauss_nu, np.diag(column.node_eps)))
        self.tm_load = -tm.out_of * column.gauss_nu
        self.own_load = -np.diag(self.face @ self.face * column.gauss_nu)

    def response(self) -> Complexes:
        """What the slice adds to the face's equations, with a row for each unknown."""
        size, rated = len(self.tm_source), self.rated_face[:, None] ** 2 * self.tm_gain
        te = -self.te_source * (self.face**2 @ self.te_gain)
        te[:size] -= self.tm_source @ (self.coupling * (rated.T @ self.te_gain))
        rows = te @ self.te_load
        rows[:size, :size] += self.tm_source * rated.sum(axis=0) @ self.tm_load + self.own_load
        return rows

    def waves(self, te: Complexes, tm: Complexes) -> tuple[Complexes, Complexes]:
        """Ex and Ey as waves, from their sources as waves."""
        tm = tm * self.tm_gain
        return (te - self.part.rates * tm @ self.coupling) * self.te_gain, tm


class SlicedInverse:
    """Solves for Ex and Ey on the free points, with `ex_shift` and `ey_shift` off the diagonal.

    `face` is the row of Ey between the two `parts`. `ey_eps`, `ey_nu` and `ez_eps` are the masses
    on it. The shifts must not vary along x within a slice.
    """

    def __init__(
        self,
        parts: list[tuple[Slice, Column]],
        dy: Floats,
        face: int,
        masses: tuple[Complexes, Complexes, Complexes],
        shifts: tuple[Complexes, Complexes],
    ) -> None:
        (ey_eps, ey_nu, ez_eps), (ex_shift, ey_shift) = masses, shifts
        self._face, self._ey_nu, self._size = face, ey_nu, len(ey_nu)
        self._sides = [
            _Side(part, column, dy, ex_shift[end], ey_shift[end])
            for (part, column), end in zip(parts, (0, -1), strict=True)
        ]
        rows = sum(side.response() for side in self._sides) + np.block(
            [
                [np.diag(ey_eps - ey_shift[face] * ey_nu), ey_eps[:, None] * dy],
                [-dy.T * ey_nu, -np.diag(ez_eps)],
            ]
        )
        self._balance = 1 / np.sqrt(abs(np.diagonal(rows)) + abs(np.append(ey_eps, ez_eps)))
        factor, self._solve = get_lapack_funcs(("getrf", "getrs"), (rows,))  # pyright: ignore
        self._factors = factor(rows.T * self._balance * self._balance[:, None])[:2]

    def __call__(self, ex: Complexes, ey: Complexes) -> tuple[Complexes, Complexes]:
        """The fields for these sources."""
        face, size, split = self._face, self._size, len(self._sides[0].face)
        load = np.zeros(len(self._balance), self._factors[0].dtype)
        load[:size] = ey[face] * self._ey_nu
        sources = []
        for side, x, y in zip(
            self._sides, (ex[:split], ex[split:]), (ey[:face], ey[face + 1 :]), strict=True
        ):
            into_x, into_y = side.part.into
            sources.append((into_x @ x @ side.te.into, into_y @ y @ side.tm.into))
            te, tm = side.waves(*sources[-1])
            load -= side.face @ te @ side.te_load
            load[:size] -= side.rated_face @ tm @ side.tm_load
        unknowns = self._solve(*self._factors, load * self._balance)[0] * self._balance
        xs, ys = [], []
        for side, (te, tm) in zip(self._sides, sources, strict=True):
            te, tm = side.waves(
                te - side.face[:, None] * (unknowns @ side.te_source),
                tm + side.rated_face[:, None] * (unknowns[:size] @ side.tm_source),
            )
            xs.append(side.part.out_of[0] @ te @ side.te.out_of)
            ys.append(side.part.out_of[1] @ tm @ side.tm.out_of)
        return np.concatenate(xs), np.concatenate((ys[0], unknowns[None, :size], ys[1]))
