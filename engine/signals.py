"""Every signal a boiler can have: its engine unit, and how a healthy sensor of its kind behaves."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from engine.messages import Message, msg
from engine.series import HOUR, MINUTE, Floats, Millis

# Arrays in engine units. A signal that is not set up is absent; a bad or missing reading is NaN.
Signals = Mapping[str, Floats]


@dataclass(frozen=True)
class SignalKind:
    """Limits and accuracy are in the engine unit, or for a `scaled` signal in shares of its rated value."""

    label: Message
    unit: str
    low: float
    high: float
    spike: float | None  # the least lone jump that is not believed
    accuracy: float  # 95 % half-width; for a scaled signal, a share of the reading
    twin_gap: float  # how far redundant sensors may differ
    frozen_after: Millis | None = 2 * HOUR
    regulated: bool = False  # it may sit still on a round figure and be healthy
    hold: Millis = 10 * MINUTE
    zero_is_dead: bool = False
    scaled: bool = False
    spike_share: float = 0.0  # of the level around a jump, where that is more than `spike`


# A signal under control can rest on one count of its converter for hours.
_STEADY_FOR = 3 * HOUR + 30 * MINUTE


def _o2(label: Message) -> SignalKind:
    return SignalKind(label, "%", 0.15, 22, 2.0, 0.3, 2.0, frozen_after=HOUR, zero_is_dead=True)


def _trace_gas(label: Message) -> SignalKind:
    """Unburnt gas comes in true bursts and rests at zero, so it has no spikes."""
    return SignalKind(label, "ppm", -10, 50_000, None, 20, 500, _STEADY_FOR, regulated=True)


def _gas_temp(label: Message, high: float, spike: float = 30, accuracy: float = 5) -> SignalKind:
    return SignalKind(label, "degC", 15, high, spike, accuracy, 2 * spike, zero_is_dead=True)


def _steady_temp(label: Message, low: float, high: float, spike: float = 20) -> SignalKind:
    return SignalKind(
        label, "degC", low, high, spike, 2, spike, _STEADY_FOR, regulated=True, hold=HOUR, zero_is_dead=low > 0
    )


def _water_temp(label: Message) -> SignalKind:
    """A hot-water boiler's output is the small difference of two of these, so they are held only briefly."""
    return replace(_steady_temp(label, 1, 250, 15), accuracy=0.5, hold=10 * MINUTE)


def _pressure(label: Message) -> SignalKind:
    steady = SignalKind(label, "MPa", 0.05, 40, 0.3, 0.02, 0.5, _STEADY_FOR, regulated=True, hold=HOUR)
    return replace(steady, zero_is_dead=True, spike_share=0.2)


def _flow(label: Message, unit: str = "kg/s", high: float = 1.5) -> SignalKind:
    return SignalKind(label, unit, -0.03, high, 0.25, 0.02, 0.1, scaled=True)


def _side_flow(label: Message, unit: str = "kg/s") -> SignalKind:
    """Valves and motors switch these at will, so neither a jump nor a standstill is a fault."""
    return replace(_flow(label, unit), spike=None, frozen_after=None)


