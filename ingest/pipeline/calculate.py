"""One boiler over one window: read, screen, balance. A step's result never depends on where the window was cut."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from config.boilers import BoilerSetup
from config.plant import Plant, Segment
from engine import notes
from engine.cycling.flame import MEMORY
from engine.cycling.pooled import meters_pool
from engine.screening.clean import Screened
from engine.screening.flags import Flag
from engine.screening.state import Stopped, start_ups
from engine.screening.steps import Grid
from engine.series import Mask, Millis, Times
from ingest.columns import Columns, no_rows, stack, take
from ingest.pipeline import cycles
from ingest.pipeline.balancing import METER_AT_REST, balance_segment, has_only_meters
from ingest.pipeline.figures import KEPT_WITHOUT_BALANCE, ZERO_WHEN_OFF, standby_figures
from ingest.pipeline.screening import lead_in, screened_over, stretches_around
from ingest.pipeline.spot import spot_signals
from ingest.sources.protocol import Source

_OF_CYCLES = ("firing_share", "cycling_loss_mw")
_STATUS = np.array(["ok", "estimated", "no_data", "off"], object)


class Read(NamedTuple):
    grid: Grid
    screened: Screened
    earliest: Millis
    heard: cycles.Remembering


def calculate(plant: Plant, boiler: str, source: Source, start: Millis, end: Millis) -> tuple[Columns, Millis | None]:
    """`start` and `end` lie on steps. With the results comes the earliest reading seen, which may precede `start`.

    The boiler must have had the plant's step throughout; see `Plant.by_step`.
    """
    if (read := read_window(plant, boiler, source, start, end)) is None:
        return no_rows(), None
    return results_of(plant, boiler, source, read, start), read.earliest


def results_of(plant: Plant, boiler: str, source: Source, read: Read, start: Millis) -> Columns:
    grid, screened, _, heard = read
    segments = plant.segments(boiler, grid.start, grid.end)
    run_means = [cycles.run_means(segment.setup, heard, screened, grid) for segment in segments]
    results = steady_results(plant, source, segments, grid, screened, run_means)
    for first, after, setup in segments:
        if after > start:
            first = max(first, start)
            if cycles.may_be_cycling(setup, heard, screened, grid):
                _overwrite(results, _cycling_rows(plant, source, setup, first, after))
            keep_hot(setup, take(results, grid.rows(first, after)))
    rows = grid.rows(start, grid.end)
    whole = screened.present[rows].all()  # then nothing need be copied
    return take(results, rows if whole else np.flatnonzero(screened.present & (grid.times >= start)))


def steady_results(
    plant: Plant,
    source: Source,
    segments: Sequence[Segment],
    grid: Grid,
    screened: Screened,
    run_means: Sequence[Mask | None],
) -> Columns:
    """A row for every step of the grid, as if the burner never cycled. There are run means for each segment."""
    found, parts, start_up = notes.Notes(), [], np.empty(grid.count, np.int64)
    for segment, means in zip(segments, run_means, strict=True):
        rows = grid.rows(segment.start, segment.end)
        parts.append(balance_segment(plant, source, segment.setup, screened, grid, rows, found, run_means=means))
        start_up[rows] = segment.setup.table.start_up
    results = _settle_status(stack(parts), screened, found, grid.step, start_up) | _readings(screened)
    results |= {"seconds": grid.lengths / 1000, "logged": screened.logged}
    results |= {name: np.full(grid.count, np.nan) for name in _OF_CYCLES if name not in results}
    # Seven digits are kept, here as in the store, so that a file run and a stored run agree to the bit.
    return {name: v if name == "time" or v.dtype == object else v.astype(np.float32) for name, v in results.items()}


def lead_of(setups: Sequence[BoilerSetup], step: Millis, cycling: bool = False) -> Millis:
    """The whole steps before a step that its result rests on."""
    pooled = -(-MEMORY // step) * step if cycling else meters_pool(step) * any(map(has_only_meters, setups))
    return max(lead_in(setup, step) for setup in setups) + pooled


def read_window(
    plant: Plant, boiler: str, source: Source, start: Millis, end: Millis, cycling: bool = False
) -> Read | None:
    setups, heard = [stretch.setup for stretch in plant.instruments(boiler, start, end)], cycles.Remembering(source)
    grid = plant.calendar.grid(start - lead_of(setups, plant.step, cycling), end)
    around = stretches_around(plant, boiler, setups, grid)
    if (read := screened_over([*map(cycles.lenient, around)] if cycling else around, heard, grid, end)) is None:
        return None
    screened, earliest = read
    for segment in plant.segments(boiler, grid.start, end):
        rows = grid.rows(segment.start, segment.end)
        base = next(stretch.setup for stretch in around if stretch.end > segment.start)
        for name in ("fuel_flow", "shared_fuel_flow"):  # a meter that counts heat or mass depends on the analysis
            if meter := segment.setup.signals.get(name):
                screened.signals[name].values[rows] *= meter.rules.scale / base.signals[name].rules.scale
        for name in spot_signals(segment.setup):  # silence is what a portable analyser mostly gives
            screened.signals[name].flags[rows] = Flag.GOOD
    return Read(grid, screened, earliest, heard)


def _readings(screened: Screened) -> Columns:
    columns: Columns = {}
    for name, cleaned in screened.signals.items():
        columns |= {name: cleaned.values, f"flag.{name}": cleaned.flags}
    return columns


def _cycling_rows(plant: Plant, source: Source, setup: BoilerSetup, start: Millis, end: Millis) -> Columns:
    """The results of those steps in a span of one setup in which the burner cycles."""
    read = read_window(plant, setup.name, source, start, end, cycling=True)
    if read is None or (fire := cycles.fire_of(setup, read.heard, read.screened, read.grid)) is None:
        return no_rows()
    grid, found = read.grid, notes.Notes()
    rows = grid.rows(start, end)
    if not fire.cycling[rows].any():
        return no_rows()
    to_balance, to_show = cycles.as_when_firing(setup, read.screened, fire, grid.step)
    columns = balance_segment(plant, source, setup, to_balance, grid, rows, found, fire)
    balanced, nowhere = ~np.isnan(columns["efficiency"]), np.zeros(len(columns["time"]), bool)
    found = {note: where[rows] for note, where in found.items()}
    notes.add_note(found, notes.BOILER, notes.WHOLE_CYCLES, balanced)
    columns = _with_status({name: v for name, v in columns.items() if name not in Stopped._fields}, found, balanced)
    columns |= take(_readings(to_show), rows)
    columns |= {"started": fire.starts[rows], "starting": nowhere, "firing_share": 100 * fire.share[rows]}
    return take(columns, np.flatnonzero(fire.cycling[rows]))


def _overwrite(results: Columns, others: Columns) -> None:
    at = np.searchsorted(results["time"], others["time"])
    for name in others.keys() & results.keys():
        results[name][at] = others[name]


def keep_hot(setup: BoilerSetup, rows: Columns) -> None:
    """In place. A stop that the meters belie has no fuel, as it has no heat."""
    if not (setup.fuel and setup.model.hot_standby):
        return
    stands = (rows["status"] == "off") & (rows["heat_output_mw"] == 0)
    rows["notes"][stands] += f"; {notes.Note(notes.BOILER, notes.KEPT_HOT)}"
    for name, value in standby_figures(setup).items():
        rows[name][stands] = value


def _settle_status(columns: Columns, screened: Screened, found: notes.Notes, step: Millis, start_up: Times) -> Columns:
    off, partly, doubted = (columns.pop(name) for name in ("off", "partly", "doubted"))
    started, starting = start_ups(off, screened.present, step, int(start_up[0]))
    for length in np.unique(start_up[start_up != start_up[0]]).tolist():
        starting = np.where(start_up == length, start_ups(off, screened.present, step, length)[1], starting)
    starting |= partly
    balanced = ~np.isnan(columns["efficiency"]) & ~off & ~starting

    found = {note: where & ~off & ~starting for note, where in found.items()}
    notes.add_note(found, notes.BOILER, notes.STOPPED, off)
    notes.add_note(found, notes.BOILER, notes.STARTING, starting)
    notes.add_note(found, "running", notes.RUN_STATE_CONFLICT, doubted)

    # A boiler that fires yet shows no output has a failed meter, so its heat is unknown rather than zero.
    for name in ("heat_output_mw", "steam_output", "load"):
        columns[name] = np.where(~starting & (columns["load"] < METER_AT_REST), np.nan, columns[name])
    columns = _with_status(columns, found, balanced, off)
    for name in ZERO_WHEN_OFF & columns.keys():
        columns[name][off & ~doubted] = 0.0
    return columns | {"started": started, "starting": starting}


def _with_status(columns: Columns, found: notes.Notes, balanced: Mask, off: Mask | None = None) -> Columns:
    off = np.zeros(len(balanced), bool) if off is None else off
    codes, texts = notes.join_notes(found, len(off))
    for name in columns.keys() - {"time", "settings", "fuel"}:
        unknown = "" if name == "uncertainty_source" else np.nan
        columns[name] = np.where(~off if name in KEPT_WITHOUT_BALANCE else balanced, columns[name], unknown)
    status = np.select([off, ~balanced, codes > 0], [3, 2, 1], 0)
    return columns | {"status": _STATUS[status], "notes": np.array(texts, object)[codes]}
