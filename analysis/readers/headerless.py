"""Files with no header: the columns that the user names, and how to name them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ...models.arrays import Floats
from ...models.errors import InputError, unknown_name
from ..quantities import UNITS
from .headings import UNNAMED, Match, is_header, is_small_header, parse_headings
from .layout import HEAD_ROWS, MAX_COLUMNS, Layout, Row
from .numerals import complex_value, exact_value, is_number, split_numeral
from .vocabulary import fold

_FORMATS = {
    "DB": "db dba dbang dbangle dbdeg log logmag",
    "MA": "ma mag magang magangle magphase lin linmag polar",
    "RI": "ri reim re im real imag realimag complex",
}
_WORDS = {word: ("format", name) for name, words in _FORMATS.items() for word in words.split()}
_WORDS |= {unit.casefold(): ("unit", unit) for unit in UNITS["frequency"]}
_WORDS |= dict.fromkeys(["deg", "degree", "degrees"], ("angle", "deg"))
_WORDS |= dict.fromkeys(["rad", "radian", "radians"], ("angle", "rad"))
_FILLERS = ("s", "r", "50", "f", "freq", "frequency", "angle", "ang", "phase")
_MEANING = {
    "DB": "dB and degrees",
    "MA": "magnitude and degrees",
    "RI": "real and imaginary parts",
}
_ORDERS = {2: [UNNAMED], 3: [UNNAMED], 5: ["s11", "s21"], 9: ["s11", "s21", "s12", "s22"]}
_HEADERS = {
    4: "sample,length_mm,frequency_GHz,minimum_mm",
    5: "sample,length_mm,frequency_GHz,position_mm,voltage_V",
}
# Numbers from which a microwave frequency can only be in Hz, and an angle only in degrees.
ONLY_HERTZ, ONLY_DEGREES = 5e8, 2 * np.pi + 0.01
# The tops of sweeps that put them among the microwaves in one unit alone.
_TOPS = {"Hz": (ONLY_HERTZ, np.inf), "MHz": (2e3, 3e5), "GHz": (0, 120)}
# |S| of a passive sample, with a poor calibration.
_PASSIVE = 1.1


class UnnamedColumnsError(InputError):
    """A file has no header. `evident` is the one format of a sweep that its numbers allow."""

    def __init__(self, message: str, evident: str | None = None) -> None:
        super().__init__(message)
        self.evident = evident


@dataclass(frozen=True)
class Block:
    """The first `rows` of numbers in a file, each `width` cells wide, and the lines above.

    `titles` are the first words above them that could head every column.
    """

    rows: list[Row]
    width: int
    preamble: list[str]
    titles: list[str]

    @property
    def fit(self) -> tuple[int, int]:
        """Grows with how well the delimiter suits: more rows, then fewer words."""
        filled = (cell for _, cells in self.rows for cell in cells if cell.strip())
        return len(self.rows), -sum(not is_number(cell) for cell in filled)


def find_block(rows: Iterable[Row]) -> Block | None:
    """The readings near the top of `rows`, if there are any."""
    head = [(number, _trimmed(cells)) for number, cells in islice(rows, HEAD_ROWS)]
    readings = [row for row in head if _is_reading(row[1])]
    if not readings:
        return None
    ((width, _),) = Counter(len(cells) for _, cells in readings).most_common(1)
    preamble = [" ".join(cells) for number, cells in head if number < readings[0][0]]
    above = (cells for number, cells in head if number < readings[0][0] and len(cells) >= width)
    titles = next((cells for cells in above if not any(map(is_number, cells))), [])
    return Block(readings, width, preamble, [cell.strip() for cell in titles[:width] if cell])


def outranks_list(layout: Layout, columns: str | None) -> bool:
    """Whether a header is plain enough to be read though the user listed the `columns`."""
    # A list cannot say that one trace is given in two forms.
    parts = Counter(column.parameter for column in layout.columns if column.parameter)
    named = [column for column in layout.columns if column.match >= Match.NAME]
    return not columns or is_header(named) or max(parts.values(), default=0) > 2


def named_layout(source: str, block: Block, columns: str | None) -> Layout:
    """The layout that `columns` gives to `block`: a sweep's format, or a heading for each."""
    if columns is None:
        advice = _advice(block)
        if block.titles:
            mapping = (
                f"Pair its own ({', '.join(map(repr, block.titles))}) with ours, such as "
                "minimum_mm, vswr, position_mm, voltage_V or s21_dB, like "
                "`columns=HEADING=position_mm,OTHER=voltage_V`."
            )
            advice = advice if _is_evident_sweep(block) else mapping
        message = f"{source} has no header that names its columns in our words. {advice}"
        raise UnnamedColumnsError(message, _evident_columns(block))
    titles = re.split("[,;]", columns)
    headed = parse_headings(titles)
    is_list = (is_header(headed) or is_small_header(headed)) and not _is_format(columns)
    if len(titles) < block.width and is_list:
        raise InputError(
            f"`columns` has {len(titles)} headings, but {source} has {block.width} columns. "
            "Give one for each, with nothing between the commas for a column to pass over."
        )
    if not is_list:
        titles = _sweep_titles(source, block, columns)
    return Layout(parse_headings(titles), len(titles), block.rows[0][0] - 1, block.preamble)


