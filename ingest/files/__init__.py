"""Readings from CSV, TSV and Excel files, as historians and people save them.

``opening`` turns a file into sheets of text, ``text`` cuts those into blocks of rows, ``header`` and ``layout``
say what each column is, ``scan`` drives the readers of times and numbers, and ``readings`` keeps the result.
"""

from ingest.files.options import ReadOptions
from ingest.files.overview import Found, Survey, survey
from ingest.files.readings import FileReadings, read_files
from ingest.files.summary import FileSummary

__all__ = ["FileReadings", "FileSummary", "Found", "ReadOptions", "Survey", "read_files", "survey"]
