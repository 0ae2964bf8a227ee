from zoneinfo import ZoneInfo

import pytest

from config.calendar import Calendar
from engine.series import HOUR


@pytest.mark.parametrize(
    ("zone", "hours", "when", "start", "end"),
    [
        ("Europe/Berlin", 24, "2026-01-14T12:00", "2026-01-14 00:00", "2026-01-15 00:00"),
        ("Europe/Berlin", 24, "2026-07-14T12:00", "2026-07-14 01:00", "2026-07-15 01:00"),
        ("America/Denver", 8, "2026-01-14T12:00", "2026-01-14 08:00", "2026-01-14 16:00"),
        ("Australia/Sydney", 2, "2026-07-14T12:30", "2026-07-14 12:00", "2026-07-14 14:00"),
        ("Australia/Sydney", 2, "2026-01-14T12:30", "2026-01-14 11:00", "2026-01-14 13:00"),
    ],
)
def test_long_steps_count_from_midnight_in_winter_time_on_the_grid_of_release_1(zone, hours, when, start, end):
    calendar = Calendar(ZoneInfo(zone), hours * HOUR, (0,), 0, winter_steps=True)
    time = calendar.parse(when)
    assert (calendar.text(calendar.floor(time)), calendar.text(calendar.ceil(time))) == (start, end)
