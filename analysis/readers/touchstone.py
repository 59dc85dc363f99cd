"""Touchstone 1 and 2 files of one or two ports.

scikit-rf gives the numbers their meaning. It is handed checked text and never a path, because
its `Network` tries to unpickle any file, and its parser passes over lines that are out of step.
"""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...models.arrays import Complexes, Floats
from ...models.errors import InputError
from ..records import NetworkSweep
from .delimited import SPACES, require_whole_last_line
from .grid import HEAD_ROWS, Row, collect
from .header import Column, is_header, parse_headings
from .numerals import is_number
from .preamble import with_statements
from .sweeps import file_sample, magnitudes, require_plausible, rising

_CHOICES = {
    "unit": ("hz", "khz", "mhz", "ghz", "thz"),
    "parameter": ("s", "y", "z", "g", "h"),
    "format": ("ma", "db", "ri"),
}
_OPTION_OF = {word: option for option, words in _CHOICES.items() for word in words}
_KEYWORD = re.compile(r"\[([^\]]*)\]\s*(.*)")
_SUFFIX = re.compile(r"\.(s\d+p|ts)$", re.IGNORECASE)
_EXAMPLE = "Write it like '# GHz S RI R 50'."


@dataclass
class _Parts:
    """A file's lines, sorted by what they are."""

    options: dict[str, str] = field(default_factory=dict)
    keywords: dict[str, str] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)
    data: list[tuple[int, str]] = field(default_factory=list)


def is_touchstone(source: str, lines: Sequence[str]) -> bool:
    """Whether an option line or a version comes before the first numbers."""
    named = bool(_SUFFIX.search(source))
    for line in lines[: 10 * HEAD_ROWS]:
        content = _content(line).casefold()
        if content[:1] == "#":
            words = _words(content[1:])
            ours = [word for word in words if word in _OPTION_OF]
            if named or (len(ours) >= 2 and len(ours) >= len(words) - 3):
                return True
        elif re.match(r"\[\s*version\s*\]", content):
            return True
        elif content and _begins_table(content[:1000]):
            return False
    return False


def read_touchstone(source: str, lines: Sequence[str], decimal: str | None) -> NetworkSweep:
    """The sweep in a Touchstone file. Its reference impedance is taken to be the line's own."""
    parts = _sort_lines(source, lines)
    ports, size = _point_size(source, parts)
    form = parts.options["format"]
    columns = [Column(0, "frequency", "", "frequency", "frequency", parts.options["unit"])]
    columns += [Column(i, str(i + 1), "", str(i), "fraction", "") for i in range(1, size)]
    table = replace(collect(source, columns, _points(source, parts, size)), decimal=decimal)
    if parts.data[-1][0] == len(lines) and "!" not in lines[-1]:
        require_whole_last_line(source, lines, (n for n, _ in parts.data[-100:]), SPACES)
    stated = parts.keywords.get("number of frequencies", "")
    if stated and stated != str(len(table.rows)):
        raise InputError(
            f"{source} says that it has {stated} frequencies, but has {len(table.rows)}. "
            "Check that it was saved whole."
        )
    frequency = table.required("frequency")
    values = [
        magnitudes(table, str(i)) if form == "ma" and i % 2 else table.required(str(i))
        for i in range(1, size)
    ]
    s = _scattering(source, parts, ports, np.column_stack(values))
    require_plausible(table, "frequency", np.abs(s).max(axis=(1, 2)))
    rows = rising(table, frequency, np.arange(len(frequency)))
    sweep = NetworkSweep(file_sample(source), frequency[rows], s[rows])
    return with_statements(sweep, parts.comments, source)


def _begins_table(content: str) -> bool:
    numbers = all(map(is_number, _words(content)[:3]))
    return numbers or is_header(parse_headings(content.split(",")))


def _content(line: str) -> str:
    return line.partition("!")[0].strip().lstrip("\ufeff").rstrip(",;")


def _words(content: str) -> list[str]:
    """Some programs part the numbers with commas or semicolons; others write decimal commas."""
    if "." in content:
        content = content.replace(",", " ")
    return content.replace(";", " ").split()


def _sort_lines(source: str, lines: Sequence[str]) -> _Parts:
    parts, section = _Parts(), ""
    for number, line in enumerate(lines, 1):
        content = _content(line)
        if not content:
            parts.comments.append(line)
        elif keyword := _KEYWORD.match(content):
            section = " ".join(keyword[1].casefold().split())
            parts.keywords[section] = keyword[2].casefold()
        elif section in ("begin information", "noise data"):
            continue
        elif content[0] == "#":
            options = _options(f"{source}, line {number}", content)
            if parts.options not in ({}, options):
                raise InputError(f"{source}, line {number}, is a second option line. Delete one.")
            parts.options = options
        elif section == "reference":
            parts.keywords[section] = f"{parts.keywords[section][:100]} {content}"
        elif section == "end" or not (parts.options or is_number(content.split()[0])):
            parts.comments.append(line)
        else:
            parts.data.append((number, content))
    if not parts.options:
        raise InputError(f"{source} has no option line to give its format. {_EXAMPLE}")
    if not parts.data:
        raise InputError(f"{source} has no S-parameters. Check that it was saved whole.")
    return parts


