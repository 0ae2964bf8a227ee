"""The balance of steps that share their settings, by whichever method the boiler's instruments allow."""

from dataclasses import replace

import numpy as np

from config.boilers import BoilerSetup
from config.plant import Plant
from engine import notes
from engine.balance.solve import heat_balance
from engine.cycling.firing import UNMIXED_FLUE_DOUBT
from engine.cycling.flame import LONG_STEP, POOL, Fire
from engine.cycling.pooled import cycle_balance, meter_balance, meters_pool
from engine.screening.clean import Cleaned, Screened
from engine.screening.flags import REASONS, Flag
from engine.screening.state import stopped
from engine.screening.steps import Grid
from engine.series import Mask
from ingest.columns import Columns
from ingest.pipeline.figures import figures, pooled_figures
from ingest.pipeline.spot import carried, carried_accuracy, load_from, spot_signals
from ingest.sources.protocol import Source

METER_AT_REST = 1.0  # % load
_OUTPUT_METERS = ("heat_output", "steam_flow")


def has_only_meters(setup: BoilerSetup) -> bool:
    analysed = "flue_temp" in setup.signals and not setup.signals.keys().isdisjoint(("o2", "ro2", "flue_o2"))
    metered = "fuel_flow" in setup.signals and bool(setup.signals["fuel_flow"].channels)
    return setup.edition > 1 and metered and not analysed


def balance_segment(
    plant: Plant,
    source: Source,
    setup: BoilerSetup,
    screened: Screened,
    grid: Grid,
    own: slice,
    found: notes.Notes,
    fire: Fire | None = None,
    run_means: Mask | None = None,
) -> Columns:
    """The steps before its own that a pooled balance takes in are worked out with its settings too."""
    by_meters = has_only_meters(setup)
    lead = min((POOL if fire else meters_pool(grid.step) * by_meters) // grid.step, own.start)
    rows = slice(own.start - lead, own.stop)

    def widened(mask: Mask) -> Mask:
        whole = np.zeros(grid.count, bool)
        whole[own] = mask[lead:]
        return whole

    cleaned, times = {name: screened.signals[name] for name in setup.signals}, grid.times[rows]
    signals = {name: one.values[rows] for name, one in cleaned.items()}
    fire = fire.within(rows) if fire else None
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
    mean = np.zeros(len(times), bool) if run_means is None else run_means[rows]
    state = stopped(setup.model, {name: v for name, v in signals.items() if name not in spots}, steady, in_air, mean)
    for name in cleaned.keys() & _OUTPUT_METERS:  # a small mean over a long silence is still heat that was made
        made = (cleaned[name].flags[rows] == Flag.SPREAD) & (steady.output.load >= METER_AT_REST)
        state = state._replace(off=state.off & ~(made & np.isnan(signals.get("running", np.nan))))
    labels = {"settings": setup.fingerprint, "fuel": setup.fuel.name if setup.fuel else ""}
    columns = (
        {"time": times, **state._asdict()}
        | {name: np.array([text], object).repeat(len(times)) for name, text in labels.items()}
        | columns
    )
    return {name: np.broadcast_to(values, len(times))[lead:] for name, values in columns.items()} if lead else columns


def _doubt(cleaned: Cleaned, rows: slice) -> np.ndarray | float:
    """A replaced value is taken to be half as accurate as a reading."""
    replaced = cleaned.held[rows] | cleaned.from_twin[rows]
    return 1.0 + replaced if replaced.any() else 1.0
