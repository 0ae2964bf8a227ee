"""The simulated plant as a source: its true state seen through noisy sensors."""

from collections.abc import Sequence

import numpy as np

from config.channel import Channel
from config.plant import Plant
from config.signals import Signal
from config.simulation import Simulation
from engine import water
from engine.balance.result import Balance
from engine.screening.rules import WEIGHED_AT
from engine.series import HOUR, SECOND, Floats, Millis, Series, Times
from engine.signals import SIGNALS
from ingest.sources.protocol import LiveSource
from ingest.sources.simulator import weather
from ingest.sources.simulator.boiler import Drift, Drivers, State, load_range, true_state
from ingest.sources.simulator.events import Planted

_NOISE_SHARE = 0.15  # a sensor's standard deviation, as a share of its usual accuracy


class Simulator(LiveSource):
    """One reading per step for each tag of a plant with `[simulation]`."""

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
        times = np.arange(self._plant.calendar.ceil(max(start, self._start)), end, self._plant.step, dtype=np.int64)
        found: dict[Channel, Series] = {}
        wanted = set(channels) if len(times) else set()
        for name, setup in self._plant.boilers.items():
            if wanted.isdisjoint(setup.channels):
                continue
            state, _, _ = self._run(name, times)
            for signal in (one for one in setup.signals.values() if one.name in state and not one.rules.counter):
                for channel in wanted.intersection(signal.channels):
                    found[channel] = Series(times, self._sensed(name, signal, channel, times, state))
        return found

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
        raw = self._reading(signal, channel, times, state)
        for event, start, active in Planted(self._plant, boiler).of("frozen", times):
            if event.signal == signal.name and active.any():
                moment = np.array([self._plant.calendar.ceil(start)])
                raw[active] = self._reading(signal, channel, moment, self._run(boiler, moment)[0])[0]
        return raw

    def _reading(self, signal: Signal, channel: Channel, times: Times, state: State) -> Floats:
        kind, true = SIGNALS[signal.name], state[signal.name]
        spread = _NOISE_SHARE * kind.accuracy * (true if kind.scaled else true != 0)
        value = true + spread * weather.noise(self._seed, str(channel), times, self._plant.step)
        if signal.by_volume:
            value = value * 1000 / water.water_density(state[WEIGHED_AT[signal.name]])
        return np.round((value - signal.rules.offset) / signal.rules.scale, 3)
