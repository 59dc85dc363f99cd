"""What the inversion fits: reflections with their errors, whichever instrument read them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ...models.arrays import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Loads:
    """Arrays with an entry for each load, in SI units.

    piece: numbers the physical samples, each of which has one error of length.
    tuning: numbers the sets of loads whose errors are correlated, as by a shared reference short.
    frequency: the one to use, which is the `nominal` one unless the readings are to `retune` it.
    offset: the air between an analyser's reference plane and the face.
    magnitude, phase: of Γ at that plane, or of Γ over the reference short's. `magnitude` is 1
        unless it is `known`, and `at_probe` is the same with the slotted line's loss left in.
    phase_constant: the β that the minima show; NaN for an analyser.
    """

    sample: Floats
    piece: Floats
    tuning: Floats
    nominal: Floats
    frequency: Floats
    retune: Floats
    length: Floats
    backing: Floats
    offset: Floats
    magnitude: Floats
    known: Floats
    at_probe: Floats
    phase: Floats
    phase_constant: Floats

    def __len__(self) -> int:
        return len(self.sample)

    def __getitem__(self, index: Floats) -> "Loads":
        return Loads(**{name: column[index] for name, column in vars(self).items()})

    def series(self) -> list[Floats]:
        """The indices of each piece at each backing, by rising frequency."""
        order = np.lexsort((self.frequency, self.backing, self.piece))
        changes = (np.diff(self.piece[order]) != 0) | (np.diff(self.backing[order]) != 0)
        return np.split(order, np.flatnonzero(changes) + 1)


@dataclass(frozen=True, eq=False, kw_only=True)
class Observations:
    """The `loads` and their errors.

    The errors have three rows for each load: all the β, then the magnitudes, then the phases.
    Each column is the effect of one independent standard error. Those in `own` stay within one
    tuning, and those in `common` do not. A row counts as `independence` readings: 0 if it is
    unused, and a fraction if its error was enlarged because its neighbours share it.
    """

    loads: Loads
    own: dict[str, sparse.csr_array]
    common: dict[str, Floats]
    independence: Floats
    conductivity: float
    u_walls: float
    assumed: dict[str, str]

    @property
    def slotted(self) -> bool:
        """Whether the reflections are relative to a reference short."""
        return bool(np.isfinite(self.loads.phase_constant[0]))

    @property
    def has_loss(self) -> bool:
        """Whether any magnitude was read."""
        return bool(self.loads.known.any())

    @cached_property
    def covariance(self) -> sparse.csr_array:
        """Of the `own` errors."""
        errors = sparse.hstack(list(self.own.values()), format="csr")
        return sparse.csr_array(errors @ errors.T)

    @cached_property
    def whitening(self) -> sparse.csr_array:
        """Takes the three rows of every load to independent residuals of unit variance."""
        used, tuning = np.flatnonzero(self.independence), np.tile(self.loads.tuning, 3)
        used = used[np.argsort(tuning[used], kind="stable")]
        _, first, sizes = np.unique(tuning[used], return_index=True, return_counts=True)
        entries = []
        for size in np.unique(sizes):
            places = first[sizes == size, None] + np.arange(size)
            rows, columns = np.broadcast_arrays(places[:, :, None], places[:, None, :])
            blocks = self.covariance[used[rows.ravel()], used[columns.ravel()]].reshape(rows.shape)
            inverse = np.linalg.inv(np.linalg.cholesky(blocks))
            entries.append((inverse.ravel(), rows.ravel(), used[columns.ravel()]))
        values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        return sparse.csr_array((values, (rows, columns)), shape=(len(used), len(tuning)))

    def only(self, wanted: Floats) -> "Observations":
        """The loads for which `wanted` is true."""
        loads, rows = self.loads[wanted], np.flatnonzero(np.tile(wanted, 3))
        independence = self.independence[rows]
        if self.slotted:
            independence[: len(loads)] = first_of_each(loads.tuning)
        return replace(
            self,
            loads=loads,
            own={source: errors[rows] for source, errors in self.own.items()},
            common={source: errors[rows] for source, errors in self.common.items()},
            independence=independence,
        )

    def mirrored(self) -> "Observations":
        """Very nearly what the same readings give if the scale runs the other way."""
        sign = sparse.diags_array(np.repeat([1.0, 1.0, -1.0], len(self.loads)))
        return replace(
            self,
            loads=replace(self.loads, phase=-self.loads.phase),
            own={source: sparse.csr_array(sign @ errors) for source, errors in self.own.items()},
            common={source: sign @ errors for source, errors in self.common.items()},
        )


def first_of_each(labels: Floats) -> Floats:
    """True where a label first appears."""
    return np.isin(np.arange(len(labels)), np.unique(labels, return_index=True)[1])


def spread_out(count: int, most: int) -> Floats:
    """At most `most` evenly spaced indices below `count`."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int))


def trends(frequency: Floats, degree: int) -> Floats:
    """Legendre polynomials over the band, less their mean. Below its top decade f is linear."""
    place = np.log(frequency + frequency.max() / 10)
    place = 2 * (place - place.min()) / np.ptp(place) - 1
    basis = np.polynomial.legendre.legvander(place, degree)[:, 1:]
    return basis - basis.mean(axis=0)
