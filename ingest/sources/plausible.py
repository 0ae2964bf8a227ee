"""One present value, judged and worded for `check`."""

import math

from config.channel import Channel
from config.plant import Plant
from config.signals import Signal

_TINY, _HUGE = 1e-6, 1e13  # no instrument reads these; words in the wrong order often do


def signals_by_channel(plant: Plant) -> dict[Channel, Signal]:
    signals = (signal for setup in plant.boilers.values() for signal in setup.signals.values())
    return {channel: signal for signal in signals for channel in signal.channels}


def is_plausible(signal: Signal, value: float) -> bool:
    rules = signal.rules
    if math.isnan(value) or 0 < abs(value) < _TINY or abs(value) > _HUGE or value in rules.dead_values:
        return False
    if rules.counter or rules.above is not None:
        return value >= 0
    return rules.low <= value * rules.scale + rules.offset <= rules.high


def value_line(channel: Channel, signal: Signal | None, value: float | None, why_none: str) -> str:
    name = f"{channel} ({signal.name})" if signal else str(channel)
    if value is None:
        return f"{name}: {why_none}"
    unit = f" {signal.unit.text}" if signal and signal.unit else ""
    return (
        f"{name}: {value:.7g}{unit}{', which is not plausible' if signal and not is_plausible(signal, value) else ''}"
    )
