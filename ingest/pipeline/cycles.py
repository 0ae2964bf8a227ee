"""A cycling burner's readings, screened with the knowledge that air and sudden jumps belong in them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from config.boilers import BoilerSetup
from config.channel import Channel
from config.plant import Segment
from config.signals import Signal
from engine.balance.boiler import rated_value
from engine.cycling import firing, flame
from engine.cycling.flame import Fire
from engine.cycling.pooled import water_temp
from engine.screening.clean import Screened
from engine.screening.flags import Flag, Flagged, is_good
from engine.screening.readings import flag_readings
from engine.screening.steps import Grid, by_step
from engine.series import Floats, Mask, Millis, Series, Times
from engine.signals import ANALYSERS
from ingest.sources.protocol import Source

_OXYGEN = ("o2", "flue_o2")
_FIRING_RATE_OFF = 1.0  # %
_NOISE = 0.02  # of a mean of the run signal
_MIXED_O2, _NO_FLAME_O2 = 7.0, 18.0  # %


class Remembering:
    """A source that keeps what it last gave for each channel, so that the raw readings need no second request."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._raw: dict[Channel, list[Series]] = {}

    def read(self, channels: Sequence[Channel], start: Millis, end: Millis) -> dict[Channel, Series]:
        found = self._source.read(channels, start, end)
        for channel, series in found.items():
            self._raw.setdefault(channel, []).append(series)
        return found

    def next_reading(self, channels: Sequence[Channel], start: Millis) -> Millis | None:
        return self._source.next_reading(channels, start)

    def flagged(self, signal: Signal) -> Flagged:
        """The first sensor's readings in engine units. `signal` is a lenient one, to which air is no fault."""
        raw = Series.merged(self._raw.get(signal.channels[0], []) if signal.channels else [])
        return flag_readings(raw, signal.rules)

    def sound(self, signal: Signal) -> Series:
        """Those without dead codes and impossible values."""
        times, values, flags = self.flagged(signal)
        return Series(times[good := is_good(flags)], values[good])


def can_cycle(setup: BoilerSetup) -> bool:
    return setup.fuel is not None and setup.edition > 1 and setup.model.control != "modulating"


def _logged(setup: BoilerSetup, name: str) -> bool:
    return name in setup.signals and bool(setup.signals[name].channels) and not setup.table.signals[name].spot


def _is_mean(running: Floats) -> Mask:
    return (running >= _NOISE) & (running <= 1 - _NOISE)


def run_means(setup: BoilerSetup, source: Remembering, screened: Screened, grid: Grid) -> Mask | None:
    """Steps whose run signal lies between 0 and 1, which its threshold has made a plain "off" or "on".

    An "on" is doubted only where cycles are sought in means, since elsewhere it may be a small current or pressure.
    """
    if setup.edition == 1 or not _logged(setup, "running"):
        return None
    signal = _lenient_signal(setup.signals["running"])
    if not _is_mean((readings := source.flagged(signal)).values).any():
        return None
    state = screened.signals["running"].values
    doubted = (state == 0) | ((state == 1) & can_cycle(setup) & (grid.step >= flame.LONG_STEP))
    return doubted & _is_mean(by_step(readings, grid, signal.rules).values)


def may_be_cycling(setup: BoilerSetup, source: Remembering, screened: Screened, grid: Grid) -> bool:
    """A quick look at the readings in hand, which spares most boilers the search for cycles."""
    if not can_cycle(setup):
        return False
    declared = setup.model.control is not None
    for name in (name for name in ("running", "firing_rate", "o2") if _logged(setup, name)):
        signal = _lenient_signal(setup.signals[name])
        if len(_changes(name, source.sound(signal), grid.step, declared)):
            if declared:
                return True
            source.read(signal.channels, grid.start - flame.MEMORY, grid.start)
            if flame.often_enough(_changes(name, source.sound(signal), grid.step, declared)):
                return True
    if not _by_fuel_meter(setup) or (grid.step >= flame.LONG_STEP and not declared):
        return False
    fed = screened.signals["fuel_flow"].values / rated_value("fuel_flow", setup.model, setup.fuel)
    return bool((fed < (1 if declared else flame.FUEL_ON)).any() and (fed > 0).any())


