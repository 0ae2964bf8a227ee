"""Why a channel would give no readings, or the wrong ones."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from functools import cache

import numpy as np

from config.channel import Channel
from engine.errors import InputError
from engine.messages import Message, msg
from engine.series import DAY, Series
from ingest.sources.influx.errors import RequestFailed
from ingest.sources.influx.identity import ambiguity, listed, rival_values
from ingest.sources.influx.influxql import name
from ingest.sources.influx.policies import other_policies, under_policy
from ingest.sources.influx.reading import newest_readings, read
from ingest.sources.influx.replies import Tags, ask
from ingest.sources.influx.transport import Transport


def problems(transport: Transport, channels: Sequence[Channel]) -> dict[Channel, Message]:
    @cache
    def names(statement: str) -> list[str]:
        """The names that a SHOW statement lists."""
        return [row[0] for series in ask(transport, statement) for row in series.get("values", [])]

    def problem(channel: Channel) -> Message | None:
        measurement = channel.measurement or transport.connection.measurement
        if measurement not in (measurements := names("SHOW MEASUREMENTS")):
            missing = msg("The database has no measurement “{name}”", name=measurement)
            return _elsewhere(transport, channel) or _with_nearest(missing, measurement, measurements)
        if channel.tag not in (fields := names(f"SHOW FIELD KEYS FROM {name(measurement)}")):
            missing = msg("“{measurement}” has no field “{name}”", measurement=measurement, name=channel.tag)
            return _elsewhere(transport, channel) or _with_nearest(missing, channel.tag, fields)
        newest = newest_readings(transport, channel)
        if not newest:
            return _elsewhere(transport, channel) or _unmatched(transport, channel)
        return _several_series(transport, channel, newest) or _not_numbers(newest)

    return {channel: found for channel in dict.fromkeys(channels) if (found := problem(channel))}


def _elsewhere(transport: Transport, channel: Channel) -> Message | None:
    with suppress(RequestFailed):  # a token may not reach the other policies
        for policy in other_policies(transport):
            with under_policy(transport, policy) as other:
                if newest_readings(other, channel):
                    return msg(
                        "Its readings are in another retention policy. Set {setting}",
                        setting=f"retention_policy = {json.dumps(policy, ensure_ascii=False)}",
                    )
    return None


def _with_nearest(problem: Message, wanted: str, known: list[str]) -> Message:
    by_folded = {candidate.casefold(): candidate for candidate in known}
    if nearest := get_close_matches(wanted.casefold(), by_folded, n=1):
        return msg("{problem}. The nearest is “{name}”", problem=problem, name=by_folded[nearest[0]])
    return msg("{problem}. It has {names}", problem=problem, names=listed(known)) if known else problem


def _unmatched(transport: Transport, channel: Channel) -> Message:
    series = [dict(tags) for tags in newest_readings(transport, replace(channel, where=()))]
    if not series:
        return msg("The field holds no readings")
    for key, value in channel.where:
        values = sorted({tags[key] for tags in series if key in tags})
        if not values:
            return _with_nearest(msg("The field has no tag “{key}”", key=key), key, sorted(set().union(*series)))
        if value not in values:
            return _with_nearest(msg("The tag “{key}” has no value “{value}”", key=key, value=value), value, values)
    return msg("No series has all the tag values in where at once")


def _several_series(transport: Transport, channel: Channel, newest: dict[Tags, Series]) -> Message | None:
    if len(newest) < 2:
        return None
    if choices := rival_values(newest):
        cause, cure = ambiguity(choices)
        return msg("{cause}. {cure}", cause=cause, cure=cure)
    # If two collectors ever wrote side by side, they did so when the second newest was last heard.
    last_shared = sorted(int(time) for series in newest.values() for time in series.times)[-2:]
    try:
        for time in last_shared[:1]:
            read(transport, [channel], time - DAY // 2, time + DAY // 2)
    except InputError as error:
        return msg("{cause}. {cure}", cause=error.cause, cure=error.cure)
    return None


def _not_numbers(newest: dict[Tags, Series]) -> Message | None:
    if np.isfinite(Series.merged(newest.values()).values[-1:]).any():
        return None
    return msg("The field holds text that is not a number")
