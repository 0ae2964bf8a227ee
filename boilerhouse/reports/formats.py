"""A report as the bytes of a file."""

import json

from boilerhouse.output import Display
from boilerhouse.output.csv_file import write_csv
from boilerhouse.output.document import Document
from boilerhouse.reports.as_json import as_json
from boilerhouse.reports.layout.content import describe
from boilerhouse.reports.layout.first_page import to_sign
from boilerhouse.reports.model import Report
from config.reports import Format

MEDIA_TYPES: dict[Format, str] = {
    "pdf": "application/pdf",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv",
    "json": "application/json",
}


def render(report: Report, display: Display, format: Format) -> bytes:
    if format == "json":
        return (json.dumps(as_json(report), ensure_ascii=False, indent=1, allow_nan=False) + "\n").encode()
    return write(to_sign(report, display) if format == "pdf" else describe(report, display, in_full=True), format)


def write(document: Document, format: Format) -> bytes:
    """As PDF, Excel or CSV. The two heavy writers are loaded only when they are wanted."""
    if format == "pdf":
        from boilerhouse.output.pdf import write_pdf

        return write_pdf(document)
    if format == "xlsx":
        from boilerhouse.output.workbook import write_workbook

        return write_workbook(document)
    return write_csv(document)
