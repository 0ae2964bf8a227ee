"""A stored balance run again with some of its conditions changed."""

from dataclasses import dataclass, replace

import numpy as np

from boilerhouse.diagnostics.rebalanced import Replay
from config.boilers import BoilerSetup
from engine.balance.inputs import Inputs
from engine.balance.losses import PPM_PER_PERCENT
from engine.balance.output import heat_output, steam_spared
from engine.balance.solve import heat_balance
from engine.combustion.fuel import Fuel
from engine.combustion.products import alpha_from_o2, o2_for_unburnt, o2_reading
from engine.series import Floats


@dataclass(frozen=True)
class Changes:
    """None leaves a condition as it was. The steam to users, or a hot-water boiler's heat, always stays."""

    o2: float | None = None  # as the boiler's own analyser would read it
    excess_air: float | None = None  # at that analyser
    air_leakage: float | None = None
    flue_temp: float | None = None
    flue_temp_change: float | None = None
    air_temp: float | None = None
    feedwater_temp: float | None = None
    blowdown: float | None = None
    steam_pressure: float | None = None
    fuel: Fuel | None = None


def baseline(before: Replay, changes: Changes) -> Replay:
    """The unchanged run to compare with. A NOx calibration or guarantee that the new fuel loses is left out too."""
    same = changed(before, Changes())
    if not _is_new_kind(before.setup, changes):
        return same
    table = same.setup.table.without_guarantee().model_copy(update={"nox_calibration": None})
    return same._replace(setup=replace(same.setup, table=table))


def changed(before: Replay, changes: Changes) -> Replay:
    setup, signals, rows = _setup(before.setup, changes), dict(before.signals), len(before.rows)
    for name in ("flue_temp", "air_temp", "feedwater_temp", "steam_pressure"):
        if (value := getattr(changes, name)) is not None:
            signals[name] = np.full(rows, value)
    signals["flue_temp"] = signals["flue_temp"] + (changes.flue_temp_change or 0.0)
    if changes.steam_pressure is not None:
        rise = signals["steam_pressure"] - before.signals["steam_pressure"]
        signals |= {name: signals[name] + rise for name in ("drum_pressure", "feedwater_pressure") if name in signals}
    # Readings that the changes would have moved can't be used again.
    stale = {"o2", "flue_o2", "ro2", "nox", "fuel_flow"}
    stale |= {"blowdown_flow"} if changes.blowdown is not None else set()
    stale |= {"fuel_temp"} if _is_new_kind(before.setup, changes) else set()
    signals = {name: values for name, values in signals.items() if name not in stale} | _air(before, setup, changes)
    if changes.blowdown is not None and "steam_flow" in signals:
        now = heat_output(setup.model, Inputs(signals))
        signals["steam_flow"] = signals["steam_flow"] - steam_spared(setup.model, before.balance.output, now)
    return Replay(setup, before.rows, signals, heat_balance(setup.model, setup.fuel, signals))


def _is_new_kind(setup: BoilerSetup, changes: Changes) -> bool:
    return changes.fuel is not None and setup.fuel is not None and changes.fuel.kind != setup.fuel.kind


def _setup(setup: BoilerSetup, changes: Changes) -> BoilerSetup:
    model = replace(setup.model, wet_signals=setup.model.wet_signals - {"o2", "flue_o2"})
    if changes.blowdown is not None:
        model = replace(model, blowdown=changes.blowdown)
    if _is_new_kind(setup, changes):  # these settings were found for the old fuel
        model = replace(
            model, q3=None, q4=None, slag_combustibles=None, fly_ash_combustibles=None, drying_gas_share=0.0
        )
    lost = {"nox_calibration": None} if _is_new_kind(setup, changes) else {}
    table = setup.table.model_copy(update={"nox_reference_o2": setup.reference_o2, **lost})
    table = table.without_guarantee() if lost else table
    return replace(setup, model=model, fuel=changes.fuel or setup.fuel, table=table)


def _air(before: Replay, setup: BoilerSetup, changes: Changes) -> dict[str, Floats]:
    """The dry O2 that two analysers would read at the wanted excess air and leakage."""
    now, fuel = before.balance.conditions, setup.fuel
    assert now is not None and fuel is not None
    co, h2, ch4 = (np.nan_to_num(ppm) / PPM_PER_PERCENT for ppm in (now.co, now.h2, now.ch4))
    alpha = np.broadcast_to(changes.excess_air or now.probe_alpha, len(before.rows))
    if changes.o2 is not None:
        alpha = alpha_from_o2(
            fuel, np.full(len(before.rows), changes.o2), "o2" in before.setup.model.wet_signals, co, h2, ch4
        )
    leakage = now.leakage if changes.air_leakage is None else changes.air_leakage
    o2 = o2_reading(fuel, alpha) + o2_for_unburnt(co, h2, ch4)
    return {"o2": np.maximum(o2, 0), "flue_o2": np.maximum(o2_reading(fuel, alpha + leakage), 0)}
