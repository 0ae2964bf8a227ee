"""A boiler's NOx estimate: which method makes it, and whether measurements have corrected it."""

import numpy as np

from config.boilers import BoilerSetup
from config.geometry import CalibrationTable, NoxMethod
from config.inside import burners_of, constants_of, gas_path_of
from engine.balance.result import Balance
from engine.combustion.fuel import Fuel
from engine.emissions import nox_correlation as correlation
from engine.emissions.calibration import Correction, Driver, Term
from engine.emissions.nox_furnace import furnace_nox
from engine.emissions.stack import reference_volume
from engine.inside.furnace import Chamber
from engine.messages import Amount, Message, msg
from engine.series import Floats, floats
from engine.signals import Signals
from ingest.pipeline.firing import burner_air_temp, recirculation


def method_of(setup: BoilerSetup) -> NoxMethod | None:
    """None where neither method applies."""
    table = setup.table
    if setup.fuel is None:
        return None
    solid = any(part.kind == "solid" for part, _ in setup.fuel.heat_shares)
    method = table.nox_method(solid)
    return None if method == "correlation" and solid and table.nox.grate_area is None else method


def calibration_of(setup: BoilerSetup) -> CalibrationTable | None:
    """A calibration says nothing about another method or another kind of fuel."""
    made, method = setup.table.nox_calibration, method_of(setup)
    if made is None or method is None or setup.fuel is None:
        return None
    return made if made.method in (None, method) and made.fuel_kind in (None, setup.fuel.kind) else None


def nox_method(setup: BoilerSetup) -> Message:
    """The sentence to show beside an estimate, or in place of one."""
    if setup.fuel is None:
        return msg("No NOx estimate: a waste-heat boiler burns no fuel.")
    if method_of(setup) is None:
        return msg(
            "No NOx estimate: pulverised fuel needs the boiler's furnace table, and a grate needs nox.grate_area."
        )
    method, made = _method_name(setup), calibration_of(setup)
    if made is None:
        return msg("Estimated by {method}. Not calibrated: it can be several times off.", method=method)
    if made.error is None:
        return msg("Estimated by {method}. Calibrated; its error has not been checked.", method=method)
    return msg(
        "Estimated by {method}. Calibrated; the median error was {error} on measurements left out of the fit.",
        method=method,
        error=Amount(made.error, "%"),
    )


def raw_nox(setup: BoilerSetup, signals: Signals, balance: Balance, chamber: Chamber | None) -> Floats:
    """mg/Nm3 of dry gas at the reference O2, before any calibration."""
    method, fuel = method_of(setup), balance.fuel
    if method is None or fuel is None:
        return np.full(balance.efficiency.shape, np.nan)
    if method == "furnace" and chamber:
        grams = furnace_nox(chamber, burners_of(setup), np.where(balance.efficiency > 0, balance.output.load, np.nan))
    else:
        grams = _by_correlation(setup, signals, balance) * (fuel.lhv / 1000)
    return grams * (1000 / reference_volume(fuel, setup.reference_o2))


def drivers_of(estimate: Floats, balance: Balance) -> dict[Driver, Floats]:
    """What a correction may follow."""
    now = balance.conditions
    assert now is not None
    return {
        "log_estimate": np.log(estimate),
        "load": balance.output.load,
        "excess_air": floats(now.probe_alpha),
        "flue_temp": floats(now.flue_temp),
        "air_temp": floats(now.air_temp),
    }


def calibrated(setup: BoilerSetup, estimate: Floats, balance: Balance) -> Floats:
    made = calibration_of(setup)
    if made is None:
        return estimate
    correction = Correction(made.factor, {name: Term(**dict(term)) for name, term in made.terms.items()})
    return correction.applied(estimate, drivers_of(estimate, balance))


def _method_name(setup: BoilerSetup) -> Message:
    if method_of(setup) == "furnace":
        return msg("the furnace method")
    model = setup.model
    if model.kind == "hot_water":
        small = model.nominal_heat <= correlation.LARGEST_HOT_WATER * 1.001
    else:
        small = model.nominal_steam <= correlation.LARGEST_STEAM * 1.001
    return (
        msg("the small-boiler correlation") if small else msg("the small-boiler correlation, beyond its range of size")
    )


def _by_correlation(setup: BoilerSetup, signals: Signals, balance: Balance) -> Floats:
    """g/MJ. Fuels fired together count by their shares of the heat."""
    now, fuel, burners, constants = balance.conditions, balance.fuel, burners_of(setup), constants_of(setup)
    assert now is not None and fuel is not None
    fuel_input, air_temp = balance.fuel_input, burner_air_temp(signals, now)
    if setup.model.kind == "hot_water":
        size = correlation.hot_water_size(fuel_input, constants)
    else:
        # Behind a heat meter the steam flow may be unknown; the load then gives it closely enough.
        output = balance.output
        steam = np.where(np.isnan(output.steam), output.load / 100 * setup.model.nominal_steam, output.steam)
        size = correlation.steam_size(np.where(fuel_input > 0, steam, np.nan), constants)

    def of(part: Fuel, share: float) -> Floats:
        if part.kind != "solid":
            return correlation.burner_nox(part.kind, burners, size, air_temp, recirculation(signals), constants)
        alpha = gas_path_of(setup).furnace_alpha(now.probe_alpha)
        return correlation.grate_nox(part, burners, fuel_input * share, alpha, air_temp, constants)

    return floats(sum(share * of(part, share) for part, share in fuel.heat_shares))
