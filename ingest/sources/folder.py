"""A folder that exports are put in. Its files are only ever opened to be read."""

import codecs
import hashlib
import os
import shutil
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from config.channel import Channel
from config.feeds import key_of
from config.plant import Plant
from config.sources import FolderTable
from engine.errors import InputError
from engine.messages import Message, msg
from engine.series import DAY, MINUTE, SECOND, Millis, Series
from ingest.sources.files import FileReadings, read_files
from ingest.sources.files.plant_options import read_options
from ingest.sources.plausible import signals_by_channel
from ingest.sources.protocol import Batch, CollectedSource, check_zone
from ingest.sources.waiting import silent, unreachable, within

Stamp = list[int]  # a file's size and when it was last written

_UNFINISHED = (".tmp", ".part", ".partial", ".filepart", ".crdownload")
_WORKBOOK = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")  # how a file begins that has no lines
_PIECE = 16 * DAY
_PATIENCE = 12  # times `settle`; a file that is never still for long is then read as far as its last whole line
_MID_LINE = 3  # times `settle`, for a file whose last line has no end
_TRIED_BY_CHECK = 20
_TAIL = 1 << 20


def _stamp(path: Path) -> Stamp:
    status = path.stat()
    return [status.st_size, status.st_mtime_ns]


def _whole_lines(path: Path, size: int) -> int:
    """How many of a file's bytes are finished lines. All, for a workbook."""
    with path.open("rb") as file:
        head = file.read(4)
        file.seek(start := max(size - _TAIL, 0))
        tail = file.read(size - start)
    end = max(tail.rfind(b"\n"), tail.rfind(b"\r")) + 1
    return size if head.startswith(_WORKBOOK) else min(start + end + head.startswith(codecs.BOM_UTF16_LE), size)


