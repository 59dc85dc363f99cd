"""What a table's column headings mean, and which of its columns are to be read."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache

from ...models.errors import InputError
from .lexicon import PARTS
from .numerals import without_tolerance
from .vocabulary import (
    EXACT_NAMES,
    LEVELS,
    ROLES,
    fold,
    kind_of,
    plain_unit,
    role_from_words,
    unit_suits,
    words_of,
)

UNNAMED = "s00"
"""The parameter of a trace whose headings do not say which it is."""
LABELS = ("material", "temperature", "gap")
MINIMA = ("minimum", "maximum", "left", "right", "left_3db", "right_3db")
DEPTHS = ("vswr", "width", "vmin", "vmax")

# A row may hold several readings of these.
_REPEATABLE = (*MINIMA, *DEPTHS)
_EXAMPLE_UNITS = {"length": "_mm", "frequency": "_GHz", "voltage": "_V", "angle": "_deg"}
_PART_OF = {word: part for part, words in PARTS.items() for word in fold(words).split()}
_S_PARAMETER = re.compile(r"(?<![a-z])(re|im|db|mag|ang)?s[\s_(\[]*(\d)[\s,_]*(\d)(?!\d)")
_NEEDED = ("sample", "frequency", "position", "voltage", "minimum")
# Other words for the columns that may be left out, and whose loss would change the answer.
_HINTS = {
    "offset1": r"offset|distance",
    "backing": r"back|spacer|^air|gap|offset|shim",
    "vswr": r"swr|standingwave",
    "width": r"width",
    "transmitted": r"^trans",
    "reflected": r"^refl",
    "length": r"^len|thick",
}
# How alike, from 0 to 1, a slip such as "vsrw" is to the word that was meant.
_SLIP = 0.74
LONGEST_HEADING = 100
# A title may well hold two of our words.
_LEAST_ROLES = 3
_ANY_ANGLE = re.compile(r"\W*(angle|theta|θ|winkel)(?![a-z])")


class Match(IntEnum):
    """What gave a column its role. Of two columns for one role, the surer is read."""

    GUESS = 0
    LETTER = 1
    WORDS = 2
    NAME = 3
    USER = 4


@dataclass(frozen=True)
class Column:
    """The column at `index`, headed `title`. `role` is "" if it is none of ours.

    `order` numbers it among columns of one role, such as "d1" and "d2".
    """

    index: int
    title: str
    name: str = ""
    role: str = ""
    kind: str = "text"
    unit: str = ""
    order: str = ""
    match: Match = Match.NAME

    @property
    def in_decibels(self) -> bool:
        """Whether the column holds a level in dB."""
        return kind_of(self.unit) == "decibels"

    @property
    def parameter(self) -> str | None:
        """The S-parameter that the column holds all or part of, such as "s21"."""
        return self.role[:3] if self.role[1:3].isdigit() else None

    def unread(self) -> "Column":
        """This column with no role."""
        return Column(self.index, self.title, unit=self.unit)


def parse_headings(titles: Sequence[str]) -> list[Column]:
    """A column for each title that is not blank."""
    return [parse_heading(i, title.strip()) for i, title in enumerate(titles) if title.strip()]


@lru_cache(maxsize=1024)  # The search for the header parses each row under every delimiter.
def parse_heading(index: int, title: str, unit: str = "") -> Column:
    """The column headed `title`, in the `unit` of a second row if the title has none."""
    plain = fold(without_tolerance(title[:LONGEST_HEADING]))
    # The first heading may begin with the mark that makes the header a comment to other programs.
    if plain.startswith("#") and index:
        return Column(index, title)
    plain = plain.lstrip("#%! ")
    if match := _S_PARAMETER.search(plain):
        rest = _S_PARAMETER.sub(r" \1 ", plain)
        return _s_column(index, title, f"s{match[2]}{match[3]}", f"{rest} {unit}")
    words = words_of(f"frequency {plain}" if kind_of(plain.strip("()[]")) == "frequency" else plain)
    name, own_unit = split_unit(words)
    column = _worded_column(index, title, name, own_unit or unit)
    if len(own_unit) == 1 and not column.role:  # A symbol, as in "Frequency f".
        column = bare if (bare := _worded_column(index, title, words, unit)).role else column
    if not column.role and len(plain) > 1:
        trace = _s_column(index, title, UNNAMED, f"{plain} {unit}")
        return replace(trace, match=Match.WORDS) if trace.kind in ("fraction", "angle") else column
    return column


def is_header(columns: Sequence[Column]) -> bool:
    """Whether a row's cells name enough of our columns to be a table's header."""
    return len({column.role for column in columns} - {"", *LABELS}) >= _LEAST_ROLES


def is_small_header(columns: Sequence[Column]) -> bool:
    """Whether a row names just enough to be a header: one trace, one scan, or a load's minima."""
    roles = {column.role for column in columns}
    of_a_wave = roles & {"reflected", "transmitted", "s11_mag", "s21_mag"}
    if of_a_wave and ("incidence" in roles or is_bare_angle(columns[0])):
        return True
    if any(column.parameter for column in columns):
        return "frequency" in roles
    if "position" in roles:
        return bool(roles & {"voltage", "power"})
    return bool(
        roles.intersection(MINIMA) and roles & {"sample", "length", "frequency", "vswr", "width"}
    )


