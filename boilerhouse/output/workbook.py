"""A report as an Excel workbook, with real numbers and charts, set up for printing."""

import io
import math
import re
from itertools import zip_longest
from typing import Any

import xlsxwriter

from boilerhouse.output.display import Display, Literally
from boilerhouse.output.document import CAUTION, INK, MUTED, RULE, SERIES, SHADE, Document, Section, Sentences
from boilerhouse.output.table import Table
from engine.messages import msg

_LINE = 13.5  # points of height for a line of text
_NARROWEST, _FIGURE_WIDTH, _WIDEST_LABEL, _LEAST_WIDTH = 7, 12, 56, 100  # in characters
_MOST_LEVEL_HEADINGS = 7  # more are turned on their side, so that the sheet prints at a size that can be read
_UPRIGHT_HEIGHT = 120  # points
_CHART_ROWS = 17
_A4 = 9


def write_workbook(document: Document) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_format_properties": {"font_size": 10}}) as workbook:
        workbook.set_properties({"title": f"{document.plant}: {document.title}"[:255], "author": "Boilerhouse"})
        book = _Book(workbook, document)
        sheets = [_Sheet(book, section) for section in document.sections]
        blocks = (block for section in document.sections for block in section.blocks)
        charts = [block for block in blocks if isinstance(block, Table) and block.chart]
        chart_data = _Sheet(book, Section(document.display(msg("Chart data")), charts), True) if charts else None
        for sheet in sheets:
            sheet.head(in_full=sheet is sheets[0])
            for block in sheet.section.blocks:
                if isinstance(block, Sentences):
                    sheet.sentences(block)
                elif block.chart and chart_data:
                    sheet.chart(block, chart_data)
                else:
                    sheet.table(block)
        sheets[0].signatures()
    return file.getvalue()


class _Book:
    def __init__(self, workbook: Any, document: Document) -> None:
        self.workbook, self.document = workbook, document
        self._formats: dict[frozenset[tuple[str, Any]], Any] = {}
        self._names = {"history"}  # Excel keeps this one for itself

    def format(self, **look: Any) -> Any:
        key = frozenset(look.items())
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format({"font_color": INK, "valign": "vcenter"} | look)
        return self._formats[key]

    def add_sheet(self, wanted: str) -> Any:
        """Excel allows 31 characters, not all signs, and no two names that differ only in case."""
        name = stem = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", wanted)[:27].strip()
        while name.casefold() in self._names:
            name = f"{stem} {len(self._names)}"
            stem = stem[:-1]
        self._names.add(name.casefold())
        return self.workbook.add_worksheet(name)


