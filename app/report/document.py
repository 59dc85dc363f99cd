"""What a run's page holds. All text is plain and ready to show; no picture is drawn until asked."""

import io
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from ..plots.axes import new_figure
from ..rounding import UNKNOWN
from ..terminal.output import Table

# In inches: narrow enough that the lettering can be read on a phone, or two abreast on paper.
PICTURE_WIDTH = 4.8
# In characters: what fits in half the page, and the narrowest and widest cell worth wrapping.
_HALF_WIDTH, _WRAPPED, _LONGEST_WRAPPED = 56, 16, 70
# The same picture gives the same bytes, whatever layout the user's own settings ask for.
_SAVING: dict[Any, Any] = {
    "svg.hashsalt": "tandelta",
    "savefig.bbox": None,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
}


@dataclass(frozen=True)
class Text:
    """A paragraph. A `label` leads it in bold."""

    text: str
    style: Literal["plain", "quiet", "note", "warning", "command"] = "plain"
    label: str = ""


@dataclass(frozen=True)
class Picture:
    """What `draw` puts on an empty figure of this `height` in inches. No page repeats a `key`."""

    key: str
    caption: str
    draw: Callable[[Figure], object]
    height: float = 3.5

    def figure(self) -> Figure:
        figure = new_figure(PICTURE_WIDTH, self.height)
        self.draw(figure)
        return figure

    def image(self, kind: Literal["svg", "pdf"] = "svg") -> bytes:
        image, undated = io.BytesIO(), {"Date" if kind == "svg" else "CreationDate": None}
        with rc_context(_SAVING), warnings.catch_warnings():
            # A name in a script that the plot's font lacks still stands in the tables.
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure = self.figure()
            # Laid out beforehand, as saving would draw it all twice to do so.
            ConstrainedLayoutEngine().execute(figure)
            figure.set_layout_engine(None)
            figure.savefig(image, format=kind, dpi=200, metadata=undated)
        return image.getvalue()


@dataclass(frozen=True)
class TotalledTable(Table):
    """Its last so many rows are `totals`."""

    totals: int = 1


Block: TypeAlias = Text | Table | Picture


@dataclass(frozen=True)
class Section:
    anchor: str
    title: str
    blocks: Sequence[Block]

    @property
    def rows(self) -> list[list[Block]]:
        """The blocks one or two abreast, less any empty table or column."""
        rows: list[list[Block]] = []
        for block in (x for x in self.blocks if not isinstance(x, Table) or x.rows):
            block = _filled_columns(block) if isinstance(block, Table) else block
            if rows and len(rows[-1]) == 1 and _is_narrow(rows[-1][0]) and _is_narrow(block):
                rows[-1].append(block)
            else:
                rows.append([block])
        return rows


@dataclass(frozen=True)
class Summary:
    """The first screen. `answer` has each constant's symbol and value, and `basis` explains them.

    `remarks` are what limits the answer, and the warnings.
    """

    facts: Sequence[tuple[str, str]]
    answer: Sequence[tuple[str, str]]
    basis: str
    remarks: Sequence[Text]


@dataclass(frozen=True)
class Page:
    """`subject` names the run and its log, and `provenance` the analysis too."""

    title: str
    subject: str
    summary: Summary
    sections: Sequence[Section]
    provenance: str
    operator: str = ""

    @property
    def pictures(self) -> dict[str, Picture]:
        blocks = (block for section in self.sections for block in section.blocks)
        return {block.key: block for block in blocks if isinstance(block, Picture)}

    @property
    def signatures(self) -> list[tuple[str, str]]:
        """Each line to sign, with the name if it is known."""
        return [("Measured by", self.operator), ("Checked by", "")]


def _filled_columns(table: Table) -> Table:
    columns = enumerate(zip(*table.rows, strict=True))
    kept = [i for i, cells in columns if i == 0 or set(cells) - {"", UNKNOWN}]
    header, *rows = ([row[i] for i in kept] for row in (table.header, *table.rows))
    return replace(table, header=header, rows=rows, left=sum(i < table.left for i in kept))


def _is_narrow(block: Block) -> bool:
    if not isinstance(block, Table):
        return isinstance(block, Picture)
    widths = [max(map(len, column)) for column in zip(block.header, *block.rows, strict=True)]
    least = [min(x, _WRAPPED) if i < block.left else x for i, x in enumerate(widths)]
    return sum(least) + 2 * len(least) <= _HALF_WIDTH and max(widths) <= _LONGEST_WRAPPED
