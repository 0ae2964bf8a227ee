"""One boiler over one window: read, screen, balance. A step's result never depends on where the window was cut."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from config.boilers import BoilerSetup
from config.plant import Plant
from engine import notes
from engine.balance.solve import heat_balance
from engine.cycling.firing import UNMIXED_FLUE_DOUBT
from engine.cycling.flame import LONG_STEP, MEMORY, POOL, Fire
from engine.cycling.pooled import METERS_POOL, cycle_balance, meter_balance
from engine.screening.clean import Cleaned, Screened
from engine.screening.flags import REASONS, Flag
from engine.screening.state import Stopped, start_ups, stopped
from engine.screening.steps import Grid
from engine.series import Mask, Millis, Times
from ingest.columns import Columns, no_rows, stack, take
from ingest.pipeline import cycles
from ingest.pipeline.figures import KEPT_WITHOUT_BALANCE, ZERO_WHEN_OFF, figures, pooled_figures, standby_figures
from ingest.pipeline.screening import lead_in, screened_over, stretches_around
from ingest.pipeline.spot import carried, carried_accuracy, load_from, spot_signals
from ingest.sources.protocol import Source

_METER_AT_REST = 1.0  # % load
_OUTPUT_METERS = ("heat_output", "steam_flow")
_OF_CYCLES = ("firing_share", "cycling_loss_mw")
_STATUS = np.array(["ok", "estimated", "no_data", "off"], object)


class _Read(NamedTuple):
    grid: Grid
    screened: Screened
    earliest: Millis


def calculate(plant: Plant, boiler: str, source: Source, start: Millis, end: Millis) -> tuple[Columns, Millis | None]:
    """`start` and `end` lie on steps. With the results comes the earliest reading seen, which may precede `start`.

    The boiler must have had the plant's step throughout; see `Plant.by_step`.
    """
    if (read := _read(plant, boiler, heard := cycles.Remembering(source), start, end)) is None:
        return no_rows(), None

    (grid, screened, earliest), step, found, parts = read, plant.step, notes.Notes(), []
    segments, start_up = plant.segments(boiler, grid.start, end), np.empty(grid.count, np.int64)
    for segment in segments:
        rows = grid.rows(segment.start, segment.end)
        parts.append(_balance_segment(plant, source, segment.setup, screened, grid, rows, found))
        start_up[rows] = segment.setup.table.start_up
    results = _settle_status(stack(parts), screened, found, step, start_up) | _readings(screened)
    results |= {"seconds": grid.lengths / 1000, "logged": screened.logged}
    results |= {name: np.full(grid.count, np.nan) for name in _OF_CYCLES if name not in results}
    # Seven digits are kept, here as in the store, so that a file run and a stored run agree to the bit.
    results = {name: v if name == "time" or v.dtype == object else v.astype(np.float32) for name, v in results.items()}
    for first, after, setup in segments:
        if after > start:
            first = max(first, start)
            if cycles.can_cycle(setup) and cycles.flame_comes_and_goes(setup, heard, screened, grid):
                _overwrite(results, _cycling_rows(plant, source, setup, first, after))
            if setup.fuel and setup.model.hot_standby:
                _keep_hot(setup, take(results, grid.rows(first, after)))
    return take(results, np.flatnonzero(screened.present & (grid.times >= start))), earliest


def _read(plant: Plant, boiler: str, source: Source, start: Millis, end: Millis, cycling: bool = False) -> _Read | None:
    step, setups = plant.step, [stretch.setup for stretch in plant.instruments(boiler, start, end)]
    first = start - max(lead_in(setup, step) for setup in setups) - cycling * -(-MEMORY // step) * step
    grid = plant.calendar.grid(first, end)
    around = stretches_around(plant, boiler, setups, grid)
    if (read := screened_over([*map(cycles.lenient, around)] if cycling else around, source, grid, end)) is None:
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
    return _Read(grid, screened, earliest)


def _readings(screened: Screened) -> Columns:
    columns: Columns = {}
    for name, cleaned in screened.signals.items():
        columns |= {name: cleaned.values, f"flag.{name}": cleaned.flags}
    return columns


def _cycling_rows(plant: Plant, source: Source, setup: BoilerSetup, start: Millis, end: Millis) -> Columns:
    """The results of those steps in a span of one setup in which the burner cycles."""
    read = _read(plant, setup.name, heard := cycles.Remembering(source), start, end, cycling=True)
    if read is None or (fire := cycles.fire_of(setup, heard, read.screened, read.grid)) is None:
        return no_rows()
    grid, found = read.grid, notes.Notes()
    rows = grid.rows(start, end)
    if not fire.cycling[rows].any():
        return no_rows()
    to_balance, to_show = cycles.as_when_firing(setup, read.screened, fire, grid.step)
    columns = _balance_segment(plant, source, setup, to_balance, grid, rows, found, fire)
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


def _keep_hot(setup: BoilerSetup, rows: Columns) -> None:
    """In place. A stop that the meters belie has no fuel, as it has no heat."""
    stands = (rows["status"] == "off") & (rows["heat_output_mw"] == 0)
    rows["notes"][stands] += f"; {notes.Note(notes.BOILER, notes.KEPT_HOT)}"
    for name, value in standby_figures(setup).items():
        rows[name][stands] = value


def _has_only_meters(setup: BoilerSetup) -> bool:
    analysed = "flue_temp" in setup.signals and not setup.signals.keys().isdisjoint(("o2", "ro2", "flue_o2"))
    metered = "fuel_flow" in setup.signals and bool(setup.signals["fuel_flow"].channels)
    return setup.edition > 1 and metered and not analysed


def _balance_segment(
    plant: Plant,
    source: Source,
    setup: BoilerSetup,
    screened: Screened,
    grid: Grid,
    own: slice,
    found: notes.Notes,
    fire: Fire | None = None,
) -> Columns:
    """The steps before its own that a pooled balance takes in are worked out with its settings too."""
    by_meters = _has_only_meters(setup)
    lead = min((POOL if fire else METERS_POOL * by_meters) // grid.step, own.start)
    rows = slice(own.start - lead, own.stop)

    def widened(mask: Mask) -> Mask:
        whole = np.zeros(grid.count, bool)
        whole[own] = mask[lead:]
        return whole

    cleaned, times = {name: screened.signals[name] for name in setup.signals}, grid.times[rows]
    signals = {name: one.values[rows] for name, one in cleaned.items()}
    fire = Fire(*(part[rows] for part in fire)) if fire else None
    accuracy = setup.accuracy
    doubted = {name: accuracy.of(name) * _doubt(one, rows) for name, one in cleaned.items()}
    for name in (spots := spot_signals(setup)):
        load = np.full(len(times), 100.0) if fire else load_from(setup, signals)
        signals[name] = carried(plant, setup, source, name, times, load, at_full_fire=fire is not None)
        doubted[name] = carried_accuracy(setup, name)
    if fire and grid.step >= LONG_STEP and "flue_temp" in doubted:
        doubted["flue_temp"] = np.hypot(doubted["flue_temp"], UNMIXED_FLUE_DOUBT)
    accuracy = replace(accuracy, signals=doubted)

    balance = steady = heat_balance(setup.model, setup.fuel, signals)
    if by_meters or fire:
        pool = meter_balance if by_meters else cycle_balance
        pooled = pool(setup.model, signals, steady, fire, grid.step, accuracy)
        balance, columns = pooled.balance, pooled_figures(setup, signals, pooled)
    else:
        columns = figures(setup, signals, balance, accuracy)
    for note, where in balance.notes.items():
        explained = note.reason == notes.NO_READING  # screening knows why there is none
        unflagged = screened.signals[note.subject].flags[rows] == Flag.GOOD if explained else True
        notes.add_note(found, *note, widened(where & unflagged))
    for name, one in cleaned.items():  # needed by the balance or not, a spread gain makes its steps estimated
        notes.add_note(found, name, REASONS[Flag.SPREAD], widened(one.flags[rows] == Flag.SPREAD))
    for name in balance.used.keys() & cleaned.keys():
        if name in spots:
            notes.add_note(found, name, notes.FROM_TEST, widened(balance.used[name] & ~np.isnan(signals[name])))
        else:
            cleaned[name].add_notes(found, name, widened(balance.used[name]))

    in_air = cleaned["o2"].flags[rows] == Flag.CALIBRATING if "o2" in cleaned else np.zeros(len(times), bool)
    state = stopped(setup.model, {name: v for name, v in signals.items() if name not in spots}, steady, in_air)
    for name in cleaned.keys() & _OUTPUT_METERS:  # a small mean over a long silence is still heat that was made
        made = (cleaned[name].flags[rows] == Flag.SPREAD) & (steady.output.load >= _METER_AT_REST)
        state = state._replace(off=state.off & ~(made & np.isnan(signals.get("running", np.nan))))
    labels = {"settings": setup.fingerprint, "fuel": setup.fuel.name if setup.fuel else ""}
    columns = (
        {"time": times, **state._asdict()}
        | {name: np.full(len(times), text, object) for name, text in labels.items()}
        | columns
    )
    return {name: np.broadcast_to(values, len(times))[lead:] for name, values in columns.items()} if lead else columns


def _doubt(cleaned: Cleaned, rows: slice) -> np.ndarray | float:
    """A replaced value is taken to be half as accurate as a reading."""
    replaced = cleaned.held[rows] | cleaned.from_twin[rows]
    return 1.0 + replaced if replaced.any() else 1.0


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
        columns[name] = np.where(~starting & (columns["load"] < _METER_AT_REST), np.nan, columns[name])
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