class _Sheet:
    """Written from the top down. Text goes only through `_text`, so none of it can become a formula."""

    def __init__(self, book: _Book, section: Section, chart_data: bool = False) -> None:
        self._book, self._document, self.section = book, book.document, section
        self._sheet, self._row = book.add_sheet(section.name), 0
        tables = [one for one in section.blocks if isinstance(one, Table) and (chart_data or not one.chart)]
        self._widths = _column_widths(book.document.display, tables)
        for column, width in enumerate(self._widths):
            self._sheet.set_column(column, column, width)
        self._set_up_printing()

    def _set_up_printing(self) -> None:
        sheet = self._sheet
        sheet.hide_gridlines(2)
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.7, 0.4, 0.5, 0.7)
        sheet.set_footer(f"&L&8 {self._document.footer[:120].replace('&', '&&')}"[:230] + " &R&8&P / &N")

    def _text(self, row: int, column: int, text: str, style: Any) -> None:
        """XlsxWriter would take a string in <r> tags for ready-made XML."""
        self._sheet.write_string(row, column, f" {text}" if text.startswith("<r>") else text, style)

    def _line(self, text: str, **look: Any) -> None:
        """Across the sheet. Excel does not fit the height of merged cells to their text."""
        style, scale = self._book.format(text_wrap=True, **look), look.get("font_size", 10) / 10
        self._sheet.merge_range(self._row, 0, self._row, len(self._widths) - 1, "", style)
        self._text(self._row, 0, text, style)
        self._sheet.set_row(self._row, _LINE * scale * _lines(text, sum(self._widths) / scale) + 2)
        self._row += 1

    def head(self, in_full: bool) -> None:
        document = self._document
        self._line(" · ".join([document.plant, *document.marks]), font_color=MUTED)
        self._line(document.title, bold=True, font_size=15 if in_full else 12)
        if in_full:
            self._line(f"{document.subtitle}. {document.made}", font_color=MUTED)
            for caution in document.cautions:
                self._line(caution, bg_color=CAUTION)
            if document.findings:
                self.sentences(document.findings)

    def _title(self, text: str) -> None:
        self._row += 1
        self._line(text, bold=True, font_size=11)

    def sentences(self, block: Sentences) -> None:
        self._title(block.title)
        for line in block.lines:
            self._line(line)

    def table(self, table: Table) -> int:
        """Returns the row of the headings."""
        display = self._document.display
        self._title(display(table.title))
        if table.caption:
            self._line(display(table.caption), font_color=MUTED)
        top, lead, headings = self._row, table.labels, table.headings(display)
        for at, heading in enumerate(headings):
            align, turn = ("left", 0) if at < lead else ("right", 90 * _is_upright(table))
            style = self._book.format(text_wrap=True, bottom=1, valign="bottom", align=align, rotation=turn)
            self._text(top, at, heading, style)
        level_height = _LINE * max(map(_lines, headings, self._widths)) + 2
        self._sheet.set_row(top, _UPRIGHT_HEIGHT if _is_upright(table) else level_height)
        for self._row, row in enumerate(table.rows, top + 1):
            look = {"bottom": 1, "bottom_color": RULE, "bold": row.style in ("total", "heading")}
            if row.style == "heading" or (row.style == "total" and not table.units_by_row):
                look["bg_color"] = SHADE
            cells = table.shown(display, row)
            labels = [*map(display, cells[:lead])]
            for at, text in enumerate(labels):
                indent = int(row.style == "part" and at == 0)
                self._text(self._row, at, text, self._book.format(text_wrap=True, indent=indent, **look))
            self._sheet.set_row(self._row, _LINE * max(map(_lines, labels, self._widths)))
            for at, cell in enumerate(cells[lead:] or [""] * (len(headings) - lead), lead):
                self._cell(at, cell, look, blank_unknown=bool(table.chart))
        self._row += 1
        if self.section.appendix:
            self._sheet.freeze_panes(top + 1, 1)
            self._sheet.repeat_rows(top)
        return top

    def _cell(self, column: int, cell: Literally | str, look: dict[str, Any], blank_unknown: bool) -> None:
        if isinstance(cell, Literally):
            style = self._book.format(num_format=f"#,##0.{'0' * cell.digits}".rstrip("."), **look)
            self._sheet.write_number(self._row, column, cell.value, style)
        elif blank_unknown or cell == "":
            self._sheet.write_blank(self._row, column, None, self._book.format(**look))
        else:
            self._text(self._row, column, cell, self._book.format(align="right", shrink=True, **look))

    def chart(self, table: Table, data: "_Sheet") -> None:
        top, name, lines = data.table(table), data._sheet.name, table.chart == "lines"
        last = top + len(table.rows)
        drawn = self._book.workbook.add_chart({"type": "line"} if lines else {"type": "column", "subtype": "stacked"})
        for at in range(1, len(table.columns)):
            colour = {"color": SERIES[(at - 1) % len(SERIES)]}
            marker = {"type": "circle", "size": 4, "fill": colour, "border": colour}
            look = {"line": colour | {"width": 1.5}, "marker": marker} if lines else {"fill": colour, "gap": 40}
            cells = {"categories": [name, top + 1, 0, last, 0], "values": [name, top + 1, at, last, at]}
            drawn.add_series({"name": [name, top, at], **cells, **look})
        drawn.set_title({"name": [name, top - 1, 0], "name_font": {"size": 11}})
        drawn.set_legend({"position": "bottom"})
        drawn.set_x_axis({"label_position": "low"})
        drawn.set_y_axis({"major_gridlines": {"visible": True, "line": {"color": RULE}}, "num_format": "General"})
        drawn.set_size({"width": int(6.9 * sum(self._widths)), "height": 20 * (_CHART_ROWS - 1)})
        for row in range(self._row, self._row + _CHART_ROWS):
            self._sheet.set_row_pixels(row, 20)
        self._sheet.insert_chart(self._row + 1, 0, drawn, {"description": self._document.display(table.title)})
        self._row += _CHART_ROWS

    def signatures(self) -> None:
        fields = "     ".join(f"{field} {'_' * 16}" for field in self._document.signature_fields)
        for role in self._document.signatures:
            self._row += 1
            self._line(f"{role}:     {fields}")


def _lines(text: str, width: float) -> int:
    """How many a text needs in a column of so many characters, allowing for words that are not broken."""
    return sum(1 if len(line) <= width else math.ceil(1.15 * len(line) / width) for line in text.split("\n"))


def _is_upright(table: Table) -> bool:
    return len(table.columns) - table.labels > _MOST_LEVEL_HEADINGS and not table.units_by_row


def _column_widths(display: Display, tables: list[Table]) -> list[float]:
    widths: dict[int, float] = {0: 0, 1: 0}
    for table in tables:
        least = _NARROWEST if _is_upright(table) else _FIGURE_WIDTH
        columns = zip_longest(table.headings(display), *(table.texts(display, row) for row in table.rows), fillvalue="")
        for at, (heading, *texts) in enumerate(columns):
            longest = max(map(len, texts))
            width = min(max(longest, len(heading)) + 3, _WIDEST_LABEL) if at < table.labels else max(least, longest + 2)
            widths[at] = max(widths.get(at, 0), width)
    spare = max(_LEAST_WIDTH - sum(widths.values()), 0) / len(widths)
    return [width + spare for width in widths.values()]