def _changes(name: str, readings: Series, step: Millis, declared: bool) -> Times:
    """When the flame came or went, or a mean may hide that it did."""
    times, values = readings
    if name == "running":
        out, mixed = values < _NOISE, _is_mean(values)
    elif name == "firing_rate":
        out = values <= _FIRING_RATE_OFF
        mixed = ~out & declared
    else:
        out = values >= flame.FLAME_O2
        mixed = (values > (_MIXED_O2 if declared else flame.FLAME_O2)) & (values <= flame.AIR_O2)
    changed = np.concatenate((out[:1], out[:-1])) != out
    return times[changed | mixed if step >= flame.LONG_STEP else changed]


def _by_fuel_meter(setup: BoilerSetup) -> bool:
    return _logged(setup, "fuel_flow") and not (_logged(setup, "o2") and "flue_temp" in setup.signals)


@lru_cache(maxsize=4096)  # every round of jobs asks for it
def _lenient_signal(signal: Signal) -> Signal:
    rules = replace(signal.rules, spike=None, air_above=None)
    if signal.name == "running" and 0 <= (rules.above or 0) < 1:
        rules = replace(rules, above=None)  # a logger's mean of it is the share of firing
    if signal.name in ANALYSERS:
        dead = rules.dead_values if signal.name in _OXYGEN else tuple(code for code in rules.dead_values if code)
        rules = replace(rules, dead_values=dead, low=rules.low if signal.name in _OXYGEN else -10.0, hold=0)
    return replace(signal, rules=rules)


def lenient(stretch: Segment) -> Segment:
    signals = {name: _lenient_signal(signal) for name, signal in stretch.setup.signals.items()}
    return stretch._replace(setup=replace(stretch.setup, signals=signals))


def fire_of(setup: BoilerSetup, source: Remembering, screened: Screened, grid: Grid) -> Fire | None:
    """By the best signal that shows cycling, since a run signal may only say that the thermostat is in charge."""
    found = None
    for other in _witnesses(setup, source, screened, grid):
        if found is None:
            found = other if other.cycling.any() else None
        elif (adds := other.cycling & ~found.cycling).any():
            found = Fire(*(np.where(adds, *pair) for pair in zip(other, found, strict=True)))
    return found


def _witnesses(setup: BoilerSetup, source: Remembering, screened: Screened, grid: Grid) -> Iterator[Fire]:
    step, control = grid.step, setup.model.control
    values = {
        name: np.where(screened.present & (one.flags != Flag.SPREAD), one.values, np.nan)
        for name, one in screened.signals.items()
    }

    def followed(share: Floats, starts: Floats | None = None, believed: Mask | None = None) -> Fire:
        return flame.follow(share, grid.times, step, control is not None, starts, believed)

    if _logged(setup, "running"):
        mean, raw = values["running"], source.sound(_lenient_signal(setup.signals["running"]))
        share = np.select([mean < _NOISE, mean > 1 - _NOISE], [0.0, 1.0], mean)
        yield followed(share, np.fmax(_rises(raw, grid), followed(share).starts * ~_holds_several(raw, grid)))
    if _logged(setup, "firing_rate"):
        rate = values["firing_rate"]
        if control == "on_off" and step >= flame.LONG_STEP:
            yield followed(flame.share_from_fuel(rate / 100, step, on_off=True))
        elif step < flame.LONG_STEP or not _logged(setup, "o2"):
            yield followed(np.where(np.isnan(rate), np.nan, rate > _FIRING_RATE_OFF))
    if _logged(setup, "o2") and "flue_temp" in values:
        share = flame.share_from_o2(values["o2"], _rate(setup, values, grid.count), step)
        yield followed(share, believed=flame.flue_confirms(share, values["o2"], values["flue_temp"], step))
    elif _logged(setup, "fuel_flow"):
        yield followed(flame.share_from_fuel(_rate(setup, values, grid.count), step, control == "on_off"))


