"""What a file holds, before there is a plant file to say what is wanted from it."""

import itertools
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from config.channel import Channel
from engine.errors import InputError
from engine.messages import msg
from engine.series import HOUR, Floats, Millis, Times
from ingest.sources.files.matching import SHEET
from ingest.sources.files.options import ReadOptions
from ingest.sources.files.scanning.scan import scan
from ingest.sources.files.scanning.tracks import Track
from ingest.sources.files.summary import FileSummary
from ingest.sources.files.words import fold, split_unit

_SAMPLE = 2000
_DEAD_CODE = 9999


@dataclass(frozen=True)
class Found:
    """One series. The quantiles, at 1, 25, 50, 75 and 99 %, come from an even sample of its numbers."""

    channel: Channel  # with no more than it takes to pick the series
    label: str  # all that its header says of it
    unit: str  # as the file states it, or empty
    count: int
    quantiles: tuple[float, ...] | None
    rise_per_hour: float | None  # near its fastest, if it all but never falls, like a counter


@dataclass(frozen=True)
class Survey:
    found: list[Found]
    span: tuple[Millis, Millis]
    interval: Millis | None  # the usual time between a tag's readings
    summary: FileSummary


@dataclass
class _Sample:
    count: int = 0
    stride: int = 1
    values: Floats = field(default_factory=lambda: np.empty(0))
    rises: int = 0
    falls: int = 0
    rise_per_hour: float = 0.0
    interval: Millis = 0
    first: Millis = 2**62
    last: Millis = 0


class _Sampler:
    """The sink that wants every tag, and keeps only a sample of each."""

    tags = label_keys = frozenset[str]()

    def __init__(self) -> None:
        self.samples: dict[Track, _Sample] = defaultdict(_Sample)

    def wants(self, spellings: tuple[str, ...]) -> bool:
        return True

    def restart(self) -> None:
        self.samples.clear()

    def add(self, track: Track, times: Times, values: Floats) -> None:
        sample, order = self.samples[track], np.argsort(times, kind="stable")
        times, values = times[order], values[order]
        sample.values = np.append(sample.values, values[-sample.count % sample.stride :: sample.stride])
        while len(sample.values) > 2 * _SAMPLE:
            sample.values, sample.stride = sample.values[::2].copy(), 2 * sample.stride
        sample.count += len(values)
        known = np.isfinite(values)
        changes, waits, steps = np.diff(values[known]), np.diff(times[known]), np.diff(times)
        if (rising := (changes > 0) & (waits > 0)).any():
            rate = np.quantile(changes[rising] / waits[rising], 0.95, method="lower") * HOUR
            sample.rise_per_hour = max(sample.rise_per_hour, float(rate))
        sample.rises, sample.falls = sample.rises + int(np.sum(changes > 0)), sample.falls + int(np.sum(changes < 0))
        sample.first, sample.last = min(sample.first, int(times[0])), max(sample.last, int(times[-1]))
        if not sample.interval and steps.any():
            sample.interval = int(np.quantile(steps[steps > 0], 0.5, method="lower"))


def survey(path: Path, options: ReadOptions) -> Survey:
    """Every column or tag that has readings. Raises ``InputError`` as ``read_files`` would."""
    sampler = _Sampler()
    summary = scan(path, sampler, options, lambda _: None).summary
    if summary.span is None:
        raise InputError(path.name, msg("The file has no readings"), msg("Export a span that has readings"))
    groups: dict[Channel, list[Track]] = defaultdict(list)
    for track, channel in _channels(sampler.samples).items():
        groups[channel].append(track)
    found = [_describe(channel, tracks, sampler.samples) for channel, tracks in groups.items()]
    intervals = sorted(sample.interval for sample in sampler.samples.values() if sample.interval)
    return Survey(found, summary.span, intervals[len(intervals) // 2] if intervals else None, summary)


def _channels(samples: dict[Track, _Sample]) -> dict[Track, Channel]:
    """Labels are kept only where they differ within the file, and a sheet only where two cover the same time."""
    origins = [track.origin for track in samples]
    measurements = {origin.measurement for origin in origins if origin.measurement != origin.name}
    varying = Counter(key for key, _ in {label for origin in origins for label in origin.labels})
    spans: dict[tuple[object, ...], list[tuple[int, int, str | None]]] = defaultdict(list)
    for track, sample in samples.items():
        origin = track.origin
        spans[fold(origin.name), origin.labels].append((sample.first, sample.last, origin.place.sheet))
    overlap = any(
        b[0] < (a[0] + a[1]) / 2 and a[2] != b[2]
        for own in map(sorted, spans.values())
        for a, b in itertools.pairwise(own)
    )
    spellings: dict[str, str] = {}
    return {
        track: Channel(
            spellings.setdefault(fold(origin.name), origin.name),
            origin.measurement if len(measurements) > 1 else None,
            tuple(label for label in origin.labels if varying[label[0]] > 1)
            + (((SHEET, str(origin.place.sheet)),) if overlap else ()),
        )
        for track, origin in zip(samples, origins, strict=True)
    }


def _describe(channel: Channel, tracks: list[Track], samples: dict[Track, _Sample]) -> Found:
    own, origin = [samples[track] for track in tracks], tracks[0].origin
    values = np.concatenate([track.resolve_states(samples[track].values) for track in tracks])
    values = values[np.isfinite(values) & (values > -_DEAD_CODE)]
    units = [unit for track in tracks for unit in track.units] + [split_unit(s)[1] for s in origin.spellings]
    rises, falls = sum(sample.rises for sample in own), sum(sample.falls for sample in own)
    return Found(
        channel,
        max((s for s in origin.spellings if origin.name in s), key=len),
        next(filter(None, units), ""),
        sum(sample.count for sample in own),
        tuple(np.quantile(values, [0.01, 0.25, 0.5, 0.75, 0.99]).tolist()) if len(values) else None,
        max(sample.rise_per_hour for sample in own) if rises >= 5 and falls <= rises / 20 else None,
    )
