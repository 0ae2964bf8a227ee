"""The PDF's type, and its tables fitted to the width of the page."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from reportlab import platypus
from reportlab.lib.colors import HexColor
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from boilerhouse.output.display import NO_BREAK, Display
from boilerhouse.output.document import INK, RULE, SHADE
from boilerhouse.output.table import Table

REGULAR, BOLD = "DejaVuSansCondensed", "DejaVuSansCondensed-Bold"
WIDTH = 520.0  # points between the margins of an A4 page
_SIZE = 7.0
_PADDING = 2.5
_INDENT = 8.0
_WIDEST_LABEL = 205.0
_NARROWEST = 22.0  # room for an upright heading of two lines
_UPRIGHT_LENGTH = 92.0
_MOST_SPARE = 45.0  # for one column; with more, the eye loses its line


@cache
def register_fonts() -> None:
    for name in (REGULAR, BOLD):
        pdfmetrics.registerFont(TTFont(name, Path(__file__).with_name("fonts") / f"{name}.ttf"))


def paragraph(text: str, size: float = 8, bold: bool = False, colour: str = INK, **style: Any) -> Any:
    """The text is never read as markup."""
    font = BOLD if bold else REGULAR
    look = ParagraphStyle("", fontName=font, fontSize=size, leading=1.22 * size, textColor=colour, **style)
    return platypus.Paragraph(escape(text).replace("\n", "<br/>"), look)


def _width(text: str, bold: bool = False) -> float:
    return float(pdfmetrics.stringWidth(text, BOLD if bold else REGULAR, _SIZE)) + 2 * _PADDING + 0.5


class _Upright(platypus.Flowable):
    """A heading turned on its side, as on a printed log sheet."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = paragraph(text, _SIZE - 0.5)
        self.width, self.height = self._text.wrap(_UPRIGHT_LENGTH, WIDTH)[1], _UPRIGHT_LENGTH

    def draw(self) -> None:
        self.canv.rotate(90)
        self._text.drawOn(self.canv, 0, -self.width)


def fitted(display: Display, table: Table) -> Iterator[Any]:
    """A table too wide for the page is cut into several, each with the rows' labels."""
    first, rows = table.labels, [(table.texts(display, row), row.style) for row in table.body]
    headings = _headings(display, table)
    widths = [max(_text_width(texts[at], style, at < first) for texts, style in rows) for at in range(len(headings))]
    lead = [min(max(_width(headings[at]), widths[at]), _WIDEST_LABEL) for at in range(first)]
    figures = [max(_NARROWEST, width) for width in widths[first:]]
    if table.units_by_row:
        lead[0] = max(min(lead[0], WIDTH - sum(lead[1:]) - sum(figures)), min(lead[0], 0.7 * _WIDEST_LABEL))
    if len(figures) > 1 and sum(lead) + sum(figures) > WIDTH + 0.01:
        half = first + (len(figures) + 1) // 2
        for part in (slice(first, half), slice(half, None)):
            cut = [row._replace(cells=[*row.cells[:first], *row.cells[part]]) for row in table.rows]
            yield from fitted(display, replace(table, columns=[*table.columns[:first], *table.columns[part]], rows=cut))
        return
    words = [max(map(_width, heading.split(" "))) for heading in headings[first:]]
    level = [max(pair) for pair in zip(figures, words, strict=True)]
    upright = sum(lead) + sum(level) > WIDTH + 0.01
    figures = figures if upright else level
    spare = min((WIDTH - sum(lead) - sum(figures)) / len(figures), _MOST_SPARE)
    yield _laid_out(display, table, [*lead, *(width + spare for width in figures)], upright)


def _headings(display: Display, table: Table) -> list[str]:
    """A unit is not broken between lines."""
    units = (display.unit(column.unit) for column in table.columns)
    return [h.removesuffix(u) + u.replace(" ", NO_BREAK) for h, u in zip(table.headings(display), units, strict=True)]


def _text_width(text: str, style: str, label: bool = True) -> float:
    return _width(text, style == "total") + _INDENT * (label and style == "part")


def _laid_out(display: Display, table: Table, widths: Sequence[float], upright: bool) -> Any:
    first, titles = table.labels, _headings(display, table)
    headings = [paragraph(title, _SIZE) for title in titles[:first]]
    headings += [_Upright(title) if upright else paragraph(title, _SIZE, alignment=2) for title in titles[first:]]
    cells: list[list[Any]] = [headings]
    style: list[tuple[Any, ...]] = [
        ("FONT", (0, 0), (-1, -1), REGULAR, _SIZE, 1.22 * _SIZE),
        ("TEXTCOLOR", (0, 0), (-1, -1), HexColor(INK)),  # a string would be parsed again for each cell
        ("ALIGN", (first, 0), (-1, -1), "RIGHT"),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("VALIGN", (0, 1), (-1, -1), "MIDDLE"),
        *((f"{side}PADDING", (0, 0), (-1, -1), _PADDING) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", (0, 0), (-1, -1), 1.2) for side in ("TOP", "BOTTOM")),
        ("LINEBELOW", (0, 1), (-1, -1), 0.25, RULE),
        ("LINEBELOW", (0, 0), (-1, 0), 0.7, INK),
    ]
    for line, row in enumerate(table.rows, 1):
        bold, whole = row.style in ("total", "heading"), ((0, line), (-1, line))
        texts: list[Any] = table.texts(display, row)
        if bold:
            style += [("FONT", *whole, BOLD, _SIZE, 1.22 * _SIZE)]
        if row.style == "heading" or (bold and not table.units_by_row):
            style += [("BACKGROUND", *whole, SHADE)]
        if row.style == "part":
            style += [("LEFTPADDING", (0, line), (0, line), _PADDING + _INDENT)]
        if row.style != "heading":
            texts[:first] = [
                paragraph(text, _SIZE, bold) if _text_width(text, row.style) > width else text
                for text, width in zip(texts[:first], widths, strict=False)
            ]
        cells.append(texts)
    return platypus.Table(cells, widths, style=style, hAlign="LEFT", repeatRows=1, spaceAfter=4, splitInRow=1)
