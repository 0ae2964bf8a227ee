"""One boiler over one window: read, screen, balance. A step's result never depends on where the window was cut."""

from dataclasses import replace

import numpy as np

from config.boilers import BoilerSetup
from config.plant import Plant
from engine import notes
from engine.balance.solve import heat_balance
from engine.screening.clean import Cleaned, Screened
from engine.screening.flags import Flag
from engine.screening.state import start_ups, stopped
from engine.screening.steps import Grid
from engine.series import Mask, Millis, Times
from ingest.columns import Columns, no_rows, stack, take
from ingest.pipeline.figures import KEPT_WITHOUT_BALANCE, ZERO_WHEN_OFF, figures
from ingest.pipeline.screening import lead_in, reach_of, screened_over
from ingest.sources.protocol import Source

_METER_AT_REST = 1.0  # % load
_STATUS = np.array(["ok", "estimated", "no_data", "off"], object)


def calculate(plant: Plant, boiler: str, source: Source, start: Millis, end: Millis) -> tuple[Columns, Millis | None]:
    """`start` and `end` lie on steps. With the results comes the earliest reading seen, which may precede `start`.

    The boiler must have had the plant's step throughout; see `Plant.by_step`.
    """
    step, setups = plant.step, [stretch.setup for stretch in plant.instruments(boiler, start, end)]
    first = start - max(lead_in(setup, step) for setup in setups)
    grid = Grid(first, step, (end - first) // step)
    behind, ahead = reach_of(setups)
    around = plant.instruments(boiler, first - behind, end + ahead)
    if (read := screened_over(around, source, grid, end)) is None:
        return no_rows(), None

    (screened, earliest), found, parts = read, notes.Notes(), []
    start_up = np.empty(grid.count, np.int64)
    for segment in plant.segments(boiler, grid.start, end):
        rows = slice((segment.start - grid.start) // step, (segment.end - grid.start) // step)
        base = next(stretch.setup for stretch in around if stretch.end > segment.start)
        for name in ("fuel_flow", "shared_fuel_flow"):  # a meter that counts heat or mass depends on the analysis
            if meter := segment.setup.signals.get(name):
                screened.signals[name].values[rows] *= meter.rules.scale / base.signals[name].rules.scale
        parts.append(_balance_segment(segment.setup, screened, grid, rows, found))
        start_up[rows] = segment.setup.table.start_up
    results = _settle_status(stack(parts), screened, found, step, start_up)
    results |= {"seconds": np.full(grid.count, step / 1000), "logged": screened.logged}
    for name, cleaned in screened.signals.items():
        results |= {name: cleaned.values, f"flag.{name}": cleaned.flags}
    # Seven digits are kept, here as in the store, so that a file run and a stored run agree to the bit.
    results = {name: v if name == "time" or v.dtype == object else v.astype(np.float32) for name, v in results.items()}
    return take(results, np.flatnonzero(screened.present & (grid.times >= start))), earliest


def _balance_segment(setup: BoilerSetup, screened: Screened, grid: Grid, rows: slice, found: notes.Notes) -> Columns:
    def widened(mask: Mask) -> Mask:
        whole = np.zeros(grid.count, bool)
        whole[rows] = mask
        return whole

    cleaned = {name: screened.signals[name] for name in setup.signals}
    signals = {name: one.values[rows] for name, one in cleaned.items()}
    balance = heat_balance(setup.model, setup.fuel, signals)
    for note, where in balance.notes.items():
        explained = note.reason == notes.NO_READING  # screening knows why there is none
        unflagged = screened.signals[note.subject].flags[rows] == Flag.GOOD if explained else True
        notes.add_note(found, *note, widened(where & unflagged))
    for name in balance.used.keys() & cleaned.keys():
        cleaned[name].add_notes(found, name, widened(balance.used[name]))

    times = grid.times[rows]
    in_air = cleaned["o2"].flags[rows] == Flag.CALIBRATING if "o2" in cleaned else np.zeros(len(times), bool)
    state = stopped(setup.model, signals, balance, in_air)
    accuracy = setup.accuracy
    doubted = {name: accuracy.of(name) * _doubt(one, rows) for name, one in cleaned.items()}
    labels = {"settings": setup.fingerprint, "fuel": setup.fuel.name if setup.fuel else ""}
    return (
        {"time": times, **state._asdict()}
        | {name: np.full(len(times), text, object) for name, text in labels.items()}
        | figures(setup, signals, balance, replace(accuracy, signals=doubted))
    )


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
    codes, texts = notes.join_notes(found, len(off))

    # A boiler that fires yet shows no output has a failed meter, so its heat is unknown rather than zero.
    for name in ("heat_output_mw", "steam_output", "load"):
        columns[name] = np.where(~starting & (columns["load"] < _METER_AT_REST), np.nan, columns[name])
    for name in columns.keys() - {"time", "settings", "fuel"}:
        unknown = "" if name == "uncertainty_source" else np.nan
        kept = ~off if name in KEPT_WITHOUT_BALANCE else balanced
        columns[name] = np.where(kept, columns[name], unknown)
        if name in ZERO_WHEN_OFF:
            columns[name][off & ~doubted] = 0.0
    status = np.select([off, ~balanced, codes > 0], [3, 2, 1], 0)
    return columns | {
        "status": _STATUS[status],
        "notes": np.array(texts, object)[codes],
        "started": started,
        "starting": starting,
    }
