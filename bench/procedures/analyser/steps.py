"""What is connected during a run, in order, and how the operator is told."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from ....analysis.quantities import format_length
from ...roles import Assembly, End, Section
from .analyser_plan import AnalyserPlan, HeldSample

Purpose: TypeAlias = Literal["standard", "verification", "empty", "sample"]

THRU, LINE, EMPTY, SHORTED = "thru", "line", "empty holder", "shorted holder"
OBSTACLES = ("obstacle", "moved obstacle")
# What a changer without an operator takes for the obstacle, as a part of the line's length.
_OBSTACLE_SHARE = 0.2


@dataclass(frozen=True)
class Step:
    """One mounting. On `side` 2, what faced port 1 faces port 2. `number` counts remounts."""

    purpose: Purpose
    name: str
    side: int
    assembly: Assembly
    number: int = 0

    def __str__(self) -> str:
        name = repr(self.name) if self.purpose == "sample" else self.name
        again = f", mounting {self.number + 1}" if self.number else ""
        if self.assembly.end and self.purpose != "sample":
            return f"{name} on port {self.side}"
        return f"{name}{again}{', turned round' if self.side == 2 else ''}"


def steps_of(plan: AnalyserPlan, *, both_ways: bool) -> list[Step]:
    """Unless the analyser measures `both_ways`, port 2 needs no standards, and holders turn."""
    ports = (1, 2) if both_ways else (1,)
    turns = (1, 2) if plan.ports == 2 and not both_ways else (1,)
    steps = _standards(plan, ports)
    behind = _air(plan.holder + plan.calibration.short)
    for port in ports:
        text = f"Connect the empty holder to port {port}, and close it with the short"
        steps.append(Step("verification", SHORTED, port, Assembly(text, behind, port, "short")))
    if plan.ports == 2:
        text = "Connect the empty holder between the ports"
        steps += _through("empty", EMPTY, text, _air(plan.holder), turns)
    for sample in plan.samples:
        for number in range(1 + plan.sweep.remounts):
            steps += _sample(plan, sample, number, turns)
    return steps


def _standards(plan: AnalyserPlan, ports: tuple[int, ...]) -> list[Step]:
    kit = plan.calibration
    if kit.method == "instrument":
        return []
    ends: list[tuple[str, End, float | None]] = [
        ("short", "short", kit.short),
        ("offset short", "short", kit.offset_short),
        ("open", "open", kit.open),
        ("load", "load", None if kit.method == "trl" else 0.0),
    ]
    steps = []
    for port in ports:
        for name, end, length in ends:
            if length is not None:
                text = f"Connect the {name}{_of(length)} to port {port}"
                steps.append(Step("standard", name, port, Assembly(text, _air(length), port, end)))
    if plan.ports == 2:
        text = f"Connect the thru{_of(kit.thru)}" if kit.thru else "Join the two ports"
        steps += _through("standard", THRU, text, _air(kit.thru))
    if kit.line is not None:
        text = f"Connect the line{_of(kit.line)} between the ports"
        steps += _through("standard", LINE, text, _air(kit.line))
        # Moved by half the line, it differs from itself wherever the line differs from the thru.
        thin, shift = _OBSTACLE_SHARE * kit.line, kit.line / 2
        places = (
            "Connect the holder with a thin piece of any dielectric at its port 1 end",
            f"Push that piece along, to about {1e3 * shift:.2g} mm from the holder's port 1 end",
        )
        for name, text, before in zip(OBSTACLES, places, (0.0, shift), strict=True):
            behind = max(plan.holder - before - thin, 0.0)
            sections: tuple[Section, ...] = (*_air(before), ("obstacle", thin), *_air(behind))
            steps += _through("standard", name, text, sections)
    return steps


def _sample(
    plan: AnalyserPlan, sample: HeldSample, number: int, turns: tuple[int, ...]
) -> list[Step]:
    before, *behind = plan.offsets(sample)
    piece = f"{sample.name!r} ({format_length(sample.length)} long)"
    text = f"Take {piece} out, and mount it again" if number else f"Mount {piece}"
    sections: tuple[Section, ...] = (*_air(before), ("sample", sample.length))
    if behind:
        place = f"{format_length(before)} from" if before else "flush with"
        text += f" {place} the holder's port 1 end, and connect the holder between the ports"
        return _through("sample", sample.name, text, sections + _air(*behind), turns, number)
    place = f"{format_length(sample.backing)} from" if sample.backing else "flush with"
    text += f" {place} the holder's far end, close that with the short, and connect it to port 1"
    sections += _air(sample.backing + plan.calibration.short)
    return [Step("sample", sample.name, 1, Assembly(text, sections, 1, "short"), number)]


def _through(
    purpose: Purpose,
    name: str,
    text: str,
    sections: tuple[Section, ...],
    turns: tuple[int, ...] = (1,),
    number: int = 0,
) -> list[Step]:
    # It says where to end up, as a resumed run may find the holder turned already.
    held = f" with {name!r} unmoved in it" if purpose == "sample" else ""
    turn = f"Turn the holder round{held}, so that its port 1 end is at port 2"
    ways = {1: Assembly(text, sections), 2: Assembly(turn, sections[::-1])}
    return [Step(purpose, name, side, ways[side], number) for side in turns]


def _air(length: float) -> tuple[Section, ...]:
    return (("air", length),) if length else ()


def _of(length: float) -> str:
    return f" ({format_length(length)})" if length else ""
