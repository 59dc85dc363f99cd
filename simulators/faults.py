"""Faults on request."""

import re
from dataclasses import KW_ONLY, dataclass

LINK_FAULTS = ("late", "half", "drop", "garbage", "dead")


@dataclass(frozen=True)
class Fault:
    """Something that goes wrong with the instrument in `role`.

    kind: "late", "half", "drop", "garbage", "dead" or "reject" for any instrument, "overload" for
        a readout, "unlock" for a lock-in, "stall" or "limit" for a carriage, "nudge" for a Zaber.
    after: how many operations pass first: tunings, moves, readings or mountings.
    persistent: strike every operation from then on, and not just one.
    command: a regular expression; count the command lines that match it in place of operations.
    seconds: how late a late reply is, and how long an ESP300 is silent at a limit.
    """

    role: str
    kind: str
    _: KW_ONLY
    after: int = 0
    persistent: bool = False
    command: str | None = None
    seconds: float = 2.5

    def __post_init__(self) -> None:
        if self.after < 0 or not 0 <= self.seconds < float("inf"):
            raise ValueError("A fault's `after` and `seconds` must be finite, and zero or more.")


class Schedule:
    """The faults of one instrument: those still to come, and those that have struck."""

    def __init__(self, operation: str) -> None:
        self._operation = operation
        self._waiting: list[tuple[Fault, re.Pattern[str], int]] = []
        self._struck: dict[str, Fault] = {}
        self.fired = 0

    def add(self, fault: Fault) -> None:
        """Start counting toward `fault`."""
        trigger = re.compile(fault.command or self._operation, re.IGNORECASE)
        self._waiting.append((fault, trigger, fault.after))

    def clear(self) -> None:
        """Remove every fault."""
        self._waiting.clear()
        self._struck.clear()

    def count(self, line: str) -> None:
        """Note a command line, before it is carried out."""
        waiting, self._waiting = self._waiting, []
        for fault, trigger, left in waiting:
            if not trigger.search(line):
                self._waiting.append((fault, trigger, left))
            elif left:
                self._waiting.append((fault, trigger, left - 1))
            else:
                self._struck[fault.kind] = fault
                self.fired += 1
                if fault.persistent:
                    self._waiting.append((fault, trigger, 0))

    @property
    def dead(self) -> bool:
        """Whether the instrument ignores everything. Only `clear` revives it."""
        return "dead" in self._struck

    def take(self, kind: str) -> Fault | None:
        """The fault of this kind that has struck and is yet to show, if any."""
        return self._struck.pop(kind, None)