class FolderSource(CollectedSource):
    def __init__(self, plant: Plant, table: FolderTable, name: str) -> None:
        self._plant, self._table, self._place, self.every = plant, table, key_of(name), table.every
        self._folder = plant.path.parent / table.path
        self._waiting: dict[str, tuple[Stamp, float, float]] = {}  # with since when it is unchanged, and is waited for
        self._tried: list[FileReadings] | None = None
        self._notes: list[str] = []
        self._closing = ExitStack()

    def __exit__(self, *_: object) -> None:
        self._closing.close()

    def _files(self) -> dict[str, Stamp]:
        """Oldest first, so that a later export corrects an earlier one."""

        def listing() -> dict[str, Stamp]:
            os.scandir(self._folder).close()  # glob says nothing of a folder that is not there
            found, ours = {}, (self._plant.path.resolve(), self._plant.data_dir.resolve())
            for path in self._folder.glob(self._table.pattern):
                name, real = path.relative_to(self._folder), path.resolve()
                hidden = any(part.startswith((".", "~$")) for part in name.parts) or path.suffix.lower() in _UNFINISHED
                own = real == ours[0] or (
                    real.is_relative_to(ours[1]) and not self._folder.resolve().is_relative_to(ours[1])
                )
                with suppress(FileNotFoundError):
                    if not hidden and not own and path.is_file():
                        found[name.as_posix()] = _stamp(path)
            return dict(sorted(found.items(), key=lambda item: (item[1][1], item[0])))

        try:
            return within(MINUTE, listing)
        except TimeoutError:  # a network share
            raise silent(self._place, str(self._folder)) from None
        except OSError as error:
            raise unreachable(self._place, str(self._folder), error.strerror or str(error)) from None

    def collect(self, channels: Sequence[Channel], progress: dict[str, Any], now: Millis) -> Iterator[Batch]:
        """All is read again when the signals or the settings for files change, which may also mend a refusal."""
        check_zone(self._place, progress, zone := self._plant.calendar.zone.key)
        options = {key: value for key, value in vars(read_options(self._plant)).items() if not callable(value)}
        signals = _with_units(self._plant, channels)
        settings = hashlib.sha256(repr((str(self._folder.resolve()), options, signals)).encode()).hexdigest()
        files, earlier = self._files(), progress.get("files", {}) if progress.get("settings") == settings else {}
        done = {name: entry for name, entry in earlier.items() if name in files}
        self._waiting = {name: entry for name, entry in self._waiting.items() if name in files}
        for name, stamp in files.items():
            if name not in done or done[name]["stamp"] != stamp:
                yield from self._take(name, stamp, channels, {"settings": settings, "zone": zone, "files": done})

    def _take(self, name: str, stamp: Stamp, channels: Sequence[Channel], progress: dict[str, Any]) -> Iterator[Batch]:
        path, refused, told = self._folder / name, None, progress["files"].get(name, {}).get("refused")
        try:
            if (size := self._ready(name, stamp)) < 0:
                yield Batch({}, waiting=True)
                return
            with tempfile.TemporaryDirectory(prefix="boilerhouse-") as scratch:
                copy = Path(shutil.copyfile(path, Path(scratch) / path.name))  # it may grow while it is read
                os.truncate(copy, min(size, copy.stat().st_size))
                with read_files([copy], channels, read_options(self._plant)) as readings:
                    start: Millis | None = readings.span[0]
                    while start is not None:
                        yield Batch(readings.read(readings.found, start, start + _PIECE), progress)
                        start = readings.next_reading(readings.found, start + _PIECE)
        except FileNotFoundError:
            return
        except OSError as error:  # locked by its writer, or not ours to read: either may pass with no change to it
            yield Batch({}, fault=unreachable(self._place, str(path), error.strerror or str(error)))
            return
        except InputError as error:
            refused = error
        self._waiting.pop(name, None)
        if size < stamp[0]:
            stamp = [size, 0]  # the rest of its last line is still to be read
        progress["files"][name] = {"stamp": stamp, "refused": refused and str(refused.cause)}
        yield Batch({}, progress, refused=refused if refused and str(refused.cause) != told else None)

    def _ready(self, name: str, stamp: Stamp) -> int:
        """How many bytes can be read now, or -1 while it is still being written."""
        moment, settle = time.monotonic(), self._table.settle / SECOND
        seen, still_since, waited_since = self._waiting.get(name, (stamp, moment, moment))
        still_since = still_since if seen == stamp else moment
        self._waiting[name] = stamp, still_since, waited_since
        still, whole = (
            max(moment - still_since, time.time() - stamp[1] / 1e9),
            _whole_lines(self._folder / name, stamp[0]),
        )
        if still >= settle * (1 if whole == stamp[0] > 0 else _MID_LINE):
            return stamp[0]
        return whole if whole and moment - waited_since >= settle * _PATIENCE else -1

    def describe(self) -> str:
        return f"the folder {self._folder}, with {len(self._files())} files that match {self._table.pattern}"

    def _newest(self, channels: Sequence[Channel]) -> list[FileReadings]:
        """For `check`: the newest files, as far back as it takes to find every tag."""
        if self._tried is None:
            self._tried, missing = [], set(channels)
            for name in list(self._files())[::-1][:_TRIED_BY_CHECK]:
                try:
                    readings = read_files([self._folder / name], channels, read_options(self._plant))
                except InputError as error:
                    self._notes.append(f"refused: {error}")
                    continue
                self._tried.insert(0, self._closing.enter_context(readings))
                self._notes.append(f"{name}: {' to '.join(map(self._plant.calendar.text, readings.span))}")
                if not (missing := missing - set(readings.found)):
                    break
        return self._tried

    def remarks(self, channels: Sequence[Channel]) -> list[str]:
        self._newest(channels)
        return self._notes

    def problems(self, channels: Sequence[Channel]) -> dict[Channel, Message]:
        found = {channel for readings in self._newest(channels) for channel in readings.found}
        missing = [channel for channel in channels if channel not in found] if self._notes else []
        return dict.fromkeys(missing, msg("It is in none of the newest files"))

    def latest(self, channels: Sequence[Channel]) -> dict[Channel, Millis]:
        return {one: files.span[1] for files in self._newest(channels) for one in files.found if one in channels}

    def read(self, channels: Sequence[Channel], start: Millis, end: Millis) -> dict[Channel, Series]:
        parts = [readings.read(channels, start, end) for readings in self._newest(channels)]
        return {channel: Series.merged(part[channel] for part in parts if channel in part) for channel in channels}

    def next_reading(self, channels: Sequence[Channel], start: Millis) -> Millis | None:
        times = (readings.next_reading(channels, start) for readings in self._newest(channels))
        return min((one for one in times if one is not None), default=None)


def _with_units(plant: Plant, channels: Sequence[Channel]) -> list[str]:
    """A file's own units are checked against these."""
    units = {channel: signal.unit.text for channel, signal in signals_by_channel(plant).items() if signal.unit}
    return sorted(f"{channel} {units.get(channel)}" for channel in channels)
