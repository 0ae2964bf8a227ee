"""A balance as result columns."""

import numpy as np

from config.boilers import BoilerSetup
from engine.balance import formulas
from engine.balance.flue_gas import to_dry
from engine.balance.losses import q4_setting
from engine.balance.result import Balance
from engine.balance.statement import statement_of
from engine.balance.uncertainty import Accuracy, contributions, half_width
from engine.combustion.dew_point import acid_dew_point
from engine.combustion.fuel import Fuel
from engine.combustion.products import o2_reading
from engine.cross_checks import BELIEVABLE_EFFICIENCY, believable_direct
from engine.cycling.pooled import Pooled
from engine.cycling.standing import standby_fuel
from engine.emissions import stack
from engine.period import LOSSES
from engine.series import Floats
from engine.signals import Signals
from ingest.columns import Columns
from ingest.pipeline.inside_columns import inside_columns

KEPT_WITHOUT_BALANCE = frozenset(
    {"load", "heat_output_mw", "steam_output", "excess_air", "probe_alpha", "efficiency_direct", "fuel_metered_mw"}
    | {"nox_measured_mg_nm3"}
)
_FURTHEST_DIRECT = 25.0  # points from the indirect efficiency; further off, a meter is at fault
ZERO_WHEN_OFF = frozenset({"load", "heat_output_mw", "fuel_input_mw"})


def figures(setup: BoilerSetup, signals: Signals, balance: Balance, accuracy: Accuracy) -> Columns:
    parts = contributions(setup.model, signals, balance, accuracy)
    return _figures(setup, signals, balance, parts, believable_direct(balance))


def pooled_figures(setup: BoilerSetup, signals: Signals, pooled: Pooled) -> Columns:
    balance, direct = pooled.balance, pooled.balance.efficiency_direct
    believed = (direct <= BELIEVABLE_EFFICIENCY[1]) & (np.abs(direct - balance.efficiency) <= _FURTHEST_DIRECT)
    columns = _figures(setup, signals, balance, pooled.doubts, np.where(believed, direct, np.nan))
    return columns | {"cycling_loss_mw": pooled.cycling_loss / 1000}


def standby_figures(setup: BoilerSetup) -> dict[str, float]:
    """What a stopped boiler burns to stay hot. It fires too seldom for a balance, so its flue loss is assumed."""
    fuel, model = setup.fuel, setup.model
    assert fuel is not None
    fired = standby_fuel(model, fuel)
    burnt = formulas.fuel_burnt(rate := fired / fuel.lhv, q4_setting(model, fuel))
    return {
        "fuel_input_mw": fired / 1000,
        "cycling_loss_mw": fired / 1000,
        "fuel_rate": rate,
        "cost_per_h": rate * 3600 * (np.nan if fuel.price is None else fuel.price),
        "co2_t_h": float(stack.co2_flow(fuel, burnt)) * 3.6,
        "so2_kg_h": float(_so2(setup, fuel, burnt)),
    }


def _so2(setup: BoilerSetup, fuel: Fuel, burnt: Floats) -> Floats:
    """kg/h"""
    return stack.so2_flow(fuel, burnt, setup.model.sulphur_retention) * (3600 if fuel.sulphur_is_known else np.nan)


def _figures(setup: BoilerSetup, signals: Signals, balance: Balance, parts: Columns, direct: Floats) -> Columns:
    largest = np.argmax(np.nan_to_num(np.broadcast_arrays(*parts.values())), axis=0)
    output = balance.output
    columns: Columns = {
        "load": np.where(output.load < 0, np.nan, output.load),
        **{name: getattr(balance.losses, name) for name in LOSSES},
        "efficiency": balance.efficiency,
        "efficiency_hhv": balance.efficiency_hhv,
        "efficiency_direct": direct,
        "efficiency_net": balance.efficiency_net,
        "efficiency_uncertainty": half_width(parts),
        "uncertainty_source": np.array(list(parts), object)[largest],
        "heat_output_mw": np.where(output.heat < 0, np.nan, output.heat / 1000),
        "heat_input_mw": balance.heat_input / 1000,
        "steam_output": output.steam,
    }
    if statement := statement_of(setup.model, balance):
        columns["efficiency_fuel_hhv"] = statement.efficiency
    return columns | _fuel_and_stack(setup, signals, balance, direct)


def _fuel_and_stack(setup: BoilerSetup, signals: Signals, balance: Balance, direct: Floats) -> Columns:
    fuel, conditions, model = balance.fuel, balance.conditions, setup.model
    if fuel is None or conditions is None:
        return {}
    q4 = np.where(np.isnan(balance.losses.q4), q4_setting(model, fuel), balance.losses.q4)  # meters alone give none
    alpha, burnt = np.asarray(conditions.probe_alpha), formulas.fuel_burnt(balance.fuel_flow, q4)
    columns: Columns = {
        "excess_air": conditions.excess_air,
        "probe_alpha": alpha,
        "fuel_input_mw": balance.fuel_input / 1000,
        "fuel_rate": balance.fuel_flow,
        "cost_per_h": balance.fuel_flow * 3600 * (np.nan if fuel.price is None else fuel.price),
        "co2_t_h": stack.co2_flow(fuel, burnt) * 3.6,
        "so2_kg_h": _so2(setup, fuel, burnt),
        **inside_columns(setup, signals, balance),
    }
    nox = columns["nox_mg_nm3"]
    if "nox" in signals:
        dry = to_dry(model, fuel, "nox", signals["nox"], alpha)
        measured = stack.at_reference_o2(dry, o2_reading(fuel, alpha), setup.reference_o2)
        columns["nox_measured_mg_nm3"], nox = measured, np.where(np.isnan(measured), nox, measured)
    columns["nox_kg_h"] = stack.nox_flow(fuel, burnt, nox, setup.reference_o2) * 3600
    if "fuel_flow" in signals:
        columns["fuel_metered_mw"] = np.where(np.isnan(direct), np.nan, signals["fuel_flow"] * fuel.lhv / 1000)
    if fuel.v_so2:
        columns["acid_dew_point"] = acid_dew_point(fuel, conditions.excess_air, model.so3_share, model.barometric)
    return columns
