"""Readings from CSV, TSV and Excel files, as historians and people save them.

``sheets`` cuts a file into blocks of rows, ``headers`` says what each column is, and ``scanning`` takes the blocks
through ``times`` and ``values``. ``readings`` keeps what a plant file asks for; ``overview`` samples everything.
"""

from ingest.sources.files.options import ReadOptions
from ingest.sources.files.overview import Found, Survey, survey
from ingest.sources.files.readings import FileReadings, read_files
from ingest.sources.files.several import survey_files
from ingest.sources.files.summary import FileSummary

__all__ = ["FileReadings", "FileSummary", "Found", "ReadOptions", "Survey", "read_files", "survey", "survey_files"]
