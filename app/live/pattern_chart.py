"""A standing wave drawn in characters."""

from collections.abc import Sequence

_BLOCKS = " ▁▂▃▄▅▆▇█"
_ASCII = " ...::||#"


def chart(
    points: Sequence[tuple[float, float]],
    span: tuple[float, float],
    width: int,
    height: int,
    *,
    blocks: bool = True,
) -> list[str]:
    """Rows, top first, of the (position, voltage) `points` over `span`; blank where unread."""
    marks = _BLOCKS if blocks else _ASCII
    steps = len(marks) - 1
    largest = max(abs(voltage) for _, voltage in points) or 1.0
    levels = [0] * max(width, 1)
    for position, voltage in points:
        column = round((position - span[0]) / (span[1] - span[0]) * (len(levels) - 1))
        level = round(abs(voltage) / largest * height * steps)
        levels[min(max(column, 0), len(levels) - 1)] = max(level, 1)
    return [
        "".join(marks[min(max(level - row * steps, 0), steps)] for level in levels)
        for row in reversed(range(height))
    ]
