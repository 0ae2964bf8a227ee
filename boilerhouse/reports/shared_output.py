"""Heat and steam from a shared meter, for boilers whose own output is unknown."""

from collections.abc import Mapping

import numpy as np

from boilerhouse.diagnostics.metering import Meter, Metering
from engine.constants import TPH_PER_KG_S
from engine.meters.house import shared_out
from engine.series import Floats
from ingest.columns import Columns, floats_of

_GIVES = {"heat_output": "heat_output_mwh", "steam_flow": "steam_t"}  # a heat meter goes first


def with_shared_output(metering: Metering, sums: Mapping[str, Columns]) -> dict[str, Columns]:
    """Such boilers get what the others leave of its count: by their fuel meters if each has one, or else by rating."""
    found, counts = dict(sums), metering.counts
    for signal, total in _GIVES.items():
        for meter in (one for one in counts.meters if one.shared and one.signal == signal):
            count = counts.meters[meter]
            usable = count.whole & ~metering.ruled_out(meter, counts.times)
            known, blind, rating, fuel, has_fuel = np.zeros((5, len(count.serves), len(counts.times)))
            for row, (name, serves) in enumerate(count.serves.items()):
                own, at = counts.of[name], counts.at[name]
                stored = floats_of(found[name], (total, "hours_heat_known"))
                known[row, at] = np.nan_to_num(stored[total]) * serves[at]
                blind[row, at] = np.maximum(own["hours_running"][at] - stored["hours_heat_known"], 0).round(6)
                blind[row] *= serves & usable
                rating[row] = own["capacity_mwh"] / np.where(own["hours"] > 0, own["hours"], np.inf)
                if fuel_meter := counts.meters.get(own_meter := Meter(name, "fuel_flow")):
                    fuel[row] = fuel_meter.amount
                    has_fuel[row] = fuel_meter.whole & ~metering.ruled_out(own_meter, counts.times)
            by_fuel = ((has_fuel > 0) | (blind == 0)).all(axis=0) & ((fuel * blind).sum(axis=0) > 0)
            weights = blind * np.where(by_fuel, fuel, rating)
            gains = shared_out(np.maximum(count.amount - known.sum(axis=0), 0), weights, 0 * weights, weights)
            for name, gain, hours in zip(count.serves, gains, blind, strict=True):
                if hours.any():
                    at = counts.at[name]
                    found[name] = _with_gain(metering, name, found[name], total, gain[at], hours[at])
    return found


def _with_gain(metering: Metering, boiler: str, sums: Columns, total: str, gain: Floats, hours: Floats) -> Columns:
    """Steam gives heat only at the boiler's `rated` conditions."""
    stored = floats_of(sums, ("heat_output_mwh", "steam_t", "steam_output", "hours_heat_known"))
    heat = gain
    if total == "steam_t":
        per_t = np.full(len(gain), np.nan)
        for first, after, setup in metering.counts.segments[boiler]:
            per_t[slice(*sums["time"].searchsorted([first, after]))] = (setup.steam_heat or np.nan) / 3600
        heat, flow = gain * per_t, gain / np.where(hours > 0, hours, np.nan) / TPH_PER_KG_S
        sums = sums | {"steam_t": stored["steam_t"] + gain, "steam_output": np.fmax(stored["steam_output"], flow)}
    return sums | {
        "heat_output_mwh": stored["heat_output_mwh"] + np.nan_to_num(heat),
        "hours_heat_known": stored["hours_heat_known"] + hours * ~np.isnan(heat),
        "heat_by_shared_meter_mwh": np.nan_to_num(heat) + sums.get("heat_by_shared_meter_mwh", 0.0),
    }
