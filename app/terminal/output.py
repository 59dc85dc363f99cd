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

WIDTH = 79  # Some consoles add a blank line after one that fills their 80 columns.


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


def table_lines(
    header: Sequence[str], rows: Iterable[Sequence[str]], *, left: int = 1
) -> list[str]:
    """Aligned columns: the first `left` flush left and the others flush right."""
    lines = [[printable(cell).replace("\n", "\\n") for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    aligners = [str.ljust if i < left else str.rjust for i in range(len(widths))]
    return [
        "  ".join(align(c, w) for align, c, w in zip(aligners, line, widths, strict=True)).rstrip()
        for line in lines
    ]


def paragraph(text: str, indent: str = "  ") -> list[str]:
    """`text` as lines that fit the terminal, with a hanging `indent`."""
    return textwrap.wrap(printable(text), WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], *, left: int = 1) -> None:
    """Print `table_lines`."""
    print(*table_lines(header, rows, left=left), sep="\n")


def print_paragraphs(texts: Iterable[str]) -> None:
    """Print them after a blank line, if there are any."""
    if lines := [line for text in texts for line in paragraph(text)]:
        print("", *lines, sep="\n")


def print_titled(table: Table) -> None:
    """Print a table under its title, unless it has no rows."""
    if table.rows:
        say(f"\n{table.title}")
        print_table(table.header, table.rows, left=table.left)


def print_warnings(warnings: Iterable[str], label: str = "Warning") -> None:
    """Print each distinct warning as a paragraph. They go with the result, to standard output."""
    print_paragraphs(f"{label}: {text}" for text in dict.fromkeys(map(for_user, warnings)))


def time_text(time: str) -> str:
    """A time from the log, to the second."""
    return time[:19].replace("T", " ")


def command_line(*arguments: object) -> str:
    """A tandelta command, quoted for this computer's shell."""
    words = ["tandelta", *map(str, arguments)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