def is_bare_angle(column: Column) -> bool:
    """Whether it is headed like "Angle (°)", which may be a phase or an incidence."""
    return bool(_ANY_ANGLE.match(fold(column.title))) and kind_of(column.unit) == "angle"


def example_title(role: str, kind: str) -> str:
    """A heading for `role`, such as "length_mm"."""
    return role + _EXAMPLE_UNITS.get(kind, "")


def select_columns(columns: Sequence[Column], where: str) -> list[Column]:
    """All `columns`, with a role left only on those to read. Refuses repeats and misspellings."""
    columns = _with_bare_levels(_with_letters_placed(columns))
    surest: dict[str, float] = {}
    for column in columns:
        surest[column.role] = max(surest.get(column.role, 0), _sureness(column))
    kept = [c if not c.role or _sureness(c) == surest[c.role] else c.unread() for c in columns]
    seen: dict[tuple[str, bool, str], Column] = {}
    for column in kept:
        if not column.role:
            continue
        _check_unit(column, where)
        key = column.role, column.in_decibels and column.match >= Match.NAME, column.order
        first = seen.setdefault(key, column)
        if first is not column:
            raise InputError(
                f"{where}: columns {first.index + 1} ({first.title!r}) and {column.index + 1} "
                f"({column.title!r}) both give the {column.role}. Delete one, or put # before "
                "its heading."
            )
    for column in kept:
        if column.name and not column.role:
            _check_unknown(column, set(surest), where)
    return kept


def split_unit(words: list[str]) -> tuple[list[str], str]:
    """(["length"], "mm") from the words of "length_mm", "length in mm" or "lengthMM"."""
    joined = "".join(words)
    if joined in EXACT_NAMES:
        return words, ""
    for role in ROLES:
        # Not metres, because "minimu_mm" is a slip.
        if joined.startswith(role) and (unit := plain_unit(joined[len(role) :])) and unit != "m":
            return [role], unit
    last = max((i for i, word in enumerate(words) if not word.isdecimal()), default=0)
    if last and (unit := plain_unit(words[last])) is not None:
        return words[: last - (words[last - 1] in ("in", "en", "em"))] + words[last + 1 :], unit
    return words, ""


def _worded_column(index: int, title: str, words: list[str], unit: str) -> Column:
    name = "".join(words)
    exact = EXACT_NAMES.get(name, "")
    role, order, by_letter = role_from_words(words, unit) or (exact, "", False)
    if exact and unit_suits(unit, ROLES[exact].kinds):
        role, order = exact, ""
    if not role or (ROLES[role].kinds == ("text",) and unit) or (order and role not in _REPEATABLE):
        return Column(index, title, name, unit=unit)
    match = Match.NAME if role == exact else Match.LETTER if by_letter else Match.WORDS
    return Column(index, title, name, role, kind_for(unit, ROLES[role].kinds), unit, order, match)


def kind_for(unit: str, kinds: tuple[str, ...]) -> str:
    """Which of a role's `kinds` a column in this `unit` holds."""
    return next((kind for kind in kinds if kind == kind_of(unit)), kinds[0])


