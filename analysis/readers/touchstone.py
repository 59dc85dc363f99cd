"""Touchstone 1 and 2 files of one or two ports.

They are not left to scikit-rf, whose `Network` tries to unpickle any file, and whose parser passes
over lines that are out of step.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...models.arrays import Complexes, Floats
from ...models.errors import InputError
from ..records import NetworkSweep
from .delimited import SPACES, require_whole_last_line
from .headings import UNNAMED, Column, is_header, parse_headings
from .layout import HEAD_WIDTH, Row
from .names import file_sample
from .numerals import is_number, is_plain
from .statements import with_statements
from .sweep_tables import magnitudes, require_plausible, rising, without_fillers
from .table import Cells, Table

_CHOICES = {
    "unit": ("hz", "khz", "mhz", "ghz", "thz"),
    "parameter": ("s", "y", "z", "g", "h"),
    "format": ("ma", "db", "ri"),
}
_OPTION_OF = {word: option for option, words in _CHOICES.items() for word in words}
_KEYWORD = re.compile(r"\[([^\]]*)\]\s*(.*)")
_SUFFIX = re.compile(r"\.(s\d+p|ts)$", re.IGNORECASE)
_EXAMPLE = "Write it like '# GHz S RI R 50'."
# Which of a point's pairs of numbers stands at each place of the matrix, by the count of pairs.
# An analyser with one path saves S11 and S21; a place past the last pair holds zero.
_PLACES = {1: [[0]], 2: [[0, 2], [1, 2]], 3: [[0, 1], [1, 2]], 4: [[0, 2], [1, 3]]}
_NUMBERS_OF_NOISE = 5
# Enough for the first point of a file of 16 ports, so that its ports can be counted.
_LINES_OF_A_POINT = 70
# Some analysers list their whole state above the option line.
_MOST_COMMENTS = 3000


@dataclass
class _Parts:
    """A file's lines, sorted by what they are."""

    options: dict[str, str] = field(default_factory=dict)
    keywords: dict[str, str] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)
    data: list[tuple[int, str]] = field(default_factory=list)


class _Words(Sequence[str]):
    """The word at one `place` in each of the `lines`, which are split only when it is asked for."""

    def __init__(self, lines: Sequence[str], place: int) -> None:
        self._lines, self._place = lines, place

    def __len__(self) -> int:
        return len(self._lines)

    def __iter__(self) -> Iterator[str]:
        return (line.split(None, self._place + 1)[self._place] for line in self._lines)

    def __getitem__(self, index: Any) -> Any:
        return self._lines[int(index)].split()[self._place]


def is_touchstone(source: str, lines: Sequence[str]) -> bool:
    """Whether an option line or a version comes before the first numbers."""
    named = bool(_SUFFIX.search(source))
    for line in lines[:_MOST_COMMENTS]:
        content = _content(line).casefold()
        if content[:1] == "#":
            words = _words(content[1:])
            ours = [word for word in words if word in _OPTION_OF]
            if named or (len(ours) >= 2 and len(ours) >= len(words) - len(("R", "50", "ohm"))):
                return True
        elif re.match(r"\[\s*version\s*\]", content):
            return True
        elif content and _begins_table(content[:HEAD_WIDTH]):
            return False
    return False


def read_touchstone(source: str, lines: Sequence[str], decimal: str | None) -> NetworkSweep:
    """The sweep in a Touchstone file. Its reference impedance is taken to be the line's own."""
    parts = _sort_lines(source, lines)
    table = _table(source, parts, _point_size(source, parts), decimal)
    if parts.data[-1][0] == len(lines) and "!" not in lines[-1]:
        require_whole_last_line(source, lines, [n for n, _ in parts.data], SPACES)
    stated = parts.keywords.get("number of frequencies", "")
    if stated and stated != str(len(table.rows)):
        raise InputError(
            f"{source} says that it has {stated} frequencies, but has {len(table.rows)}. "
            "Check that it was saved whole."
        )
    frequency = table.required("frequency")
    s = _scattering(table, parts)
    require_plausible(table, "frequency", np.abs(s).max(axis=(1, 2)))
    rows = rising(table, frequency, np.arange(len(frequency)))
    sweep = NetworkSweep(
        file_sample(source), frequency[rows], s[rows], remarks=tuple(table.remarks)
    )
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
    parts, section, tried = _Parts(), "", False
    for number, line in enumerate(lines, 1):
        content = _content(line)
        if not content:
            parts.comments.append(line)
        elif content[0].isdigit() and parts.options and section in ("", "network data"):
            # Mostly nothing but numbers follows, and no line of it needs a closer look.
            if not tried and is_plain("".join(rest := lines[number - 1 :])):
                parts.data += [row for row in enumerate(rest, number) if not row[1].isspace()]
                break
            tried = True
            parts.data.append((number, content))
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
            parts.keywords[section] = f"{parts.keywords[section][:HEAD_WIDTH]} {content}"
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


