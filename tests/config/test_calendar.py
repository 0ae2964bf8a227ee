from zoneinfo import ZoneInfo

import pytest

from config.calendar import Calendar
from engine.series import HOUR, MINUTE

BERLIN = Calendar(ZoneInfo("Europe/Berlin"), MINUTE, (8 * HOUR, 20 * HOUR), 0)


def shown(calendar, kind, when):
    period = calendar.period(kind, calendar.parse(when))
    return calendar.text(period.start), (period.end - period.start) / HOUR


@pytest.mark.parametrize(
    ("kind", "when", "start", "hours"),
    [
        ("day", "2026-03-29T12:00", "2026-03-29 00:00", 23),
        ("day", "25.10.2026", "2026-10-25 00:00", 25),
        ("shift", "2026-03-29T07:59", "2026-03-28 20:00", 11),
        ("ten-day", "2026-01-31", "2026-01-21 00:00", 11 * 24),
        ("ten-day", "2026-02-20T23:59", "2026-02-11 00:00", 240),
        ("month", "2028-02", "2028-02-01 00:00", 29 * 24),
    ],
)
def test_periods(kind, when, start, hours):
    assert shown(BERLIN, kind, when) == (start, hours)


def test_a_day_that_starts_at_a_skipped_time_starts_when_the_clocks_jump():
    calendar = Calendar(BERLIN.zone, MINUTE, BERLIN.shifts, 2 * HOUR + 30 * MINUTE)
    assert shown(calendar, "day", "2026-03-29T12:00") == ("2026-03-29 03:00", 23.5)
    assert shown(calendar, "month", "2026-04-01T01:00")[0] == "2026-03-01 02:30"


def test_hourly_steps_start_on_the_local_hour():
    india = Calendar(ZoneInfo("Asia/Kolkata"), HOUR, BERLIN.shifts, 0)
    assert india.text(india.floor(india.parse("2026-03-14T09:59"))) == "2026-03-14 09:00"