def _s_column(index: int, title: str, parameter: str, rest: str) -> Column:
    """An S-parameter or a part of one, such as "s11r", "dB(S21)" or "S1,1 u(Phase) (°)"."""
    logarithmic = bool(re.search(r"log.?ma?g", rest))
    words = re.findall(r"[a-z]+|°", re.sub(r"trc\d+|\(u\)|(?:lin|log)\b(?=.ma?g)", " ", rest))
    prefix = "u_" if "u" in words else ""
    words = [word for word in words if word != "u" and _PART_OF.get(word) != ""]
    unit = next((u for u in map(plain_unit, words) if u in ("db", "deg", "°", "rad")), "") or ""
    parts = {_PART_OF.get(word) for word in words if plain_unit(word) not in (unit, "")}
    if not parts and (unit or title.count("|") == 2):
        parts = {"mag" if unit in ("db", "") else "phase"}
    if not parts:
        role = prefix + parameter
        return Column(index, title, parameter, role, "fraction" if prefix else "complex")
    if len(parts) != 1 or None in parts:
        return Column(index, title, parameter, unit=unit)
    (part,) = parts
    role, kind = f"{prefix}{parameter}_{part}", "angle" if part == "phase" else "fraction"
    return Column(index, title, role, role, kind, unit or "db" * logarithmic)


def _with_letters_placed(columns: Sequence[Column]) -> list[Column]:
    """A lone "d" or "l" is the sample's length, unless nothing else says where the probe was."""
    if any(
        c.parameter or c.role in ("position", "transmitted", "reflected", *MINIMA) for c in columns
    ):
        return list(columns)
    letters = [c for c in columns if c.role == "length" and c.match == Match.LETTER]
    return [replace(c, role="position") if c in letters[-1:] else c for c in columns]


def _with_bare_levels(columns: Sequence[Column]) -> list[Column]:
    """Beside a place in mm, "Max" and "Min" with no unit are the detector's readings."""
    bare = {c.role: c for c in columns if c.role in ("minimum", "maximum") and not c.unit}
    if len(bare) < 2 or not any(c.unit and c.role in ("position", *MINIMA) for c in columns):
        return list(columns)
    return [
        replace(c, role=f"v{c.role[:3]}", kind="voltage", match=Match.WORDS)
        if c in bare.values()
        else c
        for c in columns
    ]


def _sureness(column: Column) -> float:
    """Beside "sample", "name" is the user's own; beside "minimum", "minimum 2" is ours."""
    if column.order and column.match == Match.WORDS:
        return Match.NAME
    return column.match + (column.kind == "text" and column.name == column.role) / 2


def _check_unit(column: Column, where: str) -> None:
    kinds = ROLES[column.role].kinds if column.role in ROLES else (column.kind, *LEVELS)
    if column.parameter or column.role.startswith("u_s"):
        kinds = () if column.role.endswith(("_re", "_im")) else (column.kind,)
    # In French, a TOS in per cent is |Γ|.
    if not unit_suits(column.unit, kinds) or (column.role, column.unit) == ("vswr", "%"):
        raise InputError(
            f"{where}: column {column.title!r} has the wrong kind of unit for the {column.role}. "
            f"Head it like {example_title(column.role, column.kind)!r}."
        )


def _check_unknown(column: Column, present: set[str], where: str) -> None:
    """Refuse a column of none of our names that was probably meant to be read."""
    if not (meant := _likely_role(column, present)):
        return
    title = example_title(meant, ROLES[meant].kinds[0])
    how = " with its unit (um for µm)" if column.name.startswith(meant) and not column.unit else ""
    raise InputError(
        f"{where}: column {column.title!r} is not known. Did you mean {title!r}? Rename it{how}, "
        f"map it with `columns={column.title}={title}`, or put # before its heading to have it "
        "passed over."
    )


def _likely_role(column: Column, present: set[str]) -> str | None:
    if any(role[1:3].isdigit() and not role.startswith(UNNAMED) for role in present):
        optional = ["offset1", "length", "backing"]
    elif present.intersection(MINIMA):
        optional = ["length", "backing", "vswr", "width"]
    else:
        has_levels = bool(present & {"voltage", "power", "load"})
        optional = ["length", "backing"] + ["transmitted", "reflected"] * (not has_levels)
    # A ratio may have a second column, in dB.
    taken = present - {"vswr", "transmitted", "reflected"} if column.in_decibels else present
    absent = [role for role in (*_NEEDED, *optional) if role not in taken]
    if near := difflib.get_close_matches(column.name, absent, n=1, cutoff=_SLIP):
        return near[0]
    is_length = kind_of(column.unit) == "length"
    for role in optional:
        same_kind = is_length == ("length" in ROLES[role].kinds) or column.name.startswith(role)
        if role in absent and same_kind and re.search(_HINTS[role], column.name):
            return role
    return None
