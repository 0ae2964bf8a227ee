"""The newest steps of many boilers, worked out with as little as gives the results of `calculate`.

The hours that a new reading can bear on are screened again, but balanced only from the first step that this has
changed. A balance of so few steps costs no less than one of a thousand, so boilers that are alike share one.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from config.boilers import BoilerSetup
from config.plant import Plant, Segment
from engine.screening.steps import Grid
from engine.series import EVER, NEVER, Millis, Times
from ingest.columns import Columns, no_rows, take
from ingest.pipeline import cycles
from ingest.pipeline.balancing import has_only_meters
from ingest.pipeline.calculate import keep_hot, lead_of, read_window, results_of, steady_results
from ingest.pipeline.sights import Sight, end_to_end
from ingest.pipeline.spot import spot_signals
from ingest.pipeline.sums import sums_over
from ingest.pipeline.windows import Window, whole_quarters
from ingest.sources.protocol import Source
from ingest.store.store import QUARTER


class Step(NamedTuple):
    """What a live step has to save."""

    boiler: str
    window: Window
    sums: Columns | None  # None: the window starts on a whole quarter, and they are still to be worked out
    mark: Millis | None  # the end of the last result, changed or not


class Tail(NamedTuple):
    """A boiler's screened hours, of which the end is still to be balanced."""

    setup: BoilerSetup
    sight: Sight
    edges: Times
    # Steps of the sight, in rising order.
    lead: int  # what start-ups and pooled balances look back to
    summed: int  # the start of the first quarter to change
    changed: int
    mark: Millis | None


def screen_again(
    plant: Plant, boiler: str, source: Source, start: Millis, end: Millis, earlier: Sight | None
) -> Tail | Step | None:
    """`start` is that of a quarter. A Step where the results rest on more than the sight; None with no readings."""
    read = read_window(plant, boiler, source, start, end)
    if read is None or read.earliest >= end:
        return None
    grid, start = read.grid, max(start, whole_quarters(plant, read.earliest, end)[0])
    (_, _, setup), *later = plant.segments(boiler, grid.start, end)
    if later or spot_signals(setup) or cycles.may_be_cycling(setup, read.heard, read.screened, grid):
        results = results_of(plant, boiler, source, read, start)
        return Step(boiler, Window(start, end, results), None, _after_last(results["time"], plant.step))
    run_means = cycles.run_means(setup, read.heard, read.screened, grid)
    sight, first = Sight.of(setup.fingerprint, grid.times, read.screened, run_means), grid.rows(start, end).start
    changed = sight.first_change(earlier, first)
    mark = _after_last(grid.times[first:][sight.present[first:]], grid.step)
    quarter = whole_quarters(plant, int(grid.edges[changed]), end)[0]
    lead, summed = grid.times.searchsorted((quarter - lead_of([setup], grid.step), quarter)).tolist()
    return Tail(setup, sight, grid.edges, lead, summed, changed, mark)


def _after_last(times: Times, step: Millis) -> Millis | None:
    return int(times[-1]) + step if len(times) else None


def balanced(plant: Plant, source: Source, tails: Sequence[Tail]) -> Iterator[Step]:
    alike: dict[object, list[Tail]] = defaultdict(list)
    for tail in tails:
        if tail.changed == len(tail.sight.times):
            end = int(tail.edges[-1])
            yield Step(tail.setup.name, Window(end, end, no_rows()), None, tail.mark)
        else:  # a pooled balance keeps running totals, whose rounding would carry over from one boiler to the next
            alike[tail.setup if has_only_meters(tail.setup) else (tail.setup.likeness, tail.sight.signals)].append(tail)
    for group in alike.values():
        yield from _together(plant, source, group)


def _together(plant: Plant, source: Source, tails: list[Tail]) -> Iterator[Step]:
    """One after another in the same arrays. What a boiler takes over from the one before stays in its lead."""
    setup, (screened, run_means) = tails[0].setup, end_to_end([(tail.sight, tail.lead) for tail in tails])
    whole = [Segment(EVER, NEVER, setup)]
    results = steady_results(plant, source, whole, Grid(0, plant.step, len(run_means)), screened, [run_means])
    keep_hot(setup, results)

    # For the sums each boiler's times are moved past those of the one before, by whole quarters.
    unit = math.lcm(plant.step, QUARTER)
    apart = (max(int(tail.edges[-1]) for tail in tails) // unit + 1) * unit
    counts = [len(tail.sight.times) - tail.lead for tail in tails]
    times = np.concatenate([tail.sight.times[tail.lead :] for tail in tails])
    ends = np.concatenate([tail.edges[tail.lead + 1 :] for tail in tails])
    results |= {
        "time": times + np.repeat(apart * np.arange(len(tails)), counts),
        "seconds": ((ends - times) / 1000).astype(np.float32),
        "settings": np.array([tail.sight.settings for tail in tails], object).repeat(counts),
    }
    wanted = screened.present & (times >= np.repeat([tail.edges[tail.summed] for tail in tails], counts))
    results = take(results, np.flatnonzero(wanted))
    sums = sums_over(whole, plant.step, results)
    for number, tail in enumerate(tails):
        start, end, shift = int(tail.edges[tail.changed]), int(tail.edges[-1]), number * apart
        window = Window(start, end, _moved_back(results, start, end, shift))
        yield Step(tail.setup.name, window, _moved_back(sums, 0, end, shift), tail.mark)


def _moved_back(rows: Columns, start: Millis, end: Millis, shift: Millis) -> Columns:
    own = take(rows, slice(*rows["time"].searchsorted((start + shift, end + shift)).tolist()))
    own["time"] = own["time"] - shift
    return own
