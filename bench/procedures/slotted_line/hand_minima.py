"""Hand readings: the operator finds each minimum and reads how deep it is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ....analysis.quantities import format_length
from ....models.errors import InputError
from ...drivers.operator.manual_roles import ManualCarriage
from ...drivers.operator.prompts import Undo
from .scan_plan import MinimaSearch

# Of half a guide wavelength. Real lines, with their dials, miss the nominal by a few per cent.
_SPACING_TOLERANCE = 0.15
_DEEPEST_DB = 120  # beyond the range of any detector


@dataclass(frozen=True)
class MinimumEntry:
    """Asks for the minima of one load, whose guide `wavelength` (m) says what is plausible."""

    search: MinimaSearch
    carriage: ManualCarriage
    wavelength: float

    def take(self, found: Sequence[float]) -> tuple[float, float | None, float | None]:
        """The position, VSWR and width of the next minimum, after those `found`."""
        operator = self.carriage.operator
        count = f"{len(found) + 1} of {self.search.minima}"
        prompt = f"Position of minimum {count}, approached from below, in {self.carriage.unit}: "
        while True:
            position = operator.ask(prompt, lambda text: self._position(text, found))
            could_undo, operator.can_undo = operator.can_undo, True
            try:
                return position, *self._depth()
            except Undo:
                continue  # The last entry was this position, and it is not yet logged.
            except KeyboardInterrupt as interruption:
                interruption.add_note(
                    f"The minimum at {format_length(position)} was not logged, as its entry was "
                    "unfinished. A resume asks for it again."
                )
                raise
            finally:
                operator.can_undo = could_undo

    def _depth(self) -> tuple[float | None, float | None]:
        if self.search.depth == "none":
            return None, None
        if self.search.depth == "width":
            what = f"Its width between the points of twice its power, in {self.carriage.unit}"
            return None, self._ask_or_skip(what, self._width)
        what = "VSWR" if self.search.depth == "vswr" else "VSWR in dB"
        return self._ask_or_skip(what, self._vswr), None

    def _ask_or_skip(self, what: str, parse: Callable[[str], float]) -> float | None:
        return self.carriage.operator.ask(
            f"{what} (or skip): ", lambda text: None if text.casefold() == "skip" else parse(text)
        )

    def _position(self, text: str, found: Sequence[float]) -> float:
        position = self.carriage.parse(text)
        if not found:
            return position
        half = self.wavelength / 2
        distance = min(abs(position - earlier) for earlier in found)
        steps = round(distance / half)
        doubt = (
            f"That is {self.carriage.format(distance)} from the nearest minimum so far, "
            f"but minima should lie about {self.carriage.format(round(half, 5))} apart."
        )
        plausible = steps and abs(distance / half - steps) <= _SPACING_TOLERANCE
        if not plausible and not self.carriage.operator.insists(doubt):
            raise InputError("Not kept.")
        return position

    def _width(self, text: str) -> float:
        width = self.carriage.operator.quantity(text, "length", self.carriage.unit)
        if not 0 < width < self.wavelength / 2:
            raise InputError(
                "A minimum's width lies between zero and half a guide wavelength, "
                f"{self.carriage.format(round(self.wavelength / 2, 5))}."
            )
        return width

    def _vswr(self, text: str) -> float:
        operator = self.carriage.operator
        if self.search.depth == "vswr_dB" or text.casefold().endswith("db"):
            level = operator.quantity(text, "level", "dB")
            if not 0 <= level <= _DEEPEST_DB:
                raise InputError(
                    f"A VSWR in dB lies between 0 and {_DEEPEST_DB}: the maximum less the minimum."
                )
            return 10 ** (level / 20)
        vswr = operator.quantity(text, "fraction", "")
        if vswr < 1:
            raise InputError("A VSWR is never below 1. Give the maximum over the minimum.")
        return vswr
