"""The demand of the coming hours, from a file."""

from pathlib import Path

import numpy as np

from boilerhouse.sharing.like_days import hour_of
from config.mistakes import reported_in, suggestion
from config.plant import Plant
from config.units import Unit, parse_unit
from engine.errors import InputError
from engine.messages import msg
from engine.series import HOUR, Floats, Millis
from engine.sharing.day_plan import Profile
from ingest.pipeline.importing import read_options
from ingest.sources.files import Found, read_files, survey

_LONGEST_PLAN = 48 * HOUR


def demand_from_file(
    plant: Plant, path: Path, column: str | None = None, unit: str | None = None
) -> tuple[Profile, Unit]:
    """Hourly means of a table with a time and a demand. Each row holds until the next."""
    options = read_options(plant)
    overview = survey(path, options)
    found = _column(path, overview.found, column)
    parsed = _unit(path, found.unit, unit)
    with read_files([path], [found.channel], options) as readings:
        times, values = readings.read([found.channel], readings.span[0], readings.span[1] + 1)[found.channel]
    interval = overview.interval or HOUR
    start, end = hour_of(plant, int(times[0])), int(times[-1]) + interval
    if end - start > _LONGEST_PLAN:
        raise InputError(path.name, msg("A plan covers at most 48 hours"), msg("Shorten the file"))
    unusable = ~(values >= 0) | (np.diff(times, append=end) > max(1.5 * interval, HOUR))
    if unusable.any():
        cause = msg(
            "The demand at or just after {time} is missing or negative",
            time=plant.calendar.text(int(times[unusable][0])),
        )
        raise InputError(path.name, cause, msg("Give a demand for every hour"))
    return Profile(start, HOUR, _hourly_means(np.append(times, end), values, start).tolist()), parsed


def _unit(path: Path, stated: str, given: str | None) -> Unit:
    cure = msg("Name a unit of heat or steam in the heading, as in “demand [MW]” or “demand [t/h]”")
    with reported_in(path.name):
        units = [parse_unit(text) for text in (stated, given) if text]
    if not units or not (units[0].fits("kW") or units[0].fits("kg/s")):
        raise InputError(path.name, msg("The demand has no unit of heat or steam"), cure)
    if not units[0].same_as(units[-1]):
        raise InputError(path.name, f"the file says {stated}, not {given}", "Leave --unit out")
    return units[0]


def _column(path: Path, found: list[Found], name: str | None) -> Found:
    numeric = {one.channel.tag: one for one in found if one.quantiles}
    if name is not None and name not in numeric:
        raise InputError(path.name, f'no column is called "{name}"', suggestion(name, numeric))
    if name is None and len(numeric) != 1:
        cause = msg("It must have one column of demands, and has {count}", count=len(numeric))
        raise InputError(path.name, cause, msg("Keep only the time and the demand"))
    return numeric[name or next(iter(numeric))]


def _hourly_means(edges: np.ndarray, values: Floats, start: Millis) -> Floats:
    running_total = np.concatenate([[0], np.cumsum(values * np.diff(edges))])
    hours = np.clip(np.arange(start, edges[-1] + HOUR, HOUR), edges[0], edges[-1])
    return np.diff(np.interp(hours, edges, running_total)) / np.diff(hours)