def _options(where: str, line: str) -> dict[str, str]:
    options: dict[str, str] = {}
    for word in _words(line.lstrip("#").casefold()):
        if is_number(word.removeprefix("r") or "0"):
            options["resistance"] = word.removeprefix("r").replace(",", ".")
        elif word not in ("ohm", "ohms") and (
            word not in _OPTION_OF or options.setdefault(_OPTION_OF[word], word) != word
        ):
            raise InputError(f"{where}: {word[:40]!r} has no place in an option line. {_EXAMPLE}")
    return {"unit": "ghz", "parameter": "s", "format": "ma", **options}


def _point_size(source: str, parts: _Parts) -> tuple[int, int]:
    """The number of ports, and how many numbers each frequency has."""
    matrix = parts.keywords.get("matrix format", "full")
    if "mixed-mode order" in parts.keywords or matrix not in ("full", "lower", "upper"):
        raise InputError(f"{source} is not a plain S-matrix. Save single-ended S-parameters.")
    # In version 1 a point begins with an odd count of numbers, and goes on in pairs.
    counts = [len(_words(content)) for _, content in parts.data[:100]]
    size = sum(counts[: next((i for i, n in enumerate(counts) if i and n % 2), len(counts))])
    ports = parts.keywords.get("number of ports", f"{np.sqrt((size - 1) / 2):g}")
    if ports.isdecimal() and ports not in ("0", "1", "2"):
        raise InputError(f"{source} has {ports} ports. Save the one or two that hold the sample.")
    if ports not in ("1", "2"):
        raise InputError(
            f"{source}, line {parts.data[0][0]}, has {counts[0]} numbers, but one port takes 3 "
            "and two ports take 9. Check that the file was saved whole."
        )
    return int(ports), 3 if ports == "1" else 9 if matrix == "full" else 7


def _points(source: str, parts: _Parts, size: int) -> Iterator[Row]:
    """The numbers of each frequency, from however many lines they take."""
    point: list[str] = []
    first = 0
    for index, (number, content) in enumerate(parts.data):
        words = _words(content)
        if not point:
            first = number
            if index and size == 9 and _is_noise(parts, index):
                return
        point += words
        if len(point) > size:
            break
        if len(point) == size:
            yield first, point
            point = []
    if point:
        raise InputError(
            f"{source}, line {first}, does not have the {size} numbers that each frequency needs. "
            "Correct the line, or copy the file again if it was cut off."
        )


def _is_noise(parts: _Parts, index: int) -> bool:
    """Whether noise parameters begin here: five a line, from a frequency already passed."""
    rest = (parts.data[i][1] for i in range(index, len(parts.data)))
    if not all(len(_words(content)) == 5 for content in rest):
        return False
    try:
        above, here = (float(_words(parts.data[i][1])[0]) for i in (index - 1, index))
    except ValueError:
        return False
    return here <= above


def _scattering(source: str, parts: _Parts, ports: int, values: Floats) -> Complexes:
    from skrf.io.touchstone import Touchstone

    matrix = parts.keywords.get("matrix format", "full")
    order = parts.keywords.get("two-port data order", "21_12") if matrix == "full" else "12_21"
    if order not in ("21_12", "12_21"):
        raise InputError(f"{source}: the two-port data order must be 21_12 or 12_21. Correct it.")
    # Version 1 gives impedances and admittances already normalised.
    normalised = parts.options["parameter"] == "s" or "version" not in parts.keywords
    stated = parts.keywords.get("reference") or parts.options.get("resistance") or "50"
    references = ["1"] if normalised else stated.split()
    head = [
        "[Version] 2.0",
        f"# Hz {parts.options['parameter']} {parts.options['format']} R 1",
        f"[Number of Ports] {ports}",
        f"[Two-Port Data Order] {order}",
        f"[Matrix Format] {matrix}",
    ]
    rows = (" ".join(map(repr, [i, *row])) for i, row in enumerate(values.tolist()))
    try:
        head.append("[Reference] " + " ".join(repr(float(r)) for r in (references * 2)[:ports]))
        file = io.StringIO("\n".join([*head, *rows]))
        file.name = "checked.ts"
        with np.errstate(all="ignore"):
            return Touchstone(file).s
    except ValueError:
        raise InputError(
            f"{source} cannot be turned into S-parameters. Save S-parameters themselves."
        ) from None
