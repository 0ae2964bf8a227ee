"""The settings that settle what a file leaves open, and the limits on what is read."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal
from zoneinfo import ZoneInfo

from config.channel import Channel
from engine.messages import Message

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 20_000 * MEGABYTE
MAX_LINE_BYTES = 1 * MEGABYTE
MAX_COLUMNS = 5_000
MAX_SERIES = 50_000
MAX_TABLES = 1_000
MAX_YEARS = 30
MAX_WORKBOOK_BYTES = 1_000 * MEGABYTE  # unpacked
MAX_SHEET_CELLS = 30_000_000
FIRST_YEAR, LAST_YEAR = 1980, 2099


@dataclass(frozen=True)
class ReadOptions:
    """Each field but ``check_unit`` is a key under ``[plant]`` in the plant file; ``zone`` is ``timezone``.

    ``check_unit`` is given each unit that a file states for a wanted channel, and returns the reason
    to refuse it, if any.
    """

    zone: ZoneInfo
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    repeated_hour: Literal["first", "second"] | None = None
    sheet: str | None = None
    good_quality: tuple[str, ...] = ()
    check_unit: Callable[[Channel, str], Message | None] = lambda channel, unit: None
