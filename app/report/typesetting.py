"""Text and tables for ReportLab, in the DejaVu fonts that come with Matplotlib."""

import html
import unicodedata
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import get_data_path
from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.pdfmetrics import registerFont, stringWidth
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph
from reportlab.platypus import Table as Grid

from ..terminal.output import Table
from .document import Text, TotalledTable

# As in style.css.
INK, QUIET, RULE, ACCENT, TINT = map(
    HexColor, ("#1a1d21", "#565d66", "#d5d9de", "#14507a", "#eef4f9")
)
_AMBER, _AMBER_TINT, _GREY_TINT = map(HexColor, ("#a86400", "#fff6e3", "#f4f5f7"))
_ALL = (0, 0), (-1, -1)
FLUSH: list[Any] = [
    *((f"{side}PADDING", *_ALL, 0) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")),
    ("VALIGN", *_ALL, "TOP"),
]

_PLAIN, _BOLD, _MONO = "DejaVuSans", "DejaVuSans-Bold", "DejaVuSansMono"
# DejaVu has no Chinese, Japanese or Korean. PDF readers supply these two fonts themselves.
_EAST_ASIAN = {"gbk": "STSong-Light", "euc_kr": "HYGothic-Medium"}
_CELL_SIZE, _COLUMN_GAP = 7.4, 6
# Each style's size in points, and what else sets it apart.
_STYLES: dict[str, tuple[float, dict[str, Any]]] = {
    "plain": (8.4, {}),
    "name": (8.4, {"textColor": QUIET}),
    "quiet": (7.2, {"textColor": QUIET}),
    "folio": (7.2, {"textColor": QUIET, "alignment": TA_RIGHT}),
    "command": (7.6, {"fontName": _MONO}),
    "title": (15, {"fontName": _BOLD, "spaceAfter": 9}),
    "section": (11, {"fontName": _BOLD, "textColor": ACCENT}),
    "symbol": (12.5, {"textColor": ACCENT}),
    "answer": (12.5, {"fontName": _BOLD}),
    "caption": (7.8, {"fontName": _BOLD}),
    "head": (_CELL_SIZE, {"textColor": QUIET}),
    "cell": (_CELL_SIZE, {}),
    "total": (_CELL_SIZE, {"fontName": _BOLD}),
}


def paragraph(
    text: str, style: str = "plain", *, label: str = "", right: bool = False
) -> Paragraph:
    """Plain `text`, none of which is read as markup."""
    look = _style(style, right)
    lead = f'<font name="{_BOLD}">{_markup(label, _BOLD)}</font> ' if label else ""
    return Paragraph(lead + _markup(text, look.fontName), look)


def passage(block: Text, width: float) -> Grid:
    """A paragraph with its bar and tint."""
    boxed = {
        "note": [("LINEBEFORE", *_ALL, 2, RULE)],
        "warning": [("LINEBEFORE", *_ALL, 2, _AMBER), ("BACKGROUND", *_ALL, _AMBER_TINT)],
        "command": [("BACKGROUND", *_ALL, _GREY_TINT)],
    }.get(block.style)
    words = paragraph(
        block.text, block.style if block.style in _STYLES else "plain", label=block.label
    )
    return Grid([[words]], [width], style=boxed or FLUSH, spaceAfter=4, splitInRow=1)


def grid_of(table: Table, width: float) -> Grid:
    """Its title and header are repeated if it runs over a page."""
    totals = table.totals if isinstance(table, TotalledTable) else 0
    kinds = ["head", *["cell"] * (len(table.rows) - totals), *["total"] * totals]
    rows = list(zip(kinds, (table.header, *table.rows), strict=True))
    cells = [
        [paragraph(cell, kind, right=i >= table.left) for i, cell in enumerate(row)]
        for kind, row in rows
    ]
    natural = [
        [stringWidth(x, _style(kind).fontName, _CELL_SIZE) for x in row] for kind, row in rows
    ]
    style = [
        *FLUSH,
        *((f"{side}PADDING", *_ALL, 1.8) for side in ("TOP", "BOTTOM")),
        ("RIGHTPADDING", (0, 0), (-2, -1), _COLUMN_GAP),
        ("SPAN", (0, 0), (-1, 0)),
        ("LINEBELOW", (0, 1), (-1, 1), 0.5, QUIET),
        ("LINEBELOW", (0, 2), (-1, -1), 0.3, RULE),
        *[("BACKGROUND", (0, -totals), (-1, -1), TINT)] * bool(totals),
    ]
    title = [paragraph(table.title, "caption"), *[""] * (len(table.header) - 1)]
    widths = _fitted(np.max(natural, axis=0) + _COLUMN_GAP + 1, width)
    return Grid([title, *cells], widths, style=style, repeatRows=2, spaceAfter=10, splitInRow=1)


def _fitted(natural: np.ndarray, width: float) -> list[float]:
    """Only the widest columns wrap, and all to one width."""
    if natural.sum() <= width:
        return (natural * width / natural.sum()).tolist()
    rising = np.sort(natural)
    caps = (width - (np.cumsum(rising) - rising)) / np.arange(len(rising), 0, -1)
    return np.minimum(natural, caps[np.argmax(caps < rising)]).tolist()


@cache
def _font(name: str) -> Any:
    file = Path(get_data_path(), "fonts", "ttf", f"{name}.ttf")
    font = UnicodeCIDFont(name) if name in _EAST_ASIAN.values() else TTFont(name, str(file))
    registerFont(font)
    return font


@cache
def _style(name: str, right: bool = False) -> ParagraphStyle:
    size, own = _STYLES[name]
    look: dict[str, Any] = {"fontName": _PLAIN, "textColor": INK, **own}
    if right:
        look["alignment"] = TA_RIGHT
    _font(look["fontName"])
    return ParagraphStyle(name, fontSize=size, leading=1.35 * size, **look)


def _markup(text: str, font: str) -> str:
    """A character that no font has is written as its code, and so is not lost."""
    parts = []
    for chosen, run in groupby(text, lambda character: _font_for(character, font)):
        shown = "".join(each if chosen else f"[U+{ord(each):04X}]" for each in run)
        shown = html.escape(shown).replace("\n", "<br/>")
        parts.append(shown if chosen in (font, None) else f'<font name="{chosen}">{shown}</font>')
    return "".join(parts)


def _font_for(character: str, font: str) -> str | None:
    if _font(font).face.charToGlyph.get(ord(character)) or character in "\n\r\t":
        return font
    for encoding, name in _EAST_ASIAN.items():
        if unicodedata.east_asian_width(character) in "WF" and character.encode(encoding, "ignore"):
            _font(name)
            return name
    return None
