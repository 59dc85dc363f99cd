"""What a method hands to the estimator: readings, their model, and what is uncertain in both."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import TypeAlias

import numpy as np

from ...models.arrays import Complexes, Floats

# The setting of each knob of a forward model, as `[..., row]`. One that is absent is zero.
Knobs: TypeAlias = Mapping[str, Floats]
# How many times its stated size an error may be, each with the prior chance of that.
Doubts: TypeAlias = tuple[tuple[float, float], ...]

# Knobs that every model has: ln|ε|, ε's loss angle, and the same for μ.
MATERIAL = ("eps", "loss", "mu", "mu_loss")
OUT_OF_TOLERANCE: Doubts = ((5.0, 0.02), (20.0, 0.003))
# A source that stands for whatever nobody thought of also takes up a slight misfit.
CATCH_ALL: Doubts = ((2.2, 0.02), *OUT_OF_TOLERANCE)


@dataclass(frozen=True, eq=False)
class Input:
    """An uncertain quantity of mean zero. Inputs of one `source`, `part` and `key` are one error.

    source: its line in the budget.
    key: one for all rows, or a list with one for each row; either is shared with other terms. An
        integer array also has one for each row, but is private to this term.
    u: the standard uncertainty, for all rows or for each.
    acts_on: a knob's name, or the change of the misfit for each unit, as `[row, reading]`. A third
        axis holds several independent errors.
    show: writes a size of this error, with its unit.
    doubts: the sizes at which it is weighed as a flaw; `singly`, also for each key alone.
    manner: the inputs of a source that share this are also weighed as a flaw without the rest.
    dormant: it is zero unless it is a flaw.
    independent: it ripples along the term's rows, which hold only so many independent values.
    calibrated: the joint fit measures it, and `points` take that value.
    searched: it can move the readings so far that the search for branches must fit it.
    follows: it grows with the loss angle that this knob of the material has.
    """

    source: str
    key: Hashable | list[Hashable] | Floats
    u: float | Floats
    acts_on: str | Floats
    show: Callable[[float], str]
    _: KW_ONLY
    part: str = ""
    doubts: Doubts = ()
    singly: bool = False
    manner: str | None = None
    dormant: bool = False
    independent: float | None = None
    calibrated: bool = False
    searched: bool = False
    follows: str | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Rows:
    """A term's rows, such as loads or the points of a sweep. Each has the same kinds of reading.

    piece: the key of each row's physical sample, or None if it has none.
    block: numbers the sets of rows that share errors of their own, such as one reference reading.
        Time and memory are linear in the blocks.
    reach: `[row, reading]`, how far a reading could lie from the model if it were simply wrong.
        It is 0 for one that says nothing of the material.
    read: `[row, reading]`, false where there is no reading.
    repeated: `[row, reading]`, true for a copy of another row's, which only `points` use.
    sees_loss: false for a row whose readings leave the loss unknown.
    """

    frequency: Floats
    piece: list[Hashable]
    block: Floats
    reach: Floats
    read: Floats | bool = True
    repeated: Floats | bool = False
    sees_loss: Floats | bool = True

    def __len__(self) -> int:
        return len(self.frequency)


@dataclass(frozen=True, eq=False)
class Starts:
    """Materials to fit from: `eps[start]`, or `eps[start, i]` at each rising `frequency[i]`."""

    eps: Complexes
    mu: Complexes | None = None
    frequency: Floats | None = None


class Term(ABC):
    """Readings with their forward model. Every reading needs some noise among the `inputs`.

    linear: knobs that `misfit` does not turn, as their effect comes from `sensitivities`.
    held_for: knobs that `misfit` turns with the help of what `sensitivities` holds.
    corrections: for each correction that the model makes, the knobs' settings that undo it.
    reaches_apart: how many times their reach the readings of different materials lie apart.
    costly: the model is too slow for the joint fit to use more than the `searched_rows`.
    """

    rows: Rows
    inputs: list[Input]
    linear: tuple[str, ...] = ()
    held_for: tuple[str, ...] = ()
    corrections: Mapping[str, Mapping[str, float]] = {}
    searched_rows: int = 36
    reaches_apart: float = 1.0
    costly: bool = False

    @abstractmethod
    def misfit(self, eps: Complexes, mu: Complexes, knobs: Knobs, at: Floats) -> Floats:
        """The model less the readings, as `[..., row, reading]`, for the rows numbered `at`.

        `eps`, `mu` and the `knobs` are `[..., row]`. A row depends on its own entries alone.
        """

    @abstractmethod
    def starts(self, eps_max: float, magnetic: bool) -> list[Starts]:
        """A material near every branch up to ε′ = `eps_max`."""

    def sensitivities(self, eps: Complexes, mu: Complexes, at: Floats) -> dict[str, Floats]:
        """The misfit's change for each unit of the `linear` knobs; taken once for each branch.

        Any other entry is `[..., row]`, and is held for `misfit` to find among its knobs.
        """
        return {}

    def point_groups(self) -> list[Floats] | None:
        """The rows of each point, if one row is too little to give the material."""
        return None


def spread_out(count: int, most: int) -> Floats:
    """At most `most` indices that span `count` items, unevenly so that no period can hide."""
    if count <= most:
        return np.arange(count)
    steps = np.arange(most, dtype=float)
    steps[1:-1] += 0.3 * np.sin(2.4 * steps[1:-1])
    return np.unique(np.round(steps * (count - 1) / max(most - 1, 1)).astype(int))


def distinct(keys: list[Hashable]) -> set[Hashable]:
    """A sweep's rows repeat one object, which is then hashed once."""
    return set(dict(zip(map(id, keys), keys, strict=True)).values())
