"""A report as the bytes of a file."""

import json

from config.reports import Format
from dashboard.display import Display
from dashboard.reports.content import describe
from dashboard.reports.csv_file import write_csv
from ingest.reports.as_json import as_json
from ingest.reports.model import Report

MEDIA_TYPES: dict[Format, str] = {
    "pdf": "application/pdf",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv",
    "json": "application/json",
}


def render(report: Report, display: Display, format: Format) -> bytes:
    """The two heavy writers are loaded only when they are wanted."""
    if format == "json":
        return (json.dumps(as_json(report), ensure_ascii=False, indent=1, allow_nan=False) + "\n").encode()
    document = describe(report, display)
    if format == "pdf":
        from dashboard.reports.pdf import write_pdf

        return write_pdf(document)
    if format == "xlsx":
        from dashboard.reports.workbook import write_workbook

        return write_workbook(document)
    return write_csv(document)
