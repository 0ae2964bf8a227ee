"""A report as A4 pages to print and sign."""

import io
import threading
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from reportlab import platypus
from reportlab.lib.pagesizes import A4
from reportlab.lib.utils import simpleSplit
from reportlab.pdfgen.canvas import Canvas

from boilerhouse.output.document import CAUTION, INK, MUTED, RULE, SHADE, Block, Document, Sentences
from boilerhouse.output.pdf_charts import drawing
from boilerhouse.output.pdf_tables import REGULAR, WIDTH, fitted, paragraph, register_fonts
from boilerhouse.output.table import Table
from engine.messages import msg

_LEFT, _TOP, _BOTTOM = 48, 30, 40  # the left margin leaves room for a binder
_HEIGHT = A4[1] - _TOP - _BOTTOM
_SMALLEST = 0.85  # of its size, to which the first page shrinks to take in more
_SHORT_TABLE = 480  # points; one under this height is not split between pages
_ONE_AT_A_TIME = threading.Lock()  # reportlab's fonts keep state, and a dashboard has a thread for each reader


def write_pdf(document: Document) -> bytes:
    with _ONE_AT_A_TIME:
        register_fonts()
        first_page, left_over = _first_page(document)
        story = [*first_page, *_annex(document, left_over)]
        file = io.BytesIO()
        frame = platypus.Frame(_LEFT, _BOTTOM, WIDTH, _HEIGHT, 0, 0, 0, 0)
        pages = platypus.BaseDocTemplate(
            file,
            pagesize=A4,
            pageTemplates=[platypus.PageTemplate(frames=[frame])],
            title=f"{document.plant}: {document.title}",
            author="Boilerhouse",
            subject=document.subtitle,
            lang=document.display.language,
            initialFontName=REGULAR,
        )
        pages.build(story, canvasmaker=partial(_NumberedPages, document))
        return file.getvalue()


