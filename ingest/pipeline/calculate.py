"""One boiler over one window: read, screen, balance. A step's result never depends on where the window was cut."""

from dataclasses import replace

import numpy as np

from config.boilers import BoilerSetup
from config.channel import Channel
from config.plant import Plant
from engine import notes
from engine.balance.solve import heat_balance
from engine.screening.clean import Cleaned, Screened, Sensors, screen
from engine.screening.flags import Flag
from engine.screening.state import start_reach, start_ups, stopped
from engine.screening.steps import Grid
from engine.series import Mask, Millis, Series
from ingest.columns import Columns, no_rows, stack, take
from ingest.pipeline.figures import KEPT_WITHOUT_BALANCE, ZERO_WHEN_OFF, figures
from ingest.sources.protocol import Source

_METER_AT_REST = 1.0  # % load
_STATUS = np.array(["ok", "estimated", "no_data", "off"], object)


def reach(setup: BoilerSetup, step: Millis) -> tuple[Millis, Millis]:
    """How far before and after a step a reading can still change its result."""
    rules = [signal.rules for signal in setup.signals.values()]
    return _lead_in(setup, step) + max((r.behind for r in rules), default=0), max((r.ahead for r in rules), default=0)


def _lead_in(setup: BoilerSetup, step: Millis) -> Millis:
    """Whole steps worked out ahead of a window, for the holds and start-ups that run on into it."""
    longest_hold = max((signal.rules.hold for signal in setup.signals.values()), default=0)
    return -(-(longest_hold + start_reach(step, setup.table.start_up)) // step) * step


def read_sensors(setup: BoilerSetup, source: Source, start: Millis, end: Millis) -> dict[str, Sensors]:
    """Signals logged on change look much further back, so they are read apart from the rest."""
    raw: dict[Channel, Series] = {}
    for on_change in (False, True):
        group = [s for s in setup.signals.values() if s.channels and bool(s.rules.max_age) == on_change]
        if group:
            channels = list(dict.fromkeys(channel for signal in group for channel in signal.channels))
            behind, ahead = max(s.rules.behind for s in group), max(s.rules.ahead for s in setup.signals.values())
            raw |= source.read(channels, start - behind, end + ahead)
    return {
        name: Sensors(s.rules, [raw.get(channel, Series.empty()) for channel in s.channels], s.constant, s.by_volume)
        for name, s in setup.signals.items()
    }


def calculate(plant: Plant, boiler: str, source: Source, start: Millis, end: Millis) -> tuple[Columns, Millis | None]:
    """`start` and `end` lie on steps. With the results comes the earliest reading seen, which may precede `start`."""
    base, step = plant.boilers[boiler], plant.step
    first = start - _lead_in(base, step)
    grid = Grid(first, step, (end - first) // step)
    sensors = read_sensors(base, source, grid.start, end)
    seen = [int(raw.times[0]) for one in sensors.values() for raw in one.raw if len(raw.times)]
    if not seen:
        return no_rows(), None

    screened, found, parts = screen(sensors, grid), notes.Notes(), []
    for segment in plant.segments(boiler, grid.start, end):
        rows = slice((segment.start - grid.start) // step, (segment.end - grid.start) // step)
        if meter := segment.setup.signals.get("fuel_flow"):  # one that counts heat or mass depends on the analysis
            screened.signals["fuel_flow"].values[rows] *= meter.rules.scale / base.signals["fuel_flow"].rules.scale
        parts.append(_balance_segment(segment.setup, screened, grid, rows, found))
    results = _settle_status(stack(parts), screened, found, step, base.table.start_up)
    results |= {"seconds": np.full(grid.count, step / 1000), "logged": screened.logged}
    for name, cleaned in screened.signals.items():
        results |= {name: cleaned.values, f"flag.{name}": cleaned.flags}
    # Seven digits are kept, here as in the store, so that a file run and a stored run agree to the bit.
    results = {name: v if name == "time" or v.dtype == object else v.astype(np.float32) for name, v in results.items()}
    return take(results, np.flatnonzero(screened.present & (grid.times >= start))), min(seen)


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


def _settle_status(columns: Columns, screened: Screened, found: notes.Notes, step: Millis, start_up: Millis) -> Columns:
    off, partly, doubted = (columns.pop(name) for name in ("off", "partly", "doubted"))
    started, starting = start_ups(off, screened.present, step, start_up)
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
