"""The simulated plant as a source: its true state seen through noisy sensors."""

import math
from collections.abc import Sequence

import numpy as np

from config.channel import Channel
from config.meters import SHARED
from config.plant import Plant
from config.signals import Signal
from config.simulation import Simulation
from engine import water
from engine.balance.result import Balance
from engine.cycling.flame import O2_IN_PURGE
from engine.screening.rules import WEIGHED_AT
from engine.series import HOUR, MINUTE, SECOND, Floats, Millis, Series, Times
from engine.signals import SIGNALS
from ingest.sources.protocol import LiveSource
from ingest.sources.simulator import cycling, weather
from ingest.sources.simulator.boiler import Drivers, State, cycles, load_range, true_state
from ingest.sources.simulator.events import Planted
from ingest.sources.simulator.weather import Drift

_NOISE_SHARE = 0.15  # a sensor's standard deviation, as a share of its usual accuracy
_SHARED_EVERY = 15 * MINUTE  # a shared meter is interpolated, since each of its readings takes every boiler's balance


class Simulator(LiveSource):
    """One reading per step for each tag of a plant with `[simulation]`, or a minute for a cycling burner."""

    def __init__(self, plant: Plant, settings: Simulation) -> None:
        self._plant, self._seed = plant, settings.seed
        self._start = plant.calendar.ceil(plant.calendar.parse(settings.start))
        offset = plant.calendar.local(self._start).utcoffset()
        self._utc_offset = int(offset.total_seconds()) * SECOND if offset else 0

    def describe(self) -> str:
        return "simulator"

    def next_reading(self, channels: Sequence[Channel], start: Millis) -> Millis | None:
        return self._plant.calendar.ceil(max(start, self._start))

    def read(self, channels: Sequence[Channel], start: Millis, end: Millis) -> dict[Channel, Series]:
        found: dict[Channel, Series] = {}
        wanted = set(channels)
        for name, setup in self._plant.boilers.items():
            if wanted.isdisjoint(setup.channels) or not len(times := self._times(name, start, end)):
                continue
            state = self.state(name, times)
            for signal in (one for one in setup.signals.values() if one.name in state and not one.rules.counter):
                for channel in wanted.intersection(signal.channels):
                    found[channel] = Series(times, self._sensed(name, signal, channel, times, state))
                    wanted.remove(channel)  # a shared meter is a signal of each boiler that it serves
        return found

    def state(self, boiler: str, times: Times) -> State:
        """What faultless instruments would read, in engine units."""
        meters = self._plant.boilers[boiler].table.shared_meters
        return self._run(boiler, times)[0] | {signal: self._shared(signal, boiler, times) for signal in meters}

    def _every(self, boiler: str) -> Millis:
        step = self._plant.step
        return math.gcd(step, cycling.READ_EVERY) if cycles(self._plant.boilers[boiler]) else step

    def _times(self, boiler: str, start: Millis, end: Millis) -> Times:
        start = max(start, self._start)
        times = np.arange(self._plant.calendar.floor(start), end, self._every(boiler), dtype=np.int64)
        return times[times >= start]

    def _shared(self, signal: str, boiler: str, times: Times) -> Floats:
        boilers, own = self._plant.boilers, signal.removeprefix(SHARED)
        meter = boilers[boiler].table.shared_meters[signal]
        grid = np.arange(times.min() // _SHARED_EVERY, times.max() // _SHARED_EVERY + 2) * _SHARED_EVERY
        states = (
            self._run(name, grid)[0] for name in boilers if boilers[name].table.shared_meters.get(signal) == meter
        )
        return np.interp(times, grid, sum(state.get(f"mean_{own}", state[own]) for state in states))

    def _run(self, boiler: str, times: Times) -> tuple[State, Balance, Floats]:
        def drift(name: str, period: Millis) -> Floats:
            return weather.wander(self._seed, f"{boiler} {name}", times, period)

        load, air_swing = self._load(boiler, times, drift), weather.air_swing(self._seed, times, self._utc_offset)
        drivers = Drivers(times, load, air_swing, drift)
        return true_state(self._plant.boilers[boiler], drivers, Planted(self._plant, boiler))

    def _load(self, boiler: str, times: Times, drift: Drift) -> Floats:
        setup = self._plant.boilers[boiler]
        if setup.fuel is None:
            return 75 + 10 * drift("load", 8 * HOUR)
        least, most = load_range(setup)
        share = weather.demand(self._seed, times, self._utc_offset) + 0.03 * drift("load", 3 * HOUR)
        return least + (most - least) * np.clip(share, 0.02, 0.98)

    def _sensed(self, boiler: str, signal: Signal, channel: Channel, times: Times, state: State) -> Floats:
        raw = self._reading(boiler, signal, channel, times, state)
        for event, start, active in Planted(self._plant, boiler).of("frozen", times):
            if event.signal == signal.name and active.any():
                moment = np.array([self._plant.calendar.ceil(start)])
                raw[active] = self._reading(boiler, signal, channel, moment, self.state(boiler, moment))[0]
        return raw

    def _reading(self, boiler: str, signal: Signal, channel: Channel, times: Times, state: State) -> Floats:
        own = signal.name.removeprefix(SHARED)
        kind, true = SIGNALS[own], state[signal.name]
        if own == "o2":
            true = np.minimum(true + Planted(self._plant, boiler).grown("probe_drift", times), O2_IN_PURGE)
        spread = _NOISE_SHARE * kind.accuracy * (true if kind.scaled else true != 0)
        value = true + spread * weather.noise(self._seed, str(channel), times, self._every(boiler))
        if signal.by_volume:
            value = value * 1000 / water.water_density(state[WEIGHED_AT[own]])
        return np.round((value - signal.rules.offset) / signal.rules.scale, 3)
