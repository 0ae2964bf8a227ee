"""What a file holds, before there is a plant file to say what is wanted from it."""

import itertools
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from config.channel import Channel
from config.signals import USUAL_DEAD_VALUES
from engine.errors import InputError
from engine.messages import msg
from engine.screening.amounts import changes_of
from engine.series import Floats, Mask, Millis, Times
from ingest.sources.files.matching import SHEET
from ingest.sources.files.options import ReadOptions
from ingest.sources.files.scanning.scan import scan
from ingest.sources.files.scanning.tracks import Track
from ingest.sources.files.summary import FileSummary
from ingest.sources.files.words import fold, split_unit

_SAMPLE = 2000
_DEAD_CODE = 9999
IDLE_SHARE = 0.05  # of its highest reading, under which a flow is off


@dataclass(frozen=True, eq=False)
class Found:
    """One series, with an even sample of its good readings in time order."""

    channel: Channel  # with no more than it takes to pick the series
    label: str  # all that its header says of it
    unit: str  # as the file states it, or empty
    count: int
    times: Times
    values: Floats
    interval: Millis | None  # the usual time between its readings
    rises: int  # these four are counted over all its readings
    falls: int
    slips: int  # falls by less than half, which no reset of a total explains
    starts: int  # rises from about zero

    @cached_property
    def quantiles(self) -> tuple[float, ...] | None:
        """At 1, 25, 50, 75 and 99 %."""
        return tuple(np.quantile(self.values, [0.01, 0.25, 0.5, 0.75, 0.99]).tolist()) if len(self.values) else None


@dataclass(frozen=True)
class Survey:
    found: list[Found]
    span: tuple[Millis, Millis]
    interval: Millis | None  # the usual time between a tag's readings
    summaries: list[FileSummary]


@dataclass
class _Sample:
    count: int = 0
    stride: int = 1
    times: Times = field(default_factory=lambda: np.empty(0, np.int64))
    values: Floats = field(default_factory=lambda: np.empty(0))
    rises: int = 0
    falls: int = 0
    slips: int = 0
    starts: int = 0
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
        picked = slice(-sample.count % sample.stride, None, sample.stride)
        sample.times, sample.values = np.append(sample.times, times[picked]), np.append(sample.values, values[picked])
        while len(sample.values) > 2 * _SAMPLE:
            sample.times, sample.values = sample.times[::2].copy(), sample.values[::2].copy()
            sample.stride *= 2
        sample.count += len(values)
        known = track.resolve_states(values)
        good, steps = _is_good(known), np.diff(times)
        changes, lit = changes_of(times[good], known[good]), known[good] > IDLE_SHARE * known[good].max(initial=0)
        sample.rises += int(changes.rises.sum())
        sample.falls += int(changes.falls.sum())
        sample.slips += int(changes.slips.sum())
        sample.starts += int(np.sum(lit[1:] & ~lit[:-1]))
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
    return Survey(found, summary.span, intervals[len(intervals) // 2] if intervals else None, [summary])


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
    times, good = np.concatenate([sample.times for sample in own]), _is_good(values)
    times, first = np.unique(times[good], return_index=True)
    units = [unit for track in tracks for unit in track.units] + [split_unit(s)[1] for s in origin.spellings]
    return Found(
        channel,
        max((s for s in origin.spellings if origin.name in s), key=len),
        next(filter(None, units), ""),
        sum(sample.count for sample in own),
        times,
        values[good][first],
        own[0].interval or None,
        *(sum(getattr(sample, name) for sample in own) for name in ("rises", "falls", "slips", "starts")),
    )


def _is_good(values: Floats) -> Mask:
    return np.isfinite(values) & (values > -_DEAD_CODE) & ~np.isin(values, USUAL_DEAD_VALUES)
