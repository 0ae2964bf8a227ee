"""The 95 % half-width of the indirect efficiency, and what it is made of.

Each source of error is moved by its own half-width and the losses are worked out again. The sources
are taken as independent, so their effects add in squares.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from engine.balance.boiler import Boiler
from engine.balance.casing import casing_share, with_other_casing
from engine.balance.losses import GRATE_Q4, GRATE_Q4_DOUBT, Conditions, Losses, fired_losses, has_ash_analysis
from engine.balance.result import Balance
from engine.balance.waste_heat import waste_heat_balance
from engine.combustion.fuel import Fuel
from engine.combustion.products import alpha_from_o2, alpha_from_ro2, o2_reading, ro2_reading
from engine.messages import Message, msg
from engine.series import Floats, Values, floats
from engine.signals import SIGNALS, Signals

ASSUMPTIONS: dict[str, Message] = {
    "fuel": msg("Fuel heating value"),
    "composition": msg("Assumed fuel composition"),
    "air_leakage": msg("Assumed air leakage"),
    "q3": msg("Assumed unburnt gas"),
    "q4": msg("Unburnt carbon"),
    "q5": msg("Assumed casing loss"),
    "q6": msg("Assumed slag heat"),
}
FUEL_ACCURACY = {"gas": 1.0, "liquid": 2.0, "solid": 4.0}  # % of the heat, for the same flue gas
INFERRED_DOUBT = {"gas": 0.1, "liquid": 0.35, "solid": 0.35}  # points, with a composition from the heating value
_Q4_ANALYSED, _Q5_SET, _GUESSED = 20, 30, 50  # % of a loss, by how it is known
_ALPHA_STEP = 0.01


@dataclass(frozen=True)
class Accuracy:
    """95 % half-widths. A signal's is in its engine unit, or for a flow a share of the reading."""

    signals: Mapping[str, Values] = field(default_factory=dict)
    fuel: float | None = None  # %
    air_leakage: float = 0.03  # Δα
    q3: float = 0.1  # points, where CO is not measured
    q4: float | None = None  # % of the loss: by default 20 from an analysis and 50 from a setting
    q5: float | None = None  # % of the loss: by default 30 from a setting and 50 from the usual figures
    q6: float = 50.0

    def of(self, signal: str) -> Values:
        return self.signals.get(signal, SIGNALS[signal].accuracy)


def contributions(boiler: Boiler, signals: Signals, balance: Balance, accuracy: Accuracy) -> dict[str, Floats]:
    """Points of efficiency by signal or assumption."""
    if balance.fuel is None or balance.conditions is None:
        return _waste_heat_parts(boiler, signals, balance, accuracy)
    fuel, now, losses = balance.fuel, balance.conditions, balance.losses

    def moved(**changes: Values) -> Floats:
        return np.abs(fired_losses(boiler, fuel, replace(now, **changes)).efficiency - balance.efficiency)

    output_signal = next(name for name in ("heat_output", "steam_flow", "water_flow") if name in balance.used)
    fuel_share = FUEL_ACCURACY[fuel.kind] if accuracy.fuel is None else accuracy.fuel
    parts = {
        "flue_temp": moved(flue_temp=floats(now.flue_temp) + accuracy.of("flue_temp")),
        "air_temp": moved(air_temp=floats(now.air_temp) + accuracy.of("air_temp")),
        output_signal: losses.q5 * accuracy.of(output_signal),
        "fuel": np.abs(losses.q2 + losses.q6) * fuel_share / 100,
        "q3": np.where(np.isnan(now.co), accuracy.q3, 0.0),
        "q4": losses.q4 * _q4_share(boiler, fuel, accuracy) / 100,
        "q5": _casing_part(boiler, fuel, now, losses, accuracy),
        "q6": losses.q6 * accuracy.q6 / 100,
    }
    if doubt := sum(INFERRED_DOUBT[part.kind] * share for part, share in fuel.heat_shares if part.inferred):
        parts["composition"] = np.full(balance.efficiency.shape, doubt)
    if "co" in signals:
        parts["co"] = np.nan_to_num(moved(co=floats(now.co) + accuracy.of("co")))
    return parts | _excess_air_parts(boiler, fuel, now, signals, accuracy, moved)


