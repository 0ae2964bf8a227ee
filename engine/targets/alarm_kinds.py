"""The kinds of alarm: what each is called, how grave it is, and what to do about it."""

from typing import Literal, NamedTuple

from engine.messages import Message, msg
from engine.signals import SIGNALS

Level = Literal["warning", "alarm"]


class AlarmKind(NamedTuple):
    label: Message
    level: Level  # "alarm" is for safety, the permit and blindness; "warning" is for money and upkeep
    action: Message


# The names are stored, so they never change.
_KINDS = {
    "efficiency": AlarmKind(
        msg("Efficiency under target"), "warning", msg("See the boiler's losses by cause, and take the dearest first.")
    ),
    "o2_high": AlarmKind(msg("High O2"), "warning", msg("If CO is low, trim the air in small steps and watch CO.")),
    "o2_low": AlarmKind(msg("Low O2"), "alarm", msg("Add air, and check CO and the flame.")),
    "co": AlarmKind(msg("High CO"), "alarm", msg("Do not cut the air. Add some if O2 is low, and check the burners.")),
    "flue_temp": AlarmKind(
        msg("High flue temperature"), "warning", msg("Blow soot or plan a cleaning, and check the bypass dampers.")
    ),
    "dew_point": AlarmKind(
        msg("Under the acid dew point"), "warning", msg("Warm the air or the water, or raise the load.")
    ),
    "nox": AlarmKind(
        msg("NOx over its limit"), "alarm", msg("Check the air and the gas recirculation, or move load elsewhere.")
    ),
    "stale": AlarmKind(msg("Stale data"), "alarm", msg("Check the logger and the link to it.")),
}


def kind_of(name: str) -> AlarmKind:
    """A failed sensor's name is `sensor.SIGNAL`."""
    if name in _KINDS:
        return _KINDS[name]
    label = msg("Failed sensor: {signal}", signal=SIGNALS[name.removeprefix("sensor.")].label)
    return AlarmKind(label, "warning", msg("Have the instrument and its wiring checked."))
