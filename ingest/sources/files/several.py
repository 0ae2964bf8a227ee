"""What several files hold together: other spans, other tags, or one file for each boiler."""

import glob
import itertools
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from config.channel import Channel
from ingest.sources.files.matching import FILE, names_file
from ingest.sources.files.options import ReadOptions
from ingest.sources.files.overview import Found, Survey, survey
from ingest.sources.files.times.dates import MONTH_NAME
from ingest.sources.files.words import fold

_DATE = re.compile(
    rf"[-_ .]*(?:(?<!\d)(?:(?:\d\d[-.]){{2}}|\d\d\.)?(?:19|20)\d\d(?:[-_. ]?\d\d)*(?!\d)"
    rf"|(?<![^\W_])(?:{MONTH_NAME})(?![^\W_]))",
    re.IGNORECASE,
)


def survey_files(paths: Sequence[Path], options: ReadOptions) -> Survey:
    """Files that give one tag other readings over the same time are told apart by `where = { file = ... }`."""
    surveys = [survey(path, options) for path in paths]
    patterns = _patterns(paths)
    rivals = {
        patterns[n]
        for i, j in itertools.combinations(range(len(paths)), 2)
        if patterns[i] != patterns[j] and _clash(surveys[i], surveys[j])
        for n in (i, j)
    }
    parts: dict[Channel, list[Found]] = defaultdict(list)
    spellings: dict[str, str] = {}
    for one, pattern in zip(surveys, patterns, strict=True):
        for found in one.found:
            tag = spellings.setdefault(fold(found.channel.tag), found.channel.tag)
            where = found.channel.where + ((FILE, pattern),) * (pattern in rivals)
            parts[replace(found.channel, tag=tag, where=where)].append(found)
    intervals = sorted(one.interval for one in surveys if one.interval)
    return Survey(
        [_joined(channel, own) for channel, own in parts.items()],
        (min(one.span[0] for one in surveys), max(one.span[1] for one in surveys)),
        intervals[len(intervals) // 2] if intervals else None,
        [summary for one in surveys for summary in one.summaries],
    )


def _patterns(paths: Sequence[Path]) -> list[str]:
    """Each name without its dates, so that next month's file fits too; but boiler1* must not take boiler10."""
    stems = [re.sub(r"\*+", "*", _DATE.sub("*", glob.escape(path.stem))) for path in paths]
    patterns = []
    for path, stem in zip(paths, stems, strict=True):
        others = [other.name for other, its in zip(paths, stems, strict=True) if fold(its) != fold(stem)]
        tries = (stem.rstrip("*") + "*", stem, re.sub(r"(?<=\d)\*", "[!0-9]*", stem))
        own = (one for one in tries if names_file(one, path.name))
        patterns.append(
            next((one for one in own if not any(names_file(one, n) for n in others)), glob.escape(path.name))
        )
    return patterns


def _clash(one: Survey, other: Survey) -> bool:
    theirs = {(fold(f.channel.tag), f.channel.where): f for f in other.found if len(f.times)}
    for a in one.found:
        if len(a.times) and (b := theirs.get((fold(a.channel.tag), a.channel.where))):
            _, at_a, at_b = np.intersect1d(a.times, b.times, return_indices=True)
            if len(at_a):
                if np.mean(np.isclose(a.values[at_a], b.values[at_b], rtol=1e-3)) < 0.5:
                    return True
            elif min(a.times[-1], b.times[-1]) > max(a.times[0], b.times[0]) and not _retraces(a, b):
                return True
    return False


def _retraces(a: Found, b: Found) -> bool:
    """Two samples with no time in common, which overlap only at their ends, as one month's export does the next."""
    shared = min(a.times[-1], b.times[-1]) - max(a.times[0], b.times[0])
    return bool(shared < min(np.ptp(a.times), np.ptp(b.times)) / 2)


def _joined(channel: Channel, parts: list[Found]) -> Found:
    times, first = np.unique(np.concatenate([part.times for part in parts]), return_index=True)
    return replace(
        parts[0],
        channel=channel,
        times=times,
        values=np.concatenate([part.values for part in parts])[first],
        count=sum(part.count for part in parts),
        rises=sum(part.rises for part in parts),
        falls=sum(part.falls for part in parts),
        slips=sum(part.slips for part in parts),
        starts=sum(part.starts for part in parts),
    )
