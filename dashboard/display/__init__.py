"""Figures, times and sentences in a reader's language and units, for pages and report files alike."""

from dashboard.display.display import LANGUAGES, Display, Efficiency, Language
from dashboard.display.quantities import signal_digits, signal_unit
from dashboard.display.units import SYSTEMS, System

__all__ = ["LANGUAGES", "SYSTEMS", "Display", "Efficiency", "Language", "System", "signal_digits", "signal_unit"]