def _point_size(source: str, parts: _Parts) -> int:
    """How many numbers each frequency has."""
    matrix = parts.keywords.get("matrix format", "full")
    if "mixed-mode order" in parts.keywords or matrix not in ("full", "lower", "upper"):
        raise InputError(f"{source} is not a plain S-matrix. Save single-ended S-parameters.")
    # In version 1 a point begins with an odd count of numbers, and goes on in pairs.
    counts = [len(_words(line)) for _, line in parts.data[:_LINES_OF_A_POINT]]
    size = sum(counts[: next((i for i, n in enumerate(counts) if i and n % 2), len(counts))])
    if size == 5 and parts.options["parameter"] == "s" and matrix == "full":
        return size
    ports = parts.keywords.get("number of ports", f"{np.sqrt((size - 1) / 2):g}")
    if ports.isdecimal() and ports not in ("0", "1", "2"):
        raise InputError(f"{source} has {ports} ports. Save the one or two that hold the sample.")
    if ports not in ("1", "2"):
        raise InputError(
            f"{source}, line {parts.data[0][0]}, has {counts[0]} numbers, but one port takes 3 "
            "and two ports 9, or 5 for S11 and S21. Check that the file was saved whole."
        )
    return 3 if ports == "1" else 9 if matrix == "full" else 7


def _table(source: str, parts: _Parts, size: int, decimal: str | None) -> Table:
    """A row of `size` numbers for each frequency, from however many lines they take."""
    units = ("", "db" if parts.options["format"] == "db" else "")
    columns = [Column(0, "frequency", "", "frequency", "frequency", parts.options["unit"])]
    columns += [
        Column(i, str(i + 1), "", f"{UNNAMED}_{i}", "fraction", units[i % 2])
        for i in range(1, size)
    ]
    starts, lines = zip(*parts.data, strict=True)
    if decimal != "," and (numbers := _plain_numbers(lines, size)) is not None:
        codes = np.arange(len(lines))
        cells = [Cells(c, _Words(lines, c.index), codes, numbers[:, c.index]) for c in columns]
        return Table(source, cells, np.array(starts), decimal=".", path=source)
    words, starts = _points(source, [(n, _words(line)) for n, line in parts.data], size)
    cells = [Cells(c, words[c.index :: size], np.arange(len(starts))) for c in columns]
    return Table(source, cells, np.array(starts), decimal=decimal, path=source)


def _plain_numbers(lines: Sequence[str], size: int) -> Floats | None:
    """Quickly, the numbers of `lines` that each hold one point; None if any is otherwise."""
    try:
        numbers = np.loadtxt(lines, ndmin=2, comments=None)
    except ValueError:
        return None
    return numbers if numbers.shape == (len(lines), size) and np.isfinite(numbers).all() else None


def _points(source: str, data: list[Row], size: int) -> tuple[list[str], list[int]]:
    """All the numbers of the points, and the line on which each point starts."""
    words: list[str] = []
    starts: list[int] = []
    for number, line in _without_noise(data) if size == 9 else data:
        if len(words) == size * len(starts):
            starts.append(number)
        words += line
        if len(words) > size * len(starts):
            break
    if len(words) != size * len(starts):
        raise InputError(
            f"{source}, line {starts[-1]}, does not have the {size} numbers that each frequency "
            "needs. Correct the line, or copy the file again if it was cut off."
        )
    return words, starts


def _without_noise(data: list[Row]) -> list[Row]:
    """Noise parameters end a file, from a frequency that was already passed."""
    end = len(data)
    while end and len(data[end - 1][1]) == _NUMBERS_OF_NOISE:
        end -= 1
    try:
        above, first = (float(data[i][1][0]) for i in (end - 1, end))
    except (ValueError, IndexError):
        return data
    return data[:end] if end and first <= above else data


def _scattering(table: Table, parts: _Parts) -> Complexes:
    order = parts.keywords.get("two-port data order", "21_12")
    if order not in ("21_12", "12_21"):
        raise InputError(f"{table.source}: the two-port data order must be 21_12 or 12_21.")
    form, count = parts.options["format"], len(table.cells) // 2
    pairs = np.column_stack([_pair(table, form, 2 * i + 1) for i in range(count)])
    places = np.array(_PLACES[count])
    pairs = np.pad(without_fillers(table, pairs), ((0, 0), (0, 1)))
    matrix = pairs[:, places.T if order == "12_21" and count == 4 else places]
    return matrix if parts.options["parameter"] == "s" else _converted(table.source, parts, matrix)


def _pair(table: Table, form: str, index: int) -> Complexes:
    first, second = f"{UNNAMED}_{index}", f"{UNNAMED}_{index + 1}"
    if form == "ri":
        return table.required(first) + 1j * table.required(second)
    return magnitudes(table, first) * np.exp(1j * table.required(second) * np.pi / 180)


def _converted(source: str, parts: _Parts, matrix: Complexes) -> Complexes:
    """S from Z, Y, G or H parameters, which version 1 gives already normalised."""
    from skrf import network

    stated = parts.keywords.get("reference") or parts.options.get("resistance") or "50"
    references = stated.split() if "version" in parts.keywords else ["1"]
    try:
        ohms = np.resize(np.array(references, float), matrix.shape[1])
        with np.errstate(all="ignore"):
            convert = getattr(network, f"{parts.options['parameter']}2s")
            return convert(matrix, np.tile(ohms, (len(matrix), 1)))
    except (ValueError, IndexError):
        raise InputError(
            f"{source} cannot be turned into S-parameters. Save S-parameters themselves."
        ) from None