SIGNALS: dict[str, SignalKind] = {
    "o2": _o2(msg("O2")),
    "flue_o2": _o2(msg("O2 at the flue thermometer")),
    "ro2": SignalKind(msg("RO2"), "%", 0, 30, 1.5, 0.3, 1.5, frozen_after=HOUR, zero_is_dead=True),
    "co": _trace_gas(msg("CO")),
    "h2": _trace_gas(msg("H2")),
    "ch4": _trace_gas(msg("CH4")),
    "nox": SignalKind(msg("NOx, measured"), "mg/Nm3", 0, 4000, 100, 10, 100, zero_is_dead=True),
    "flue_temp": _gas_temp(msg("Flue temperature"), 600, spike=20, accuracy=3),
    "air_temp": _steady_temp(msg("Cold air temperature"), -60, 70, 15),
    "preheated_air_temp": _steady_temp(msg("Preheated air temperature"), -60, 300),
    "hot_air_temp": _steady_temp(msg("Hot air temperature"), 1, 600, 40),
    "steam_flow": _flow(msg("Steam flow")),
    "steam_pressure": _pressure(msg("Steam pressure")),
    "steam_temp": _steady_temp(msg("Steam temperature"), 60, 700, 40),
    "drum_pressure": _pressure(msg("Drum pressure")),
    "feedwater_flow": replace(_flow(msg("Feedwater flow"), high=2), spike=None),
    "feedwater_temp": _steady_temp(msg("Feedwater temperature"), 1, 350),
    "feedwater_pressure": _pressure(msg("Feedwater pressure")),
    "blowdown_flow": _side_flow(msg("Blowdown flow")),
    "saturated_steam_flow": _side_flow(msg("Saturated steam flow")),
    "own_steam_flow": _side_flow(msg("Steam for own needs")),
    "reheat_flow": _flow(msg("Reheat steam flow")),
    "reheat_in_pressure": _pressure(msg("Reheater inlet pressure")),
    "reheat_in_temp": _steady_temp(msg("Reheater inlet temperature"), 60, 700, 40),
    "reheat_out_pressure": _pressure(msg("Reheater outlet pressure")),
    "reheat_out_temp": _steady_temp(msg("Reheater outlet temperature"), 60, 700, 40),
    "spray_flow": _side_flow(msg("Reheat spray flow")),
    "spray_temp": _steady_temp(msg("Reheat spray temperature"), 1, 350),
    # Scaled to a rise of 20 K at rated output, which designs miss by a wide margin either way.
    "water_flow": replace(_flow(msg("Water flow"), high=6), frozen_after=_STEADY_FOR, regulated=True),
    "water_in_temp": _water_temp(msg("Inlet water temperature")),
    "water_out_temp": _water_temp(msg("Outlet water temperature")),
    "water_pressure": _pressure(msg("Water pressure")),
    "heat_output": _flow(msg("Heat meter"), "kW", high=1.3),
    "fuel_flow": _flow(msg("Fuel flow"), "fuel/s", high=2),  # kg/s, or Nm3/s for a gas
    "fuel_temp": _steady_temp(msg("Fuel temperature"), -50, 250),
    "aux_power": _side_flow(msg("Auxiliary electricity"), "kW"),
    "recirculation": SignalKind(msg("Gas recirculation"), "%", 0, 60, None, 2, 5, frozen_after=None, hold=HOUR),
    "gas_flow": _flow(msg("Waste gas flow"), "Nm3/s", high=10),  # scaled to gas cooling by 400 K
    "gas_in_temp": _gas_temp(msg("Gas inlet temperature"), 1600, spike=150, accuracy=10),
    "furnace_exit_temp": _gas_temp(msg("Furnace exit temperature"), 1800, spike=150, accuracy=30),
    "superheater_gas_in_temp": _gas_temp(msg("Gas before the superheater"), 1500, spike=100),
    "superheater_gas_out_temp": _gas_temp(msg("Gas after the superheater"), 1300, spike=100),
    "economiser_gas_in_temp": _gas_temp(msg("Gas before the economiser"), 900, spike=60),
    "economiser_gas_out_temp": _gas_temp(msg("Gas after the economiser"), 700),
    "economiser_water_out_temp": _steady_temp(msg("Water after the economiser"), 1, 370),
    "air_heater_gas_in_temp": _gas_temp(msg("Gas before the air heater"), 700),
    "air_heater_gas_out_temp": _gas_temp(msg("Gas after the air heater"), 600),
    "air_humidity": SignalKind(msg("Air humidity"), "%", 0, 105, None, 5, 15, frozen_after=None, hold=HOUR),
    "firing_rate": SignalKind(msg("Firing rate"), "%", -3, 110, None, 5, 10, frozen_after=None),
    "shared_fuel_flow": _side_flow(msg("Shared fuel meter"), "fuel/s"),
    "shared_heat_output": _side_flow(msg("Shared heat meter"), "kW"),
    "shared_steam_flow": _side_flow(msg("Shared steam meter")),
    "shared_feedwater_flow": _side_flow(msg("Shared feedwater meter")),
    "running": SignalKind(msg("Running signal"), "", -1e30, 1e30, None, 0, 1, frozen_after=None),
}
ANALYSERS = ("o2", "flue_o2", "ro2", "co", "h2", "ch4", "nox")
