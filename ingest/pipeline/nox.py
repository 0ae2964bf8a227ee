"""A boiler's NOx estimate: which method makes it, and what scales it, and where there can be none."""

import numpy as np

from config.boilers import BoilerSetup
from config.geometry import CalibrationTable, NoxMethod
from config.inside import burners_of, constants_of, gas_path_of
from engine.balance.boiler import rated_value
from engine.balance.result import Balance
from engine.combustion.fuel import Fuel
from engine.emissions import nox_correlation as correlation
from engine.emissions.calibration import Correction, Driver, Term
from engine.emissions.nox_furnace import furnace_nox, rated_nox
from engine.emissions.nox_levels import ROUGH_RANGE, class_level, has_classes, is_manufactured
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


def stated_level(setup: BoilerSetup) -> float | None:
    """mg/Nm3 at full load and the reference O2, by the burner's guarantee or class."""
    nox, fuel = setup.table.nox, setup.fuel
    if nox.burner_class and fuel and has_classes(fuel):
        return class_level(nox.burner_class, rated_value("fuel_flow", setup.model, fuel) * fuel.lhv, setup.reference_o2)
    return nox.guaranteed


def is_rough(setup: BoilerSetup) -> bool:
    """Whether nothing ties the estimate to this burner. It is then shown as a range, and raises no alarm."""
    return calibration_of(setup) is None and stated_level(setup) is None


def rough_range(estimate: float, unit: str, digits: int = 0) -> Message:
    low, high = (Amount(estimate * factor, unit, digits) for factor in ROUGH_RANGE)
    return msg("{low} to {high}", low=low, high=high)


def out_of_range(setup: BoilerSetup) -> Message | None:
    """Why a method's own figure says nothing of this boiler. The first edition gave it all the same."""
    if setup.fuel is None or setup.edition == 1 or not is_rough(setup):
        return None
    if is_manufactured(setup.fuel):
        return msg(
            "No NOx estimate: no method here knows hydrogen or manufactured gases. "
            "Give nox.guaranteed, or calibrate on a measurement."
        )
    if method_of(setup) == "correlation" and not _is_small(setup):
        return msg(
            "No NOx estimate: the correlation holds only to 30 t/h of steam or 25 MW of hot water. "
            "Give the furnace table, nox.class or nox.guaranteed, or calibrate on a measurement."
        )
    return None


def has_estimate(setup: BoilerSetup) -> bool:
    return method_of(setup) is not None and out_of_range(setup) is None


def nox_method(setup: BoilerSetup) -> Message:
    """The sentence to show beside an estimate, or in place of one."""
    if setup.fuel is None:
        return msg("No NOx estimate: a waste-heat boiler burns no fuel.")
    if method_of(setup) is None:
        return msg("No NOx estimate: pulverised fuel needs the furnace's size, and a grate needs its area.")
    if reason := out_of_range(setup):
        return reason
    method, made = _method_name(setup), calibration_of(setup)
    if made is None and (level := stated_level(setup)):
        source = msg("the maker's guarantee") if setup.table.nox.guaranteed else msg("the burner's class")
        return msg(
            "Estimated from {source}, {level} at full load. It follows only the load, and is not calibrated.",
            source=source,
            level=Amount(level, "mg/Nm3", 0),
        )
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


def estimated_nox(setup: BoilerSetup, signals: Signals, balance: Balance, chamber: Chamber | None) -> Floats:
    """A calibration comes first, then a guarantee or class, then the method's own figure within its range."""
    if not has_estimate(setup):
        return np.full(balance.efficiency.shape, np.nan)
    if calibration_of(setup) is None and (level := stated_level(setup)):
        return level * _share_of_full_load(setup, balance, chamber)
    return calibrated(setup, raw_nox(setup, signals, balance, chamber), balance)


def _share_of_full_load(setup: BoilerSetup, balance: Balance, chamber: Chamber | None) -> Floats:
    """How the method's concentration follows the load. A boiler too large for the correlation counts as its largest."""
    load = np.where(balance.efficiency > 0, balance.output.load, np.nan)
    if method_of(setup) == "furnace" and chamber:
        rated = rated_nox(chamber, burners_of(setup), load)
        return rated.at_load(load) / rated.at_load(100)
    assert setup.fuel is not None
    model, constants, kind = setup.model, constants_of(setup), setup.fuel.kind
    if model.kind == "hot_water":
        size = correlation.hot_water_size(min(model.nominal_heat, correlation.LARGEST_HOT_WATER), constants)
    else:
        size = correlation.steam_size(min(model.nominal_steam, correlation.LARGEST_STEAM), constants)
    return correlation.share_at_load(kind, size, load, constants)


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


def _is_small(setup: BoilerSetup) -> bool:
    if setup.model.kind == "hot_water":
        return setup.model.nominal_heat <= correlation.LARGEST_HOT_WATER * 1.001
    return setup.model.nominal_steam <= correlation.LARGEST_STEAM * 1.001


def _method_name(setup: BoilerSetup) -> Message:
    if method_of(setup) == "furnace":
        return msg("the furnace method")
    if _is_small(setup):
        return msg("the small-boiler correlation")
    return msg("the small-boiler correlation, beyond its range of size")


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
