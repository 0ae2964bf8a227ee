"""Sentences for the terminal and the Python API, which speak English."""

from boilerhouse.output.display import Display
from config.plant import Plant
from ingest.sources.files import FileReadings


def in_english(plant: Plant) -> Display:
    """For messages with times in them, which are shown in the plant's zone."""
    return Display.of(plant, "en", "si")


def file_lines(plant: Plant, readings: FileReadings) -> list[str]:
    return [in_english(plant)(line) for summary in readings.summaries for line in summary.lines()]
