"""What periods and their parts are called."""

import datetime as dt

from boilerhouse.output import Display
from boilerhouse.reports.model import Part
from config.calendar import Calendar, Period, PeriodKind
from engine.messages import Message, msg
from engine.series import Millis

KIND_NAMES: dict[PeriodKind, Message] = {
    "shift": msg("Shift"),
    "day": msg("Day"),
    "ten-day": msg("Ten-day period"),
    "month": msg("Month"),
}
WHOLE_PLANT = msg("Plant")


def period_name(display: Display, calendar: Calendar, kind: PeriodKind, period: Period) -> str:
    if kind == "shift":
        number = calendar.shift_number(period.start)
        return display(msg("{date}, shift {number}", date=display.date(period.start), number=number))
    first, last = (_noon(display, calendar, time) for time in (period.start, period.end - 1))
    if kind == "ten-day":
        return f"{display.local(first).day:0{2 if display.language == 'ru' else 1}}–{display.date(last)}"
    return display.month(first) if kind == "month" else display.date(first)


def _noon(display: Display, calendar: Calendar, time: Millis) -> Millis:
    """Of the date of a plant day, whose start may fall on another date once the zone has changed."""
    return calendar.millis(dt.datetime.combine(calendar.day_of(time), dt.time(12), display.zone))


def title(display: Display, calendar: Calendar, kind: PeriodKind, period: Period) -> Message:
    name = period_name(display, calendar, kind, period)
    return {
        "shift": msg("Shift heat balance: {period}", period=name),
        "day": msg("Daily heat balance: {period}", period=name),
        "ten-day": msg("Ten-day heat balance: {period}", period=name),
        "month": msg("Monthly heat balance: {period}", period=name),
    }[kind]


def shift_name(display: Display, part: Part, with_hours: bool) -> str:
    name = display(msg("Shift {number}", number=part.shift or 0))
    return f"{name}, {display.clock(part.start)}–{display.clock(part.end)}" if with_hours else name


def half_hour_names(display: Display, steps: list[Part]) -> list[str]:
    """The hour that a clock change repeats is told apart by its offset."""
    clocks = [display.clock(step.start) for step in steps]
    return [
        f"{clock} {display.local(step.start):%z}" if clocks.count(clock) > 1 else clock
        for clock, step in zip(clocks, steps, strict=True)
    ]
