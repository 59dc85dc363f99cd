"""Which modes a pair of materials guides, and from what V."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Floats
from .folds import Folds, find_folds
from .labels import EH, HE, TE, TM, Labels
from .lossless import cutoffs
from .media import Media


@dataclass(frozen=True)
class Catalogue:
    """Some modes, the V at which each first exists, and the folds of their dispersion curves."""

    labels: Labels
    cutoff_v: Floats
    folds: Folds

    @classmethod
    def of(cls, media: Media, labels: Labels) -> Self:
        """The modes `labels`."""
        folds = find_folds(labels, *media.ratios)
        return cls(labels, np.minimum(cutoffs(labels, *media.ratios), folds.low_v), folds)

    @classmethod
    def guided_at(cls, media: Media, v: float) -> "Catalogue":
        """Every mode whose cutoff is below `v`."""
        # The k-th zero of J(m) lies above m + (k − 1)π, and a mode's u lies above zero n − 1.
        candidates = [
            (family, m, n)
            for m in range(int(v) + 2)
            for family in ((HE, EH) if m else (TE, TM))
            for n in range(1, int((v - m) / np.pi) + 3)
        ]
        return cls.of(media, Labels(*np.array(candidates).T)).below(v)

    def __getitem__(self, index: Floats) -> "Catalogue":
        return Catalogue(self.labels[index], self.cutoff_v[index], self.folds[index])

    def below(self, v: float) -> "Catalogue":
        """Those of the modes whose cutoff is below `v`."""
        return self[self.cutoff_v < v]
