"""A page as a PDF. ReportLab sets the text, and each picture is laid over it as vector art."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from pypdf import PdfReader, PdfWriter, Transformation
from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, KeepTogether, PageTemplate, Spacer
from reportlab.platypus import Table as Grid

from ..terminal.output import Table
from .document import PICTURE_WIDTH, Block, Page, Picture, Section, Summary, Text
from .typesetting import ACCENT, FLUSH, INK, RULE, TINT, grid_of, paragraph, passage

_MARGIN, _GUTTER, _SPACE = 17 * mm, 7 * mm, 3.5 * mm
_WIDTH, _HEIGHT = (side - 2 * _MARGIN for side in A4)
_HALF = (_WIDTH - _GUTTER) / 2
_LONGEST_FOOTER = 100


@dataclass(frozen=True)
class _Placed:
    picture: Picture
    page: int
    x: float
    y: float


class _Slot(Flowable):
    """Room for a `picture`. Where it lands is added to `placed`."""

    def __init__(self, picture: Picture, placed: list[_Placed]) -> None:
        super().__init__()
        self._picture, self._placed = picture, placed
        self.width, self.height = _HALF, _HALF * picture.height / PICTURE_WIDTH

    def draw(self) -> None:
        corner = self.canv.absolutePosition(0, 0)
        self._placed.append(_Placed(self._picture, self.canv.getPageNumber() - 1, *corner))


def report_pdf(page: Page) -> bytes:
    """On A4, with the fonts inside."""
    # Each footer counts the pages, which a first setting tells.
    document, placed = _typeset(page, len(_typeset(page, 0)[0].pages))
    for each in placed:
        art = PdfReader(io.BytesIO(each.picture.image("pdf"))).pages[0]
        move = Transformation().scale(_HALF / art.mediabox.width).translate(each.x, each.y)
        document.pages[each.page].merge_transformed_page(art, move)
    for sheet in document.pages:
        sheet.compress_content_streams()
    document.compress_identical_objects()
    document.write(whole := io.BytesIO())
    return whole.getvalue()


def _typeset(page: Page, sheets: int) -> tuple[PdfWriter, list[_Placed]]:
    def footer(canvas: Canvas, _: Any) -> None:
        count = f"Page {canvas.getPageNumber()} of {sheets}"
        name = f"{page.subject}: {page.title}"[:_LONGEST_FOOTER]
        for line in (paragraph(name, "quiet"), paragraph(count, "folio")):
            line.drawOn(canvas, _MARGIN, _MARGIN - 3 * mm - line.wrap(_WIDTH, _MARGIN)[1])

    text, placed = io.BytesIO(), []
    frame = Frame(_MARGIN, _MARGIN, _WIDTH, _HEIGHT, 0, 0, 0, 0)
    template = PageTemplate(frames=[frame], onPage=footer)
    about: dict[str, Any] = {"title": page.title, "author": page.operator, "subject": page.subject}
    groups = [group for section in page.sections for group in _section(section, placed)]
    # Nobody should sign a sheet that has nothing else on it.
    groups[-1:] = [[*(groups[-1] if groups else ()), *_signatures(page)]]
    BaseDocTemplate(text, pagesize=A4, pageTemplates=[template], creator="tandelta", **about).build(
        [
            paragraph(page.subject, "quiet"),
            paragraph(page.title, "title"),
            *_summary(page.summary),
            *map(KeepTogether, groups),
        ]
    )
    return PdfWriter(clone_from=text), placed


def _summary(summary: Summary) -> Iterator[Flowable]:
    answer: list[Flowable] = [paragraph(summary.basis, "quiet" if summary.answer else "answer")]
    if summary.answer:
        rows = [[paragraph(name, "symbol"), paragraph(x, "answer")] for name, x in summary.answer]
        values = Grid(rows, [16 * mm, _HALF - 24 * mm], style=FLUSH)
        answer = [values, Spacer(0, 2 * mm), *answer]
    rows = [[paragraph(name, "name"), paragraph(value)] for name, value in summary.facts]
    lined = [*FLUSH, ("LINEBELOW", (0, 0), (-1, -1), 0.4, RULE)]
    lined += [(side, (0, 0), (-1, -1), 2.5) for side in ("TOPPADDING", "BOTTOMPADDING")]
    facts = Grid(rows, [24 * mm, _HALF - 24 * mm], style=lined, splitInRow=1)
    tinted = [("BACKGROUND", (0, 0), (0, 0), TINT), ("VALIGN", (0, 0), (0, 0), "MIDDLE")]
    tinted += [(f"{x}PADDING", (0, 0), (0, 0), 4 * mm) for x in ("LEFT", "RIGHT", "TOP", "BOTTOM")]
    yield from _abreast([answer, [facts]], tinted)
    yield Spacer(0, _SPACE)
    yield from (passage(remark, _WIDTH) for remark in summary.remarks)


def _section(section: Section, placed: list[_Placed]) -> Iterator[list[Flowable]]:
    """In groups that stay together: the title, and any words that lead, with what follows."""
    group: list[Flowable] = [_title(section.title)]
    for index, row in enumerate(section.rows):
        group += _row(row, placed)
        if index or not (isinstance(row[0], Text) and row[0].style == "quiet"):
            yield group
            group = []
    if group:
        yield group


def _row(blocks: Sequence[Block], placed: list[_Placed]) -> list[Flowable]:
    def cell(block: Block, width: float) -> list[Flowable]:
        if isinstance(block, Picture):
            return [_Slot(block, placed), paragraph(block.caption, "quiet")]
        return [grid_of(block, width) if isinstance(block, Table) else passage(block, width)]

    if len(blocks) > 1:
        return _abreast([cell(block, _HALF) for block in blocks])
    first, *caption = cell(blocks[0], _WIDTH)
    centred = [("VALIGN", (1, 0), (-1, 0), "MIDDLE")]
    return _abreast([[first], caption], centred) if caption else [first]


def _abreast(cells: Sequence[Sequence[Flowable]], style: Sequence[Any] = ()) -> list[Flowable]:
    """Two columns cannot run over a sheet, so those too long for one follow each other."""
    row, widths = [cells[0], "", cells[1]], [_HALF, _GUTTER, _HALF]
    pair = Grid([row], widths, style=[*FLUSH, *style], spaceAfter=_SPACE)
    return [pair] if pair.wrap(_WIDTH, _HEIGHT)[1] < _HEIGHT else [*cells[0], *cells[1]]


def _title(text: str) -> Grid:
    style = [*FLUSH, ("LINEBELOW", (0, 0), (-1, -1), 0.6, ACCENT)]
    cells = [[paragraph(text, "section")]]
    return Grid(cells, [_WIDTH], style=style, spaceBefore=5 * mm, spaceAfter=2.5 * mm)


def _signatures(page: Page) -> list[Flowable]:
    style = [*FLUSH, *(("LINEABOVE", (x, 0), (x, 0), 0.5, INK) for x in (0, 2))]
    lines = [
        Grid(
            [[paragraph(f"{role} {name}", "quiet"), "", paragraph("Date", "quiet")]],
            [0.65 * _HALF, 0.05 * _HALF, 0.3 * _HALF],
            style=style,
        )
        for role, name in page.signatures
    ]
    signed = _abreast([[line] for line in lines])
    return [_title("Signatures"), Spacer(0, 11 * mm), *signed, paragraph(page.provenance, "quiet")]
