"""What a table's column headings mean, in any case, spacing or style of unit."""

import difflib
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from ...models.errors import InputError
from ..quantities import unit_factor

# Each role's kind of quantity, and its other names.
ROLES = {
    "sample": ("text", "samples samplename sampleid specimen load name"),
    "record": ("text", "tandeltarecord"),
    "empty": ("text", ""),
    "length": ("length", "samplelength thickness samplethickness"),
    "backing": ("length", "backinglength"),
    "offset1": ("length", ""),
    "offset2": ("length", ""),
    "frequency": ("frequency", "freq f"),
    "position": ("length", "pos probeposition"),
    "voltage": ("voltage", "detector detectorvoltage"),
    "minimum": ("length", "minima min minimumposition"),
    "vswr": ("fraction", "swr"),
    "width": ("length", ""),
    "transmitted": ("fraction", "transmittedpower transmittance"),
    "reflected": ("fraction", "reflectedpower reflectance"),
}
_NAMES = {name: role for role, (_, others) in ROLES.items() for name in [role, *others.split()]}
del _NAMES["record"]  # A user's own column of that name counts rows.
_EXAMPLE_UNITS = {"length": "_mm", "frequency": "_GHz", "voltage": "_V", "angle": "_deg"}
_UNIT_KINDS = ("length", "frequency", "voltage", "angle", "level", "fraction")
_UNIT_WORDS = {"degree": "deg", "degrees": "deg", "inches": "in", "mils": "mil", "percent": "%"}
_UNIT_WORDS |= {"volt": "v", "volts": "v", "micron": "um", "microns": "um", "radians": "rad"}
_UNIT_WORDS |= {"ratio": "", "linear": "", "lin": "", "dbv": "db", "millivolts": "mv"}
# Any other sign stays in its word, so that a µm spoiled to "?m" is not taken for metres.
_WORD = re.compile(r"""[^\s_()\[\]{}<>/,.:;*"'%\-–\u200b\ufeff]+|%""")
_METRES = re.compile(r"(?:(m)illi|(c)enti)?met(?:er|re)s?")

_PARTS = {
    "re": "r re real",
    "im": "i im imag imaginary",
    "mag": "m mag magnitude abs linmag logmag amplitude",
    "phase": "p phase ph ang angle arg",
}
_PART_OF = {word: part for part, words in _PARTS.items() for word in words.split()}
_S_PARAMETER = re.compile(r"(?<![a-z])(re|im|db|mag|ang)?s[\s_(\[]*(\d)[\s,_]*(\d)(?!\d)")

_NEEDED = ("sample", "frequency", "position", "voltage", "minimum")
# Other words for the columns that may be left out, and so would be lost without a word.
_HINTS = {
    "offset1": r"offset|distance",
    "backing": r"back|spacer|^air|gap|offset|shim",
    "vswr": r"swr|standingwave",
    "width": r"width|deltax|^dx$",
    "transmitted": r"^trans",
    "reflected": r"^refl",
    "length": r"^len|thick",
}
# How alike, from 0 to 1, a slip such as "vsrw" is to the word that was meant.
_SLIP = 0.74
_LONGEST_HEADING = 100
# A title may well hold two of our words.
LEAST_COLUMNS = 3


@dataclass(frozen=True)
class Column:
    """The column at `index`, headed `title`. `role` is "" if it is none of ours."""

    index: int
    title: str
    name: str
    role: str
    kind: str
    unit: str

    @property
    def in_decibels(self) -> bool:
        """Whether the column holds a level in dB."""
        return self.unit == "db"


def parse_headings(titles: Sequence[str]) -> list[Column]:
    """A column for each title that is not blank."""
    return [_column(i, title.strip()) for i, title in enumerate(titles) if title.strip()]


def is_header(columns: Sequence[Column]) -> bool:
    """Whether a row's cells name enough of our columns to be a table's header."""
    return len({column.role for column in columns} - {""}) >= LEAST_COLUMNS


def plain_unit(text: str) -> str | None:
    """The unit that `text` spells, in lower case; None if it is no unit."""
    word = _plain(text).strip(" ()[]")
    if metres := _METRES.fullmatch(word):
        return f"{metres[1] or metres[2] or ''}m"
    word = _UNIT_WORDS.get(word, word)
    return word if any(unit_factor(word, kind) for kind in _UNIT_KINDS) else None


def example_title(role: str, kind: str) -> str:
    """A heading for `role`, such as "length_mm"."""
    return role + _EXAMPLE_UNITS.get(kind, "")


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().replace("μ", "u").strip()


def _column(index: int, title: str) -> Column:
    plain = _plain(title)[:_LONGEST_HEADING]
    # The first heading may begin with the mark that makes the header a comment to other programs.
    if plain.startswith("#") and index:
        return Column(index, title, "", "", "", "")
    plain = plain.lstrip("#%! ")
    if match := _S_PARAMETER.search(plain):
        return _s_column(index, title, f"s{match[2]}{match[3]}", _S_PARAMETER.sub(r" \1 ", plain))
    name, unit = _split_unit(_WORD.findall(plain))
    role = _NAMES.get(name, "")
    kind = ROLES[role][0] if role else ""
    if kind == "text" and unit:
        role = kind = ""
    return Column(index, title, name, role, kind, unit)


