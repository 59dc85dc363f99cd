"""Standard output: lines, aligned tables and JSON."""

import json
import os
import shlex
import subprocess
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from ...analysis.serialization import to_json
from ..parameters import for_user, json_for_user
from .characters import printable

_WIDTH = 100


@dataclass(frozen=True)
class Table:
    """Cells of text. The first `left` columns hold words and the others numbers."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    left: int = 1


def say(text: str = "") -> None:
    """Print a line for people."""
    print(printable(text))


def json_text(payload: Any) -> str:
    """One JSON object on a line. Dataclasses and arrays are converted; there is never a NaN."""
    return json.dumps(json_for_user(to_json(payload)), allow_nan=False) + "\n"


def print_json(payload: Any) -> None:
    """Print one JSON object."""
    print(json_text(payload), end="")


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], *, left: int = 1) -> None:
    """Print aligned columns: the first `left` flush left and the others flush right."""
    lines = [[printable(cell).replace("\n", "\\n") for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = zip(line, widths, strict=True)
        aligned = (c.ljust(w) if i < left else c.rjust(w) for i, (c, w) in enumerate(cells))
        print("  ".join(aligned).rstrip())


def print_titled(table: Table) -> None:
    """Print a table under its title, unless it has no rows."""
    if table.rows:
        say(f"\n{table.title}")
        print_table(table.header, table.rows, left=table.left)


def print_warnings(warnings: Iterable[str], label: str = "Warning") -> None:
    """Print each distinct warning as a paragraph. They go with the result, to standard output."""
    distinct = dict.fromkeys(map(for_user, warnings))
    if distinct:
        say()
    for warning in distinct:
        say(
            textwrap.fill(
                f"{label}: {warning}", _WIDTH, subsequent_indent="  ", break_on_hyphens=False
            )
        )


def time_text(time: str) -> str:
    """A time from the log, to the second."""
    return time[:19].replace("T", " ")


def command_line(*arguments: object) -> str:
    """A tandelta command, quoted for this computer's shell."""
    words = ["tandelta", *map(str, arguments)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
