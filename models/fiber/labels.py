"""Which mode is meant: its family and its two indices."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Floats
from ..errors import InputError

FAMILIES = ("HE", "EH", "TE", "TM")
HE, EH, TE, TM = range(4)
HIGHEST_INDEX = 1000

_NAME = re.compile(r"(HE|EH|TE|TM) ?(?:(\d)(\d)|(\d{1,9})[,_] ?(\d{1,9}))", re.ASCII)


@dataclass(frozen=True)
class Labels:
    """Flat arrays of the family, azimuthal order m and radial order n of several modes."""

    family: Floats
    m: Floats
    n: Floats

    @classmethod
    def parse(cls, name: str) -> Self:
        """The one mode called `name`, such as "HE11", "TM02" or "EH12,3"."""
        match = _NAME.fullmatch(name.strip().upper())
        if match is None:
            raise InputError(
                f"{name!r} does not name a fiber mode. Write it as HE11, EH21, TE01 or TM02, "
                "with a comma once an index passes 9, as in HE12,3."
            )
        family = FAMILIES.index(match[1])
        m, n = (int(index) for index in match.groups()[1:] if index is not None)
        if n == 0 or (m == 0) != (family in (TE, TM)):
            raise InputError(
                f"A fiber has no mode {name!r}. The first index is 0 for TE and TM and at least 1 "
                "for HE and EH; the second starts at 1."
            )
        if max(m, n) > HIGHEST_INDEX:
            raise InputError(f"The indices of {name!r} are too high. The limit is {HIGHEST_INDEX}.")
        return cls(np.array([family]), np.array([m]), np.array([n]))

    @classmethod
    def parse_all(cls, names: Sequence[str]) -> Self:
        """The distinct modes among `names`."""
        parsed = map(cls.parse, [names] if isinstance(names, str) else names)
        rows = [(each.family[0], each.m[0], each.n[0]) for each in parsed]
        return cls(*np.unique(np.array(rows, dtype=int).reshape(-1, 3), axis=0).T)

    def __getitem__(self, index: Floats) -> "Labels":
        return Labels(self.family[index], self.m[index], self.n[index])

    def __len__(self) -> int:
        return len(self.family)

    @property
    def names(self) -> list[str]:
        """Such as "HE11", and "HE11,1" or "HE1,11" once an index passes 9."""
        return [
            f"{FAMILIES[family]}{m}{',' if max(m, n) > 9 else ''}{n}"
            for family, m, n in zip(self.family, self.m, self.n, strict=True)
        ]

    @property
    def order(self) -> Floats:
        """The order of the Bessel functions in the mode's equation. TE and TM use those of 1."""
        return np.maximum(self.m, 1)

    @property
    def lobe(self) -> Floats:
        """How many positive zeros of J(order) lie below the mode's u, at any frequency."""
        return self.n - (self.family != EH)

    @property
    def is_he1n(self) -> Floats:
        """Whether the mode is of the one kind whose B vanishes exponentially at cutoff."""
        return (self.family == HE) & (self.m == 1)
