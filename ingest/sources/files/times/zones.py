"""Local times as UTC, with the hour that a zone skips and the hour that it repeats."""

from datetime import datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from engine.errors import InputError
from engine.messages import msg
from engine.series import DAY, HOUR, MINUTE, Mask, Times
from ingest.sources.files.arrays import Ints
from ingest.sources.files.summary import Place


def to_utc(local: Times, zone: ZoneInfo) -> tuple[Times, Times]:
    """Each time by the offset before a change of the clocks, and by the one after.

    The two are equal for most times. The first is the earlier in a repeated hour, and the later in a skipped one.
    """
    if not len(local):
        return local, local
    days = local // DAY
    start = int(days.min())
    days -= start
    offsets, changes = np.zeros(days.max() + 1, np.int64), np.zeros(days.max() + 1, bool)
    for day in np.flatnonzero(np.bincount(days)).tolist():
        bounds = {*_offsets((start + day) * DAY, zone), *_offsets((start + day + 1) * DAY - MINUTE, zone)}
        offsets[day], changes[day] = min(bounds), len(bounds) > 1
    before = local - offsets[days]
    if not changes.any():
        return before, before
    after, rows = before.copy(), np.flatnonzero(changes[days])
    minutes, codes = np.unique(local[rows] // MINUTE * MINUTE, return_inverse=True)
    exact = np.array([_offsets(minute, zone) for minute in minutes.tolist()])[codes]
    before[rows], after[rows] = local[rows] - exact[:, 0], local[rows] - exact[:, 1]
    return before, after


def second_pass(times: Times, direction: int) -> Mask | None:
    """Which of one series' rows in a repeated hour are in its second pass, or None if their order can't tell."""
    steps = np.diff(times) * direction
    turns = np.flatnonzero(steps < 0 if len(times) > 2 else steps <= 0)
    if not direction or len(turns) != 1:
        return None
    return (np.arange(len(times)) > turns[0]) == (direction > 0)


def settle_repeated(times: Times, lines: Ints, series: Ints, direction: int) -> tuple[Mask, Mask]:
    """Of the rows in one repeated hour: which their order settles, and which of those come second.

    The table as a whole is tried first, then each series, as in a table that is sorted by tag.
    """
    settled, second = np.zeros((2, len(times)), bool)
    together = lines[-1] - lines[0] < 2 * len(lines)
    if together and len(times) > 2 and (whole := second_pass(times, direction)) is not None:
        return ~settled, whole
    for code in np.unique(series):
        rows = series == code
        if (own := second_pass(times[rows], direction)) is not None:
            settled[rows], second[rows] = True, own
    return settled, second


def skipped_hour(place: Place, line: int, local: int, zone: ZoneInfo) -> InputError:
    hours = _offsets(local, zone)[0] / HOUR
    # The sign in these zones' names is the reverse of the usual one.
    fixed = f"Etc/GMT{-int(hours):+d}" if hours.is_integer() and hours else "UTC"
    return InputError(
        place.at(line),
        msg(
            "The time {time} does not exist in {zone}: the clocks skip that hour when daylight saving time starts",
            time=local_text(local),
            zone=str(zone),
        ),
        msg(
            'If the logger keeps winter time all year, set timezone = "{fixed}" under [plant]; '
            'if it keeps UTC, set timezone = "UTC"',
            fixed=fixed,
        ),
    )


def repeated_hour(place: Place, line: int, first: int, zone: ZoneInfo) -> InputError:
    return InputError(
        place.at(line),
        msg(
            "The time {time} is ambiguous in {zone}: the clocks repeat that hour when daylight saving time ends, "
            "and the order of the rows does not tell which is meant",
            time=f"{datetime.fromtimestamp(first / 1000, zone):%Y-%m-%d %H:%M}",
            zone=str(zone),
        ),
        msg(
            'Set repeated_hour = "first" or "second" under [plant], or, if the logger never changes its clock, '
            "set timezone to its fixed zone"
        ),
    )


def local_text(local: int) -> str:
    return f"{_naive(local):%Y-%m-%d %H:%M}"


def _naive(local: int) -> datetime:
    return datetime(1970, 1, 1) + timedelta(milliseconds=int(local))  # noqa: DTZ001


@lru_cache(maxsize=50_000)
def _offsets(local: int, zone: ZoneInfo) -> tuple[int, int]:
    before, after = (zone.utcoffset(_naive(local).replace(fold=fold)) or timedelta() for fold in (0, 1))
    return before // timedelta(milliseconds=1), after // timedelta(milliseconds=1)
