"""A report as A4 pages to print and sign."""

import io
import threading
from collections.abc import Iterator
from functools import partial
from typing import Any

from reportlab import platypus
from reportlab.lib.pagesizes import A4
from reportlab.lib.utils import simpleSplit
from reportlab.pdfgen.canvas import Canvas

from boilerhouse.output.document import CAUTION, INK, MUTED, RULE, SHADE, Document, Section, Sentences
from boilerhouse.output.pdf_charts import drawing
from boilerhouse.output.pdf_tables import REGULAR, WIDTH, fitted, paragraph, register_fonts
from engine.messages import msg

_LEFT, _TOP, _BOTTOM = 48, 30, 40  # the left margin leaves room for a binder
_SHORT_TABLE = 480  # points; one under this height is not split between pages
_ONE_AT_A_TIME = threading.Lock()  # reportlab's fonts keep state, and a dashboard has a thread for each reader


def write_pdf(document: Document) -> bytes:
    with _ONE_AT_A_TIME:
        register_fonts()
        story = [*_head(document)]
        for section in (section for section in document.sections if not section.appendix):
            story += _blocks(document, section)
        story += [_signatures(document)] if document.signatures else []
        for section in (section for section in document.sections if section.appendix):
            story += [platypus.CondPageBreak(A4[1] / 3), *_blocks(document, section)]
        file = io.BytesIO()
        frame = platypus.Frame(_LEFT, _BOTTOM, WIDTH, A4[1] - _TOP - _BOTTOM, 0, 0, 0, 0)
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


def _title(text: str) -> Any:
    return paragraph(text, 9.5, bold=True, spaceBefore=9, spaceAfter=3)


def _blocks(document: Document, section: Section) -> Iterator[Any]:
    display = document.display
    first = document.sections[0].blocks[0]  # it stays under the heading, however long that is
    for block in section.blocks:
        title = display(block.title)
        if isinstance(block, Sentences):
            yield from (platypus.CondPageBreak(50), _title(title))
            yield from (paragraph(line, 7.5, spaceAfter=2.5) for line in block.lines)
        elif block.chart:
            yield platypus.KeepTogether([_title(title), drawing(display, block)])
        else:
            caption = [paragraph(display(block.caption), 7, colour=MUTED, spaceAfter=3)] if block.caption else []
            for table in fitted(display, block):
                parts = [_title(title), *caption, table]
                if section.appendix or (block is not first and table.wrap(WIDTH, A4[1])[1] < _SHORT_TABLE):
                    yield platypus.KeepTogether(parts)
                else:
                    yield from (platypus.CondPageBreak(150), *parts)


def _signatures(document: Document) -> Any:
    fields = [paragraph(field, 6.5, colour=MUTED, alignment=1) for field in document.signature_fields]
    cells: list[list[Any]] = []
    style: list[tuple[Any, ...]] = [("LEFTPADDING", (0, 0), (0, -1), 0), ("TOPPADDING", (0, 0), (-1, -1), 1)]
    for role in document.signatures:
        style += [("LINEBELOW", (1, len(cells)), (-1, len(cells)), 0.5, INK)]
        style += [("LINEAFTER", (1, len(cells)), (-2, len(cells)), 0.25, RULE)]
        cells += [[paragraph(role), *[""] * len(fields)], ["", *fields]]
    widths = [160, *[(WIDTH - 160) / len(fields)] * len(fields)]
    return platypus.KeepTogether([platypus.Spacer(0, 14), platypus.Table(cells, widths, style=style)])