def _split_unit(words: list[str]) -> tuple[str, str]:
    """("length", "mm") from the words of "length_mm", "length in mm" or "lengthMM"."""
    joined = "".join(words)
    for role in ROLES:
        # Not metres, because "minimu_mm" is a slip.
        if joined.startswith(role) and (unit := plain_unit(joined[len(role) :])) and unit != "m":
            return role, unit
    if len(words) > 1 and (unit := plain_unit(words[-1])) is not None:
        return "".join(words[:-2] if words[-2] == "in" else words[:-1]), unit
    return joined, ""


def _s_column(index: int, title: str, parameter: str, rest: str) -> Column:
    """A part of an S-parameter, such as "s11r", "dB(S21)" or "S1,1 u(Phase) (°)"."""
    rest = re.sub(r"trc\d+|\(u\)|(?:lin|log)\b(?=.mag)", " ", rest)
    words = re.findall(r"[a-z]+|°", rest)
    prefix = "u_" if "u" in words else ""
    words = [word for word in words if word != "u"]
    unit = next((u for u in map(plain_unit, words) if u in ("db", "deg", "°", "rad")), "") or ""
    parts = {_PART_OF.get(word) for word in words if plain_unit(word) not in (unit, "")}
    if not parts and unit:
        parts = {"mag" if unit == "db" else "phase"}
    if not parts and prefix:
        return Column(index, title, parameter, f"u_{parameter}", "fraction", "")
    if len(parts) != 1 or None in parts:
        return Column(index, title, parameter, "", "", unit)
    (part,) = parts
    unit = unit or ("db" if re.search(r"log.?mag", title.casefold()) else "")
    role = f"{prefix}{parameter}_{part}"
    return Column(index, title, role, role, "angle" if part == "phase" else "fraction", unit)


def select_columns(columns: Sequence[Column], where: str) -> list[Column]:
    """Our `columns`, without the user's own. Refuses repeats, and what looks misspelled."""
    own_names = {column.role for column in columns if column.name == column.role}
    # Beside a column called "sample", one called "name" is the user's own.
    ours = [
        column
        for column in columns
        if column.role and not (column.kind == "text" and column.role in own_names - {column.name})
    ]
    seen: dict[tuple[str, bool], Column] = {}
    for column in ours:
        _check_unit(column, where)
        first = seen.setdefault((column.role, column.in_decibels), column)
        if first is not column:
            raise InputError(
                f"{where}: columns {first.index + 1} ({first.title!r}) and {column.index + 1} "
                f"({column.title!r}) both give the {column.role}. Delete one, or put # before "
                "its heading."
            )
    roles = {column.role for column in ours}
    for column in columns:
        if not column.role:
            _check_unknown(column, roles, where)
    return ours


def _check_unit(column: Column, where: str) -> None:
    if not column.unit:
        return
    if column.in_decibels:
        fits = column.kind in ("fraction", "voltage") and not column.role.endswith(("_re", "_im"))
    else:
        fits = unit_factor(column.unit, column.kind) is not None
    if not fits:
        raise InputError(
            f"{where}: column {column.title!r} has the wrong kind of unit for the {column.role}. "
            f"Head it like {example_title(column.role, column.kind)!r}."
        )


def _check_unknown(column: Column, present: set[str], where: str) -> None:
    """Refuse a column of none of our names that was probably meant to be read."""
    if not (meant := _likely_role(column, present)):
        return
    title = example_title(meant, ROLES[meant][0])
    if column.name.rstrip("0123456789") in present:
        advice = f"Give each reading a row of its own, under {title!r}"
    elif column.name.startswith(meant) and not column.unit:
        advice = f"Did you mean {title!r}? Rename it with its unit (um for µm)"
    else:
        advice = f"Did you mean {title!r}? Rename it"
    raise InputError(
        f"{where}: column {column.title!r} is not known. {advice}, or put # before its heading "
        "to have it passed over."
    )


def _likely_role(column: Column, present: set[str]) -> str | None:
    if (stem := column.name.rstrip("0123456789")) in present & {"minimum", "vswr", "width"}:
        return stem
    if any(role[1:3].isdigit() for role in present):
        optional = ["offset1", "length", "backing"]
    elif "minimum" in present:
        optional = ["length", "backing", "vswr", "width"]
    else:
        optional = ["length", "backing"] + ["transmitted", "reflected"] * ("voltage" not in present)
    # A ratio may have a second column, in dB.
    taken = present - {"vswr", "transmitted", "reflected"} if column.in_decibels else present
    absent = [role for role in (*_NEEDED, *optional) if role not in taken]
    if near := difflib.get_close_matches(column.name, absent, n=1, cutoff=_SLIP):
        return near[0]
    is_length = unit_factor(column.unit, "length") is not None
    for role in optional:
        same_kind = is_length == (ROLES[role][0] == "length") or column.name.startswith(role)
        if role in absent and same_kind and re.search(_HINTS[role], column.name):
            return role
    return None
