"""The person at the bench: prompts, and checks on what they type."""

import re
from collections.abc import Callable
from typing import TypeVar

from ....analysis.quantities import parse_quantity
from ....models.errors import InputError

T = TypeVar("T")

_YES = ("y", "yes")
_AGREED = ("", "ok", "done", *_YES)
_UNDO = ("u", "undo", "back")
_QUIT = ("q", "quit")
_NUMBER_THEN_UNIT = re.compile(r"([-+−]?[\d.,]+(?:[eE][-+]?\d+)?)\s*([^\d.,]*)")


class Undo(Exception):
    """The operator wants the last entry back."""


class OperatorLeft(KeyboardInterrupt):
    """The operator quit, or the input ended. Like Ctrl-C, this leaves the run resumable."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.add_note(reason)


class Operator:
    """Someone who can be asked and told things.

    `read(prompt)` returns a line, or raises `EOFError`, as `input` does. `say(text)` shows a line.
    """

    def __init__(self, read: Callable[[str], str], say: Callable[[str], None]) -> None:
        self._read = read
        self.say = say
        self.can_undo = False
        self._writes_commas = False

    def ask(self, prompt: str, parse: Callable[[str], T]) -> T:
        """Ask until `parse` accepts the answer. It refuses one by raising `InputError`."""
        while True:
            try:
                return parse(self._answer(prompt))
            except InputError as refusal:
                self.say(str(refusal))

    def confirm(self, instruction: str) -> None:
        """Return once the operator has done it."""
        self.ask(f"{instruction}, then press Enter: ", _require_agreement)

    def insists(self, doubt: str) -> bool:
        """Whether the operator keeps an entry in spite of this `doubt`."""
        return self._line(f"{doubt} Keep it? [y/N]: ").casefold() in _YES

    def quantity(self, text: str, kind: str, unit: str) -> float:
        """The SI value of a typed number, in `unit` unless it names another of its `kind`."""
        match = _NUMBER_THEN_UNIT.fullmatch(text)
        if not match:
            example = f"12.5 or 12.5 {unit}" if unit else "12.5"
            raise InputError(f"{text!r} is not a number. Type one, like {example}.")
        number, own_unit = match.groups()
        return parse_quantity(f"{self._with_point(number)} {own_unit or unit}", kind, "The entry")

    def _with_point(self, number: str) -> str:
        if "," not in number:
            return number
        if number.count(",") > 1 or "." in number:
            raise InputError(f"{number!r} has more than one separator. Use one decimal point.")
        with_point = number.replace(",", ".")
        if re.fullmatch(r"[-+−]?[1-9]\d{0,2},\d{3}", number) and not self._writes_commas:
            raise InputError(f"Is that {with_point} or {number.replace(',', '')}? Type it so.")
        self._writes_commas = True
        return with_point

    def _answer(self, prompt: str) -> str:
        answer = self._line(prompt)
        if answer.casefold() not in _UNDO:
            return answer
        if not self.can_undo:
            raise InputError("There is no entry to undo.")
        raise Undo

    def _line(self, prompt: str) -> str:
        try:
            line = self._read(prompt).lstrip("\ufeff").strip()
        except EOFError:
            raise OperatorLeft("The input ended before the run did.") from None
        if line.casefold() in _QUIT:
            raise OperatorLeft("Stopped at your request.")
        return line


def _require_agreement(answer: str) -> None:
    if answer.casefold() not in _AGREED:
        raise InputError(f"{answer!r} is not needed here. Press Enter when done, or type quit.")
