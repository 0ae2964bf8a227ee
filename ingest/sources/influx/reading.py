"""Raw readings, fetched in pages that no server limit can cut short."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from config.channel import Channel
from engine.series import HOUR, MINUTE, Millis, Series, Times
from ingest.sources.influx.connection import Connection
from ingest.sources.influx.errors import TooMuchAsked, broken_reply
from ingest.sources.influx.identity import one_sensor
from ingest.sources.influx.influxql import ALL_TIME, Selection, Where
from ingest.sources.influx.quality import marked_bad, spoiled, without_mark
from ingest.sources.influx.replies import Rows, Tags, select
from ingest.sources.influx.schema import doubtful_marks, typed_selections
from ingest.sources.influx.transport import Transport

PAGE_ROWS = 50_000  # of each series; a month of minutes fits
_SHORTEST_SPAN = MINUTE

Page = dict[Channel, dict[Tags, Series]]


def read(transport: Transport, channels: Sequence[Channel], start: Millis, end: Millis) -> dict[Channel, Series]:
    parts: dict[Channel, dict[Tags, list[Series]]] = defaultdict(lambda: defaultdict(list))
    for page in _pages(transport, typed_selections(transport, channels), start, end):
        for channel, found in page.items():
            for tags, series in found.items():
                parts[channel][tags].append(series)
    return {
        channel: one_sensor(channel, {tags: Series.merged(pieces) for tags, pieces in parts.pop(channel).items()})
        for channel in list(parts)
    }


def first_time(transport: Transport, channels: Sequence[Channel], start: Millis) -> Millis | None:
    chosen = typed_selections(transport, channels)
    found = _nearest(transport, chosen, max(start, ALL_TIME[0]), ALL_TIME[1], "LIMIT 1", backwards=False)
    return min((int(rows.times[0]) for rows in found), default=None)


def newest_readings(transport: Transport, channel: Channel) -> dict[Tags, Series]:
    """The last reading in each series that the channel matches, whatever its quality."""
    chosen = typed_selections(transport, [channel])
    found = _nearest(transport, chosen, *ALL_TIME, "GROUP BY * ORDER BY time DESC LIMIT 1", backwards=True)
    newest: dict[Tags, list[Series]] = defaultdict(list)
    for rows in found:
        newest[without_mark(transport.connection, rows.tags)[0]] += map(rows.readings, range(len(rows.columns)))
    return {tags: Series.merged(parts) for tags, parts in newest.items()}


def hourly_counts(transport: Transport, channels: Sequence[Channel], start: Millis, end: Millis) -> dict[Millis, int]:
    """The span is halved until the server will count it."""
    chosen = typed_selections(transport, channels)
    counts: Counter[Millis] = Counter()
    try:
        answers = _fetch(transport, chosen, start, end, "GROUP BY time(1h) fill(none)", "count({})")
    except TooMuchAsked:
        if (middle := (start + end) // 2 // HOUR * HOUR) <= start:
            raise
        return hourly_counts(transport, channels, start, middle) | hourly_counts(transport, channels, middle, end)
    for rows in (rows for answer in answers for rows in answer):
        for times, values in map(rows.readings, range(len(rows.columns))):
            counts.update(dict(zip(times.tolist(), values.astype(int).tolist(), strict=True)))
    return dict(counts)


def _fetch(
    transport: Transport, chosen: list[Selection], start: Millis, end: Millis, ending: str, taken: str = "{}"
) -> list[list[Rows]]:
    statements = [selection.statement(start, end, ending, number, taken) for number, selection in enumerate(chosen)]
    return select(transport, statements) if statements else []


def _nearest(
    transport: Transport, chosen: list[Selection], start: Millis, end: Millis, ending: str, *, backwards: bool
) -> list[Rows]:
    """The rows nearest one end of a span, which is halved until the server will search it."""
    try:
        return [rows for answer in _fetch(transport, chosen, start, end, ending) for rows in answer]
    except TooMuchAsked:
        if end - start <= _SHORTEST_SPAN:
            raise
    middle = (start + end) // 2
    halves = [(start, middle), (middle, end)]
    for half in reversed(halves) if backwards else halves:
        if found := _nearest(transport, chosen, *half, ending, backwards=backwards):
            return found
    return []


def _pages(transport: Transport, chosen: list[Selection], start: Millis, end: Millis) -> Iterator[Page]:
    marks = doubtful_marks(transport, chosen)
    while start < end:
        try:
            answers = _fetch(transport, chosen + marks, start, end, f"GROUP BY * LIMIT {PAGE_ROWS}")
        except TooMuchAsked:
            if end - start <= _SHORTEST_SPAN:
                raise
            middle = (start + end) // 2
            yield from _pages(transport, chosen, start, middle)
            start = middle
            continue
        stop = _whole_until(answers, end)
        if stop <= start:
            raise broken_reply(transport.connection)
        page = _by_channel(transport.connection, chosen + marks, answers, start, stop)
        if stop < end:  # tell of a missing `where` now, not after reading a whole fleet's month
            for channel, found in page.items():
                one_sensor(channel, found)
        yield page
        start = stop


def _whole_until(answers: list[list[Rows]], end: Millis) -> Millis:
    """Where the first series to fill its page stops. Its last millisecond may have more rows."""
    for answer in answers:
        counts: dict[Tags, int] = defaultdict(int)
        for rows in answer:
            counts[rows.tags] += len(rows.times)
            if counts[rows.tags] >= PAGE_ROWS:
                end = min(end, int(rows.times[-1]))
    return end


def _by_channel(
    connection: Connection, chosen: list[Selection], answers: list[list[Rows]], start: Millis, stop: Millis
) -> Page:
    """A reading of bad quality becomes NaN, even if a good one has the same time."""
    answered = list(zip(chosen, answers, strict=True))
    bad: dict[tuple[str, Where, Tags], list[Times]] = defaultdict(list)
    for selection, answer in answered:
        for rows in answer if selection.only else ():
            tags = without_mark(connection, rows.tags)[0]
            bad[selection.measurement, selection.where, tags].append(marked_bad(connection, rows))
    page: Page = defaultdict(dict)
    for selection, answer in answered:
        judged = [] if selection.only else [(rows, *without_mark(connection, rows.tags)) for rows in answer]
        for rows, tags, all_bad in sorted(judged, key=lambda one: one[2]):
            marked = [rows.times] if all_bad else bad.get((selection.measurement, selection.where, tags))
            for column, (channel, _) in enumerate(selection.columns):
                series = rows.readings(column).between(start, stop)
                if len(series.times):
                    series = spoiled(series, np.concatenate(marked)) if marked else series
                    found = page[channel]
                    found[tags] = Series.merged([found[tags], series]) if tags in found else series
    return page
