"""Which of a file's series each of the plant's channels means."""

from collections import defaultdict
from collections.abc import Sequence
from difflib import get_close_matches
from fnmatch import fnmatchcase

from config.channel import Channel
from engine.errors import InputError
from engine.messages import Message, msg
from ingest.sources.files.options import ReadOptions
from ingest.sources.files.scanning.tracks import Origin, Track
from ingest.sources.files.words import fold, listed, quoted, split_unit, tidy

SHEET = "sheet"  # a label that every series in a workbook has
FILE = "file"  # picks by the file's name, with * and ? as in a shell


def match(channels: Sequence[Channel], tracks: list[Track], options: ReadOptions) -> dict[Channel, list[Track]]:
    """The tracks of each channel that the file has. Refuses a choice that is open, or a unit that is wrong."""
    by_name: dict[str, list[Track]] = defaultdict(list)
    for track in tracks:
        for name in {fold(spelling) for spelling in track.origin.units_by_spelling()}:
            by_name[name].append(track)
    exact = {tidy(channel.tag) for channel in channels}
    matched = {}
    for channel in channels:
        own = [t for t in by_name[fold(channel.tag)] if _fits(channel, t.origin, exact)]
        if own := _closest(channel, own):
            _check_one_series(channel, own)
            matched[channel] = own
    _check_told_apart(matched)
    for channel, own in matched.items():
        _check_units(channel, own, options)
    return matched


def near_miss(channel: Channel, names: list[str]) -> Message:
    folded = {fold(split_unit(name)[0]): name for name in names}
    tag = fold(split_unit(channel.tag)[0])
    near = get_close_matches(tag, folded, 1, 0.7) or [name for name in folded if tag in name][:1]
    if not near:
        return msg("The tag {tag} was not found", tag=quoted(str(channel)))
    return msg(
        "The tag {tag} was not found; the nearest is {name}", tag=quoted(str(channel)), name=quoted(folded[near[0]])
    )


def _labels(origin: Origin) -> dict[str, str]:
    sheet = {} if origin.place.sheet is None else {SHEET: fold(origin.place.sheet)}
    return sheet | {fold(key): fold(value) for key, value in origin.labels}


def _fits(channel: Channel, origin: Origin, exact: set[str]) -> bool:
    """A label that the file lacks rules nothing out: a plant file made for InfluxDB still reads plain exports."""
    if origin.name in exact and origin.name != tidy(channel.tag) and fold(origin.name) == fold(channel.tag):
        return False
    named_by_measurement = origin.measurement == origin.name and fold(origin.name) == fold(channel.tag)
    measurements = {fold(name) for name in (channel.measurement, origin.measurement) if name}
    if len(measurements) > 1 and not named_by_measurement:
        return False
    labels = _labels(origin)
    picks = {fold(key): value for key, value in channel.where}
    if FILE in picks and FILE not in labels and not names_file(picks[FILE], origin.place.file):
        return False
    return all(labels.get(key, fold(value)) == fold(value) for key, value in picks.items())


def names_file(pattern: str, name: str) -> bool:
    """The extension may be left out."""
    return any(fnmatchcase(fold(text), fold(pattern)) for text in (name, name.rpartition(".")[0]))


def _closest(channel: Channel, tracks: list[Track]) -> list[Track]:
    """Among the columns under one header, a name that is spelled just so beats one that is only like it."""

    def distance(origin: Origin) -> int:
        return 0 if origin.name == tidy(channel.tag) else 1 if fold(origin.name) == fold(channel.tag) else 2

    best: dict[tuple[object, int], Origin] = {}
    for origin in sorted((track.origin for track in tracks), key=distance):
        best.setdefault((origin.place, origin.header_line), origin)
    rivals = [(track, best[track.origin.place, track.origin.header_line]) for track in tracks]
    return [t for t, top in rivals if t.origin.column == top.column or distance(t.origin) == distance(top)]


def _check_one_series(channel: Channel, tracks: list[Track]) -> None:
    origins = [track.origin for track in tracks]
    first = origins[0]
    series = {tuple(map(fold, _series_text(origin))): " ".join(_series_text(origin)) for origin in origins}
    if len(series := {key: text for key, text in series.items() if key}) > 1:
        raise InputError(
            first.place.file,
            msg(
                "The tag {tag} has several series: {series}",
                tag=quoted(str(channel)),
                series=listed(list(series.values())),
            ),
            msg('Pick one in the signal, as in where = {{ boiler = "B1" }} or measurement = "readings"'),
        )
    names = {fold(o.name): o.name for o in origins if (o.place, o.header_line) == (first.place, first.header_line)}
    if len(names) > 1:
        raise InputError(
            first.place.at(first.header_line),
            msg(
                "The tag {tag} fits several columns: {names}",
                tag=quoted(channel.tag),
                names=listed(list(names.values())),
            ),
            msg("Give the full name of one as the tag"),
        )


def _series_text(origin: Origin) -> list[str]:
    return [*filter(None, [origin.measurement]), *(f"{key}={value}" for key, value in origin.labels if value)]


def _check_told_apart(matched: dict[Channel, list[Track]]) -> None:
    """Two boilers' channels must not both be given the one series of a file that has no labels."""
    takers: dict[Track, Channel] = {}
    for channel, tracks in matched.items():
        for track in tracks:
            other = takers.setdefault(track, channel)
            picks = dict(other.where)
            measurements = {other.measurement, channel.measurement}
            if any(picks.get(k, v) != v for k, v in channel.where) or (
                len(measurements) > 1 and not track.origin.measurement
            ):
                raise InputError(
                    track.origin.place.at(track.origin.header_line),
                    msg(
                        "Nothing in the file tells {one} from {other}",
                        one=quoted(str(other)),
                        other=quoted(str(channel)),
                    ),
                    msg("Export the column that the signals' where or measurement refers to"),
                )


def _check_units(channel: Channel, tracks: list[Track], options: ReadOptions) -> None:
    for track in tracks:
        origin = track.origin
        left_out = [unit for name, unit in origin.units_by_spelling().items() if fold(name) == fold(channel.tag)]
        for unit, line in (dict.fromkeys(filter(None, left_out), origin.header_line) | track.units).items():
            if cause := options.check_unit(channel, unit):
                cure = msg("Correct the signal's unit in the plant file, or the unit in this file")
                raise InputError(origin.place.at(line), cause, cure)