class _NumberedPages(Canvas):
    """Each footer is a form that is filled in at the end, when the number of pages is known."""

    def __init__(self, document: Document, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self._document = document

    def showPage(self) -> None:
        self.doForm(f"footer{self.getPageNumber()}")
        super().showPage()

    def save(self) -> None:
        count = self.getPageNumber() - 1
        for page in range(1, count + 1):
            self.beginForm(f"footer{page}")
            self.setFont(REGULAR, 6.5)
            self.setFillColor(MUTED)
            self.drawString(_LEFT, 24, simpleSplit(self._document.footer, REGULAR, 6.5, WIDTH - 60)[0])
            number = msg("Page {page} of {pages}", page=page, pages=count)
            self.drawRightString(_LEFT + WIDTH, 24, self._document.display(number))
            self.endForm()
        super().save()


def _first_page(document: Document) -> tuple[list[Any], Sequence[Block]]:
    """The signatures are on it, however small the rest has to be set. Also gives the blocks that found no room."""
    signatures = [_signatures(document)] if document.signatures else []
    room = _HEIGHT - min(_height(signatures), _HEIGHT / 2) - 1
    parts = [*_head(document), *(part for block in document.front for part in _plain(document, block))]
    left_over = []
    for block in document.if_room:
        more = [*parts, *_plain(document, block)]
        if _height(more) * _SMALLEST <= room:
            parts = more
        else:
            left_over.append(block)
    return [platypus.KeepInFrame(WIDTH, room, parts, mode="shrink"), *signatures], left_over


def _height(parts: Sequence[Any]) -> float:
    return float(sum(part.wrap(WIDTH, _HEIGHT)[1] + part.getSpaceBefore() + part.getSpaceAfter() for part in parts))


def _annex(document: Document, left_over: Sequence[Block]) -> Iterator[Any]:
    display = document.display
    told = {display(block.title) for block in (*document.front, *document.if_room)}
    blocks = [(block, False) for block in left_over]
    for section in sorted(document.sections, key=lambda section: section.appendix):
        blocks += [(block, section.appendix) for block in section.blocks if display(block.title) not in told]
    if blocks:
        yield from (platypus.PageBreak(), paragraph(display(msg("Annex")), 13, bold=True))
    for at, (block, own_sheet) in enumerate(blocks):
        if isinstance(block, Sentences):
            yield from (platypus.CondPageBreak(50), *_plain(document, block))
            continue
        for parts in _headed(document, block):
            if at and (own_sheet or _height(parts) < _SHORT_TABLE):  # the first stays under the heading
                yield platypus.KeepTogether(parts)
            else:
                yield from (platypus.CondPageBreak(150), *parts)


def _head(document: Document) -> Iterator[Any]:
    yield paragraph(document.plant, 10, colour=MUTED)
    yield paragraph(document.title, 15, bold=True, spaceAfter=2)
    yield paragraph(f"{document.subtitle}. {document.made}", 7.5, colour=MUTED, spaceAfter=6)
    if document.cautions:
        style = [("BACKGROUND", (0, 0), (-1, -1), CAUTION), ("BOX", (0, 0), (-1, -1), 0.7, INK)]
        style += [(f"{side}PADDING", (0, 0), (-1, -1), 2) for side in ("TOP", "BOTTOM")]
        yield platypus.Table([[paragraph(line, 7.5)] for line in document.cautions], [WIDTH], style=style, spaceAfter=6)
    if headlines := document.headlines:
        cells = [
            [paragraph(line.label, 6.5, colour=MUTED) for line in headlines],
            [paragraph(line.figure, 11, bold=True) for line in headlines],
            [paragraph(line.unit, 7) for line in headlines],
            [paragraph(line.note, 6, colour=MUTED) for line in headlines],
        ]
        look: list[tuple[Any, ...]] = [("BACKGROUND", (0, 0), (-1, -1), SHADE), ("VALIGN", (0, 0), (-1, -1), "TOP")]
        look += [("LINEAFTER", (0, 0), (-2, -1), 3, "#FFFFFF"), ("RIGHTPADDING", (0, 0), (-1, -1), 1)]
        look += [(f"{side}PADDING", (0, 1), (-1, 2), 0) for side in ("TOP", "BOTTOM")]
        yield platypus.Table(cells, [WIDTH / len(headlines)] * len(headlines), style=look)
    if document.findings:
        yield _title(document.findings.title)
        yield from (paragraph(line, 9, spaceAfter=3) for line in document.findings.lines)


def _title(text: str) -> Any:
    return paragraph(text, 9.5, bold=True, spaceBefore=9, spaceAfter=3)


def _plain(document: Document, block: Block) -> list[Any]:
    if isinstance(block, Sentences):
        return [_title(block.title), *(paragraph(line, 7.5, spaceAfter=2.5) for line in block.lines)]
    return [part for parts in _headed(document, block) for part in parts]


def _headed(document: Document, table: Table) -> Iterator[list[Any]]:
    """Each piece of a table that is too wide has the title again."""
    display = document.display
    for piece in [drawing(display, table)] if table.chart else fitted(display, table):
        caption = [paragraph(display(table.caption), 7, colour=MUTED, spaceAfter=3)] if table.caption else []
        yield [_title(display(table.title)), *caption, piece]


def _signatures(document: Document) -> Any:
    fields = [paragraph(field, 6.5, colour=MUTED, alignment=1) for field in document.signature_fields]
    cells: list[list[Any]] = []
    style: list[tuple[Any, ...]] = [("LEFTPADDING", (0, 0), (0, -1), 0), ("TOPPADDING", (0, 0), (-1, -1), 1)]
    for role in document.signatures:
        style += [("LINEBELOW", (1, len(cells)), (-1, len(cells)), 0.5, INK)]
        style += [("LINEAFTER", (1, len(cells)), (-2, len(cells)), 0.25, RULE)]
        cells += [[paragraph(role), *[""] * len(fields)], ["", *fields]]
    widths = [160, *[(WIDTH - 160) / len(fields)] * len(fields)]
    return platypus.Table(cells, widths, style=style, spaceBefore=18)
