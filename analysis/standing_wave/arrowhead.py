"""Linear least squares for blocks that share a few unknowns, in time linear in the blocks."""

from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats


@dataclass(frozen=True, eq=False)
class Solution:
    """The step that minimises the residuals, and square roots of its covariance.

    A block's unknowns have the errors `own_errors` of their own and `common_errors` through the
    shared unknowns, whose errors are `shared_errors`. `gain` is the fall in χ² that is expected.
    """

    own_steps: list[Floats]
    shared_step: Floats
    own_errors: list[Floats]
    common_errors: list[Floats]
    shared_errors: Floats
    gain: float

    def errors_of(self, block: int, gradient: Floats) -> Floats:
        """The errors of quantities with this `gradient` by the block's and the shared unknowns."""
        own, shared = np.hsplit(gradient, [len(self.own_steps[block])])
        common = own @ self.common_errors[block] + shared @ self.shared_errors
        return np.hstack((own @ self.own_errors[block], common))


def solve_arrowhead(blocks: list[Floats], shared_rows: Floats) -> Solution:
    """Each block is [own Jacobian, shared Jacobian, residual]; `shared_rows` lack the first."""
    shared = shared_rows.shape[1] - 1
    # QR, as the normal equations would square a condition number that clean data makes huge.
    triangles = [triangular(block) for block in blocks]
    sizes = [block.shape[1] - shared - 1 for block in blocks]
    reduced = [triangle[n:, n:] for triangle, n in zip(triangles, sizes, strict=True)]
    last = triangular(np.vstack([shared_rows, *reduced]))[:shared]
    shared_errors = np.linalg.inv(last[:, :-1])
    shared_step, gain = -shared_errors @ last[:, -1], last[:, -1] @ last[:, -1]
    own_steps, own_errors, common_errors = [], [], []
    for triangle, n in zip(triangles, sizes, strict=True):
        inverse, coupling, rest = (
            np.linalg.inv(triangle[:n, :n]),
            *np.hsplit(triangle[:n, n:], [-1]),
        )
        own_steps.append(-inverse @ (rest[:, 0] + coupling @ shared_step))
        own_errors.append(inverse)
        common_errors.append(-inverse @ coupling @ shared_errors)
        gain += np.sum(rest**2)
    return Solution(own_steps, shared_step, own_errors, common_errors, shared_errors, float(gain))


def triangular(rows: Floats) -> Floats:
    """The R of QR: fewer rows with the same least-squares problem."""
    return np.asarray(np.linalg.qr(rows, mode="r"))
