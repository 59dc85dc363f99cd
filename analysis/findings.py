"""What an analysis has to say beside its numbers."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    """A `message` for people, and a `code` that scripts may rely on.

    A "warning" calls for action; a "note" states an assumption or gives advice.
    """

    code: str
    message: str
    severity: Literal["note", "warning"] = "note"


def warning(code: str, message: str) -> Finding:
    return Finding(code, message, "warning")


def note(code: str, message: str) -> Finding:
    return Finding(code, message, "note")
