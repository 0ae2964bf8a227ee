import random
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest

from config.calendar import Calendar
from engine.series import DAY, HOUR, MINUTE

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


@pytest.mark.parametrize("seed", range(20))
def test_periods_meet_end_to_end_through_any_changes_and_the_past_keeps_its_own(seed):
    chance, calendar, since = random.Random(seed), None, 1_774_000_000_000  # nine days before Europe's clock change
    start, zones = since - 3 * DAY, ("UTC", "Europe/Berlin", "Asia/Kathmandu", "Pacific/Auckland", "America/Adak")
    for _ in range(4):
        shifts = tuple(hour * HOUR for hour in chance.sample(range(24), chance.randint(1, 4)))
        earlier = calendar
        calendar = Calendar(ZoneInfo(chance.choice(zones)), HOUR, shifts, chance.randrange(24) * HOUR, earlier, since)
        for kind in ("shift", "day") if earlier else ():
            assert calendar.periods(kind, start, since) == earlier.periods(kind, start, since)
        since += chance.choice((1, 5, 30, 100)) * HOUR
    for kind in ("shift", "day", "ten-day", "month"):
        periods = calendar.periods(kind, start, since + 12 * DAY)
        assert all(one.start < one.end == other.start for one, other in pairwise(periods))
        assert all(calendar.period(kind, one.end - 1) == one for one in periods)