def _q4_share(boiler: Boiler, fuel: Fuel, accuracy: Accuracy) -> float:
    if accuracy.q4 is not None:
        return accuracy.q4
    if has_ash_analysis(boiler, fuel):
        return _Q4_ANALYSED
    return 100 * GRATE_Q4_DOUBT / GRATE_Q4 if boiler.grate and boiler.q4 is None else _GUESSED


def _casing_part(boiler: Boiler, fuel: Fuel, now: Conditions, losses: Losses, accuracy: Accuracy) -> Floats:
    """Where even the kind of casing is assumed, the band reaches the other kind's loss."""
    if accuracy.q5 is not None or boiler.q5_rated is not None:
        return losses.q5 * (_Q5_SET if accuracy.q5 is None else accuracy.q5) / 100
    guessed = losses.q5 * _GUESSED / 100
    if boiler.casing is not None:
        return guessed
    other = casing_share(with_other_casing(boiler, fuel), fuel, now.load, losses.besides_casing)
    return np.maximum(guessed, np.abs(other - losses.q5))


def _excess_air_parts(
    boiler: Boiler,
    fuel: Fuel,
    now: Conditions,
    signals: Signals,
    accuracy: Accuracy,
    moved: Callable[..., Floats],
) -> dict[str, Floats]:
    """The error of α at the flue comes from the best analyser that is working in each row."""
    per_alpha = moved(leakage=floats(now.leakage) + _ALPHA_STEP) / _ALPHA_STEP
    parts, open_rows = {}, np.ones(per_alpha.shape, bool)
    for name in ("flue_o2", "o2", "ro2"):
        if name == "o2":
            parts["air_leakage"] = np.where(open_rows, per_alpha * accuracy.air_leakage, 0.0)
        if name not in signals:
            continue
        wet = name in boiler.wet_signals
        alpha = now.excess_air if name == "flue_o2" else floats(now.probe_alpha)
        if name == "ro2":
            shifted = alpha_from_ro2(fuel, ro2_reading(fuel, alpha, wet) - accuracy.of(name), wet)
        else:
            shifted = alpha_from_o2(fuel, np.maximum(o2_reading(fuel, alpha, wet), 0) + accuracy.of(name), wet)
        rows = open_rows & ~np.isnan(signals[name])
        parts[name] = np.where(rows, per_alpha * np.abs(shifted - alpha), 0.0)
        open_rows = open_rows & ~rows
    return parts


def _waste_heat_parts(boiler: Boiler, signals: Signals, balance: Balance, accuracy: Accuracy) -> dict[str, Floats]:
    def change(other: Boiler, readings: Signals) -> Floats:
        return np.abs(waste_heat_balance(other, readings).efficiency - balance.efficiency)

    parts = {
        name: change(boiler, {**signals, name: floats(signals[name]) + accuracy.of(name)})
        for name in ("gas_in_temp", "flue_temp")
        if name in signals
    }
    leaky = replace(boiler, air_leakage=boiler.air_leakage + accuracy.air_leakage)
    q5_share = _GUESSED if accuracy.q5 is None else accuracy.q5
    return parts | {"air_leakage": change(leaky, signals), "q5": balance.losses.q5 * q5_share / 100}


def half_width(parts: Mapping[str, Floats]) -> Floats:
    """U = √Σu², in points of efficiency. It holds for errors that are small and independent of each other.

    >>> float(half_width({"q5": floats(3.0), "o2": floats(4.0)}))
    5.0
    """
    return np.sqrt(sum(part**2 for part in parts.values()))


def source_label(name: str) -> Message:
    return ASSUMPTIONS.get(name) or SIGNALS[name].label
