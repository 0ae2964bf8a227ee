"""The plant's channels, read from exported files and served like any other source."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from config.channel import Channel
from engine.errors import InputError
from engine.messages import Message, msg
from engine.series import DAY, Floats, Millis, Series, Times
from ingest.sources.files.matching import FILE, match, names_file, near_miss
from ingest.sources.files.options import MAX_YEARS, ReadOptions
from ingest.sources.files.scanning.scan import Scanned, scan
from ingest.sources.files.scanning.tracks import Track
from ingest.sources.files.sheets.opening import no_room
from ingest.sources.files.summary import FileSummary, count
from ingest.sources.files.times.strays import too_long
from ingest.sources.files.values.duplicates import Duplicates
from ingest.sources.files.values.spill import Run, Spill
from ingest.sources.files.words import fold, listed, quoted, split_unit


class Cover(NamedTuple):
    """What one file speaks for, whether its cells are filled or blank."""

    channels: list[Channel]
    start: Millis
    end: Millis


class FileReadings(AbstractContextManager["FileReadings"]):
    """Readings that were all checked before this was made. Use it in a `with`, to free its temporary file."""

    def __init__(
        self,
        spill: Spill,
        runs: dict[Channel, list[Run]],
        missing: list[Channel],
        summaries: list[FileSummary],
        covers: list[Cover],
    ) -> None:
        self._spill, self._runs, self.covers = spill, runs, covers
        self.found, self.missing, self.summaries = list(runs), missing, summaries
        filled = [own for own in runs.values() if own]
        self.span: tuple[Millis, Millis] = min(own[0].first for own in filled), max(own[-1].last for own in filled)

    def __exit__(self, *_: object) -> None:
        self._spill.close()

    def read(self, channels: Sequence[Channel], start: Millis, end: Millis) -> dict[Channel, Series]:
        return {c: self._spill.read(self._runs[c], start, end) for c in channels if c in self._runs}

    def next_reading(self, channels: Sequence[Channel], start: Millis) -> Millis | None:
        times = (self._spill.next_time(self._runs.get(channel, ()), start) for channel in channels)
        return min((time for time in times if time is not None), default=None)


def read_files(
    paths: Sequence[Path],
    channels: Sequence[Channel],
    options: ReadOptions,
    progress: Callable[[float], None] = lambda share: None,
) -> FileReadings:
    """Read and check all the files, or raise ``InputError``. ``progress`` is given the share done, from 0 to 1."""
    if not paths:
        raise InputError("", msg("No file was given"), msg("Give the path of a CSV or Excel file"))
    try:
        spill = Spill()
        try:
            return _read_all(paths, list(dict.fromkeys(channels)), options, _Progress(paths, progress), spill)
        except BaseException:
            spill.close()
            raise
    except OSError as error:
        raise no_room(error) from None


class _Progress:
    """The share of all bytes read. It stands still while a file is read a second time."""

    def __init__(self, paths: Sequence[Path], report: Callable[[float], None]) -> None:
        self._ends = [0, *accumulate(path.stat().st_size if path.is_file() else 0 for path in paths)]
        self._report, self._done = report, 0.0

    def of_file(self, number: int) -> Callable[[float], None]:
        def advance(share: float) -> None:
            start, end = self._ends[number : number + 2]
            self._done = max(self._done, (start + min(share, 1) * (end - start)) / max(self._ends[-1], 1))
            self._report(self._done)

        return advance


class _Collector:
    """The sink that keeps the readings of the wanted tags."""

    def __init__(self, channels: Sequence[Channel], spill: Spill) -> None:
        self.tags = frozenset(fold(channel.tag) for channel in channels)
        self.label_keys = frozenset(fold(key) for channel in channels for key, _ in channel.where)
        self._spill = spill
        self._runs: dict[Track, list[Run]] = defaultdict(list)

    def wants(self, spellings: tuple[str, ...]) -> bool:
        return any(fold(name) in self.tags or fold(split_unit(name)[0]) in self.tags for name in spellings)

    def add(self, track: Track, times: Times, values: Floats) -> None:
        self._runs[track].append(self._spill.write(times, values))

    def restart(self) -> None:
        self._runs.clear()

    def runs(self, track: Track) -> list[Run]:
        if not track.states.count:
            return self._runs[track]
        parts = (self._spill.read([run], run.first, run.last + 1) for run in self._runs[track])
        return [self._spill.write(times, track.resolve_states(values)) for times, values in parts]


def _read_all(
    paths: Sequence[Path], channels: list[Channel], options: ReadOptions, progress: _Progress, spill: Spill
) -> FileReadings:
    collector = _Collector(channels, spill)
    runs: dict[Channel, list[Run]] = defaultdict(list)
    summaries, names, covers = [], [], []
    for number, path in enumerate(paths):
        scanned = scan(path, collector, options, progress.of_file(number))
        matched = match(channels, scanned.tracks, options)
        duplicates = Duplicates(spill, path.name)
        own = {c: duplicates.merge(c, [r for t in tracks for r in collector.runs(t)]) for c, tracks in matched.items()}
        if not any(own.values()):
            raise _nothing_wanted(scanned, channels, bool(matched))
        for channel, tracks in matched.items():
            runs[channel] += own[channel]
            scanned.summary.notes += [note for track in tracks for note in _bad_cells(channel, track)]
        scanned.summary.notes += duplicates.notes()
        if unpicked := _unpicked(scanned.tracks, matched):
            scanned.summary.note(msg("Series that no signal picks: {series}", series=unpicked))
        summaries.append(scanned.summary)
        names += scanned.names
        if span := scanned.summary.span_with_blanks:
            covers.append(Cover(list(matched), span[0], span[1] + 1))
    between = Duplicates(spill, listed([path.name for path in paths]))
    merged = {channel: between.merge(channel, runs[channel]) for channel in channels if channel in runs}
    missing = [channel for channel in channels if channel not in runs]
    summaries[-1].notes += [msg("Between the files: {note}", note=note) for note in between.notes()]
    summaries[-1].notes += [
        msg("The tag {tag} has no readings", tag=quoted(str(channel))) for channel, own in merged.items() if not own
    ]
    taken = {fold(channel.tag) for channel in merged}
    spare = [name for name in names if fold(name) not in taken]
    summaries[-1].notes += [near_miss(channel, spare) for channel in missing]
    readings = FileReadings(spill, merged, missing, summaries, covers)
    if readings.span[1] - readings.span[0] > MAX_YEARS * 365.25 * DAY:
        raise too_long(between.place, *readings.span)
    return readings


def _unpicked(tracks: list[Track], matched: dict[Channel, list[Track]]) -> str:
    picked = {track for own in matched.values() for track in own}
    origins = [track.origin for track in tracks if track not in picked]
    return listed(list(dict.fromkeys(str(Channel(o.name, o.measurement, o.labels)) for o in origins)))


def _bad_cells(channel: Channel, track: Track) -> list[Message]:
    notes, tag, row = [], quoted(str(channel)), track.origin.place.row
    for tally in (track.texts, track.states) if track.measured else (track.texts,):
        if tally.count:
            notes.append(
                msg(
                    "{tag}: cells that hold no number, taken as bad readings: {count}; the first is {text} in {row}",
                    tag=tag,
                    count=count(tally.count),
                    text=quoted(tally.text),
                    row=row(tally.line),
                )
            )
    if track.flagged.count:
        notes.append(
            msg(
                "{tag}: readings of bad quality: {count}; the first is marked {text} in {row}",
                tag=tag,
                count=count(track.flagged.count),
                text=quoted(track.flagged.text),
                row=row(track.flagged.line),
            )
        )
    return notes


def _nothing_wanted(scanned: Scanned, channels: list[Channel], matched: bool) -> InputError:
    name = scanned.summary.name
    if matched or not scanned.names:
        cure = msg("Export a span that has readings")
        return InputError(name, msg("The file has no readings of the plant file's tags"), cure)
    patterns = [dict(channel.where).get(FILE) for channel in channels]
    if scanned.tracks and any(patterns) and not any(names_file(one, name) for one in patterns if one):
        cause = msg(
            "No signal picks a file of this name; they pick {names}", names=listed(sorted({*filter(None, patterns)}))
        )
        return InputError(name, cause, msg("Rename the file, or correct where in the signals"))
    if scanned.tracks:
        cause = msg("Series that no signal picks: {series}", series=_unpicked(scanned.tracks, {}))
        return InputError(name, cause, msg("Correct where or measurement in the signals"))
    return InputError(
        name,
        msg(
            "None of the plant file's tags ({wanted}) is in the file, which has {names}",
            wanted=listed([str(channel) for channel in channels], 4),
            names=listed(scanned.names),
        ),
        msg("Make each signal's tag the name of its column, or start a plant file with boilerhouse init --from"),
    )
