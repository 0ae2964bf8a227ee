"""Figures, times and sentences in a reader's language and units, for pages and report files alike."""

from boilerhouse.output.display import LANGUAGES, Display, Efficiency, Language
from boilerhouse.output.quantities import signal_digits, signal_unit
from boilerhouse.output.units import SYSTEMS, System

__all__ = ["LANGUAGES", "SYSTEMS", "Display", "Efficiency", "Language", "System", "signal_digits", "signal_unit"]
