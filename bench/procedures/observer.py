"""What acquisition reports as it goes."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...db import Reading


@dataclass(frozen=True, kw_only=True)
class Progress:
    """A `reading` that has just been committed, and all of its load's so far, in `pattern`.

    `done` readings of the run stand, and at most `left` are still to take.
    """

    reading: "Reading"
    pattern: "tuple[Reading, ...]" = field(repr=False)
    done: int
    left: int


class Observer:
    """Hears of a run and does nothing. Override what you want to show."""

    def started(self, run: int) -> None:
        """The run is in the log, under this id."""

    def read(self, progress: Progress) -> None:
        """A reading is safely in the log."""

    def noted(self, text: str) -> None:
        """Something happened that the operator should know, such as a reconnection."""
