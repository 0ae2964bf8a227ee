"""Whether several of the server's series are one sensor, or several sensors that must not be blended."""

import json
from collections.abc import Collection, Mapping

import numpy as np

from config.channel import Channel
from engine.errors import InputError
from engine.messages import Message, msg
from engine.series import MINUTE, Series
from ingest.sources.influx.replies import Tags

# These name the computer that collects the readings, which may be replaced while the sensor stays.
_COLLECTOR_TAGS = {"host", "hostname"}
_HANDOVER = 15 * MINUTE  # for so long, the old collector and the new may both be writing


def one_sensor(channel: Channel, found: Mapping[Tags, Series]) -> Series:
    """Join series that follow one another and differ only by collector, or by an added or dropped tag."""
    if len(found) > 1:
        choices = rival_values(found) or (_differences(found) if _side_by_side(found.values()) else {})
        if choices:
            raise InputError(str(channel), *ambiguity(choices))
    return Series.merged(found.values())


def rival_values(series: Collection[Tags]) -> dict[str, list[str]]:
    """The tags that tell sensors apart, with their values."""
    return {
        key: values
        for key, values in _differences(series).items()
        if key not in _COLLECTOR_TAGS and len(set(values) - {""}) > 1
    }


def ambiguity(choices: Mapping[str, list[str]]) -> tuple[Message, Message]:
    """The cause and the cure, by the tag that tells most series apart."""
    key = max(choices, key=lambda key: len(choices[key]))
    values = choices[key]
    toml_key, toml_value = (json.dumps(text, ensure_ascii=False) for text in (key, values[0] or values[1]))
    setting = f"where = {{ {key if key.isascii() and key.isidentifier() else toml_key} = {toml_value} }}"
    return (
        msg(
            "Several series hold this field, told apart by the tag “{key}”: {values}",
            key=key,
            values=listed(values),
        ),
        msg("Pick one in the signal, such as {setting}", setting=setting),
    )


def listed(values: list[str], most: int = 6) -> str:
    return ", ".join([f"“{value}”" for value in values[:most]] + ["…"] * (len(values) > most))


def _differences(series: Collection[Tags]) -> dict[str, list[str]]:
    sets = [dict(tags) for tags in series]
    values = {key: sorted({tags.get(key, "") for tags in sets}) for key in sorted(set().union(*sets))}
    return {key: found for key, found in values.items() if len(found) > 1}


def _side_by_side(series: Collection[Series]) -> bool:
    """Whether the series take turns more often than handovers between collectors can explain."""
    times = np.concatenate([part.times for part in series])
    owners = np.repeat(np.arange(len(series)), [len(part.times) for part in series])
    order = np.argsort(times, kind="stable")
    times, owners = times[order], owners[order]
    turns = np.flatnonzero(np.diff(owners))
    if len(turns) < len(series) and np.all(times[turns] < times[turns + 1]):
        return False
    shared, all_periods = (len(np.unique(some // _HANDOVER)) for some in (times[turns], times))
    return shared > min(2 * len(series), all_periods / 2)