def _rises(running: Series, grid: Grid) -> Floats:
    """Starts in each step, where the readings are a switch's and not means."""
    on = running.values > 1 - _NOISE
    rose = on[1:] & (running.values[:-1] < _NOISE) & (np.diff(running.times) <= flame.LONGEST_PAUSE)
    times = running.times[1:][rose]
    return np.bincount(grid.index(times[grid.inside(times)]), minlength=grid.count).astype(float)


def _holds_several(running: Series, grid: Grid) -> Mask:
    """Steps whose starts were all seen, as they hold a switch's readings and no means."""
    inside = grid.inside(running.times)
    values, index = running.values[inside], grid.index(running.times[inside])
    means = np.bincount(index, _is_mean(values), grid.count)
    return (np.bincount(index, minlength=grid.count) > 1) & (means == 0)


def _rate(setup: BoilerSetup, values: Mapping[str, Floats], count: int) -> Floats:
    """The share of the rated fuel, or failing that of the rated output."""
    for name in ("fuel_flow", "heat_output", "steam_flow"):
        if name in setup.signals:
            return values[name] / rated_value(name, setup.model, setup.fuel)
    return np.full(count, np.nan)


def as_when_firing(setup: BoilerSetup, screened: Screened, fire: Fire, step: Millis) -> tuple[Screened, Screened]:
    """The signals to balance, with the flue gas of settled firing, and those to show, which keep settled readings."""
    values = {name: one.values for name, one in screened.signals.items()}
    count, pause = len(fire.share), fire.share == 0
    weight = firing.weights(fire, step, _rate(setup, values, count))
    share = fire.share if step >= flame.LONG_STEP else np.ceil(fire.share)
    settled = (fire.share == 1) & (firing.weights(fire, step) == 1)
    if _logged(setup, "o2"):
        weight = np.where((share == 1) & (values["o2"] > _NO_FLAME_O2), 0.0, weight)
    to_balance, to_show = dict(screened.signals), dict(screened.signals)
    for name in (name for name in (*ANALYSERS, "flue_temp") if _logged(setup, name)):
        one = screened.signals[name]
        if name == "flue_temp":
            fired = firing.temp_while_firing(one.values, share, weight, step, water_temp(setup.model, values, count))
        else:
            fired = firing.while_firing(one.values, share, weight, step, flame.O2_IN_PURGE if name in _OXYGEN else 0.0)
        flags = np.where(pause & (one.flags == Flag.FROZEN), np.uint8(Flag.GOOD), one.flags)
        if name in _OXYGEN:  # air all through the burns is the analyser's fault
            never = ~(fired <= _NO_FLAME_O2) & (flame.trailing(fire.share, flame.POOL // step) * step > flame.LONG_STEP)
            flags = np.where(never & ~np.isnan(one.values), np.uint8(Flag.CALIBRATING), flags)
        fired = np.where(flags == Flag.GOOD, fired, np.nan)
        to_balance[name] = replace(one, values=fired, flags=flags)
        to_show[name] = replace(one, values=np.where(settled, one.values, fired), flags=flags)
    if _logged(setup, "fuel_flow") and setup.signals["fuel_flow"].rules.counter:
        # A counter that stands in a pause is awaiting no count, and its last rate is no stand-in.
        one = screened.signals["fuel_flow"]
        stands = pause & one.held & (one.flags == Flag.NO_READING)
        at_rest = replace(
            one, values=np.where(stands, 0.0, one.values), flags=one.flags * ~stands, held=one.held & ~stands
        )
        to_balance["fuel_flow"] = to_show["fuel_flow"] = at_rest
    return replace(screened, signals=to_balance), replace(screened, signals=to_show)
