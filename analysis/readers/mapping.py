"""The user's own word on a table's columns, such as "Lage=minimum_mm,frequency=9.4GHz"."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ...models.errors import InputError
from .headings import Column, Match, parse_heading
from .vocabulary import fold

_PAIR = re.compile(r"([^=]*)=((?:[^,;]|(?<=\d),(?=\d))*)[,;]?")


@dataclass(frozen=True)
class ColumnMap:
    """`pairs` of a file's heading and ours, in either order; or of ours and its one value."""

    pairs: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, columns: str | Mapping[str, str] | None) -> "ColumnMap":
        """The map in the option `columns`, which has no pairs if that is a list of headings."""
        pairs = _PAIR.findall(columns) if isinstance(columns, str) else (columns or {}).items()
        return cls(tuple((str(a).strip(), str(b).strip()) for a, b in pairs))

    def apply(self, columns: Sequence[Column]) -> list[Column]:
        """`columns`, with the roles that the pairs give them."""
        mapped = {column.index: column for column in columns}
        for pair in self.pairs:
            if found := _find(pair, columns):
                theirs, ours = found
                meant = parse_heading(0, ours, theirs.unit) if ours else theirs.unread()
                mapped[theirs.index] = replace(
                    meant,
                    index=theirs.index,
                    title=theirs.title,
                    match=Match.USER,
                    order=str(theirs.index) if meant.role == "minimum" else meant.order,
                )
        return list(mapped.values())

    def names_any(self, columns: Sequence[Column]) -> bool:
        """Whether any pair is about one of these `columns`."""
        return any(_find(pair, columns) for pair in self.pairs)

    def constants(self, columns: Sequence[Column], where: str) -> list[tuple[Column, str]]:
        """A column and its one value, for each pair that is about none of the `columns`."""
        constants = []
        for ours, value in self.pairs:
            if _find((ours, value), columns):
                continue
            column = parse_heading(-1, ours)
            if not (column.role and (column.kind == "text" or re.match(r"[-+.]?\d", value))):
                raise InputError(
                    f"{where}: `columns` has {ours}={value}, but that does not pair a heading of "
                    f"this table ({', '.join(repr(c.title) for c in columns if c.title)}) with one "
                    "of ours, such as minimum_mm, vswr, position_mm or voltage_V."
                )
            constants.append((replace(column, match=Match.USER), value))
        return constants


def _find(pair: tuple[str, str], columns: Sequence[Column]) -> tuple[Column, str] | None:
    for theirs, ours in (pair, pair[::-1]):
        wanted = fold(theirs)
        named = [c for c in columns if fold(c.title) == wanted]
        named = named or [c for c in columns if re.split(r" ?[(\[/]", fold(c.title))[0] == wanted]
        if wanted and len(named) == 1 and (not ours or parse_heading(0, ours).role):
            return named[0], ours
    return None