def _is_format(columns: str) -> bool:
    """Whether `columns` is like "GHz,RI,S11,S21", and not a heading for each column."""
    items = [fold(item) for item in re.split("[,;]", columns)]
    return (
        any(_WORDS.get(item, [""])[0] == "unit" for item in items)
        and any(_WORDS.get(re.sub(r"\W", "", item), [""])[0] == "format" for item in items)
        and not any("_" in item or "(" in item for item in items)
    )


def _trimmed(cells: list[str]) -> list[str]:
    filled = [i for i, cell in enumerate(cells[:MAX_COLUMNS]) if cell.strip()]
    return cells[: filled[-1] + 1] if filled else []


def _is_reading(cells: list[str]) -> bool:
    numbers = sum(is_number(cell) or complex_value(cell) is not None for cell in cells)
    words = sum(bool(cell.strip()) for cell in cells) - numbers
    return numbers >= 2 and words < numbers and not cells[0].lstrip().startswith(("#", "!", "%"))


def _sweep_titles(source: str, block: Block, columns: str) -> list[str]:
    chosen, order = _parse_format(columns)
    order = order or _ORDERS.get(block.width, [])
    if not order or not {"unit", "format"} <= set(chosen):
        raise InputError(f"`columns={columns}` does not describe {source}. {_advice(block)}")
    form, angle = chosen["format"], chosen.get("angle", "deg")
    parts = {"DB": ("dB", angle), "MA": ("mag", angle), "RI": ("re", "im")}[form]
    numbers = _numbers(block)
    if block.width == 1 + len(order) and (form != "RI" or numbers is None):
        parts = ("",) if numbers is None else parts[:1]
    elif block.width != 1 + 2 * len(order) or len(set(order)) < len(order):
        raise InputError(
            f"{source} has {block.width} columns, so `columns` must name each of its "
            f"{block.width // 2} parameter(s) once, in order, like GHz,RI,S11,S21."
        )
    elif numbers is not None and _evident_format(numbers) not in (None, form):
        raise InputError(f"The numbers in {source} are not {_MEANING[form]}. {_advice(block)}")
    return [f"frequency_{chosen['unit']}", *(f"{s}_{part}" for s in order for part in parts)]


def _parse_format(columns: str) -> tuple[dict[str, str], list[str]]:
    chosen: dict[str, str] = {}
    order = []
    for word in re.findall(r"[^\W_]+", re.sub(r"log\W+mag", "logmag", columns.casefold())):
        if re.fullmatch(r"s\d\d", word):
            order.append(word)
        elif word in _WORDS:
            what, value = _WORDS[word]
            if chosen.setdefault(what, value) != value:
                raise InputError(f"`columns` has both {chosen[what]} and {value}. Give one.")
        elif word not in _FILLERS:
            raise unknown_name("word in `columns`", word, [*UNITS["frequency"], *_FORMATS, "rad"])
    return chosen, order


def _is_evident_sweep(block: Block) -> bool:
    numbers = _numbers(block) if block.width in _ORDERS and block.width > 2 else None
    swept = [column.role for column in parse_headings(block.titles[:1])] == ["frequency"]
    return numbers is not None and (swept or _evident_format(numbers) is not None)


def _evident_columns(block: Block) -> str | None:
    if (numbers := _numbers(block)) is None or block.width != 3:
        return None
    unit, form = _evident_unit(numbers[:, 0]), _evident_format(numbers)
    return f"{unit},{form}" if unit and form else None


def _advice(block: Block) -> str:
    numbers = _numbers(block)
    if numbers is None or block.width not in _ORDERS or block.width == 2:
        header = _HEADERS.get(block.width, _HEADERS[5])
        return (
            f"Head its {block.width} columns with a row like {header}, or give such a list, with "
            "the file's own order and units, as `columns`."
        )
    unit, form = _evident_unit(numbers[:, 0]), _evident_format(numbers)
    order = ", ".join(_ORDERS[block.width]).replace(UNNAMED, "one parameter").replace("s", "S")
    if unit and form:
        return (
            f"Its numbers look like frequency in {unit}, then {order} as {_MEANING[form]}: "
            f"if so, give `columns={unit},{form}`"
        )
    return (
        f"If it holds frequency and then {order}, give the frequency's unit and DB (dB and "
        "degrees), MA (magnitude and degrees) or RI (real and imaginary), like "
        f"`columns={unit or 'GHz'},{form or 'MA'}`"
    )


def _numbers(block: Block) -> Floats | None:
    """The block as an array, or None if it has words among its numbers."""
    rows: Sequence[list[str]] = [cells for _, cells in block.rows if len(cells) == block.width]
    numerals = [numeral for cells in rows for numeral in map(split_numeral, cells) if numeral]
    if len(numerals) != len(rows) * block.width:
        return None
    values = [float(exact_value(digits, power, grouped=False)) for digits, power, _ in numerals]
    return np.reshape(values, (-1, block.width))


def _evident_unit(frequency: Floats) -> str | None:
    """The unit that puts a sweep among the microwaves, if only one does."""
    return next((unit for unit, (low, top) in _TOPS.items() if low <= frequency.max() < top), None)


def _evident_format(numbers: Floats) -> str | None:
    """The only format in which the pairs could be a passive sample's, if there is one."""
    first, second = numbers[:, 1::2], np.abs(numbers[:, 2::2])
    if second.max() <= _PASSIVE and np.abs(first).max() <= _PASSIVE:
        return "RI" if first.min() < 0 < first.max() else None
    if not ONLY_DEGREES < second.max() <= 360 or first.max() > _PASSIVE:
        return None
    return "MA" if first.min() >= 0 else "DB"
