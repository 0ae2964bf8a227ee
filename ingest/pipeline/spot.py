"""Readings from a portable analyser, carried on to later steps and other loads along the regime map."""

import numpy as np

from config.boilers import BoilerSetup
from config.plant import Plant
from engine.balance.inputs import Inputs
from engine.balance.output import heat_output
from engine.balance.result import LEAST_LOAD
from engine.screening.flags import Flag
from engine.screening.readings import flag_readings
from engine.series import DAY, Floats, Series, Times
from engine.signals import SIGNALS
from ingest.pipeline.screening import lead_in, screened_over, stretches_around
from ingest.sources.protocol import Source

TEST_HOLDS = 95 * DAY  # a quarterly test, give or take
_ALONG_THE_MAP, _WITH_NO_MAP = 4.0, 7.0  # times an instrument's usual error; our own choice


def spot_signals(setup: BoilerSetup) -> list[str]:
    return [name for name, signal in setup.signals.items() if signal.channels and setup.table.signals[name].spot]


def load_from(setup: BoilerSetup, signals: dict[str, Floats]) -> Floats:
    return heat_output(setup.model, Inputs(signals)).load


def _map_of(setup: BoilerSetup, name: str) -> list[tuple[float, float]]:
    points = [(point.load, getattr(point, name)) for point in setup.regime] if name in ("o2", "flue_temp") else []
    return [(load, value) for load, value in points if value is not None and np.isfinite(value)]


def _on_the_map(setup: BoilerSetup, name: str, load: Floats) -> Floats:
    """Beyond the map its end holds. With no map it is 0, so that the test itself is carried."""
    points = _map_of(setup, name)
    return np.interp(load, [x for x, _ in points], [y for _, y in points]) if points else 0 * load


def carried_accuracy(setup: BoilerSetup, name: str) -> float:
    """A burner drifts between tests by more than the analyser errs."""
    drift = SIGNALS[name].accuracy * (_ALONG_THE_MAP if _map_of(setup, name) else _WITH_NO_MAP)
    return float(np.hypot(setup.signals[name].accuracy, drift))


def carried(
    plant: Plant, setup: BoilerSetup, source: Source, name: str, times: Times, load: Floats, at_full_fire: bool
) -> Floats:
    """The map at each load, plus the last test's distance from it. The readings of one UTC day make one test.

    A cycling burner is taken to be tested at full fire, whatever its mean load.
    """
    signal = setup.signals[name]
    raw = source.read(
        signal.channels, (int(times[0]) - TEST_HOLDS) // DAY * DAY, plant.calendar.ceil(int(times[-1]) + 1)
    )
    flagged = flag_readings(Series.merged(raw.values()), signal.rules)
    good = Series(flagged.times[flagged.flags == Flag.GOOD], flagged.values[flagged.flags == Flag.GOOD])
    tests = []
    for day in np.unique(good.times // DAY * DAY)[::-1].tolist():
        at, values = good.between(day, day + DAY)
        steps = np.array([plant.calendar.floor(time) for time in at.tolist()])
        tested_at = np.full(len(steps), 100.0) if at_full_fire else _load_at(plant, setup.name, source, steps)
        distance = values - _on_the_map(setup, name, tested_at)
        if (known := ~np.isnan(distance)).any():
            tests.append(Series(steps[known], np.cumsum(distance[known]) / np.arange(1, known.sum() + 1)))
            if steps[known][0] <= times[0]:
                break
    if not tests:
        return np.full(len(times), np.nan)
    made, distances = (np.concatenate(part) for part in zip(*tests[::-1], strict=True))
    last = np.searchsorted(made, times, "right") - 1
    holds = (last >= 0) & (times - made[last] <= TEST_HOLDS)
    return np.where(holds, np.maximum(distances[last] + _on_the_map(setup, name, load), SIGNALS[name].low), np.nan)


def _load_at(plant: Plant, boiler: str, source: Source, steps: Times) -> Floats:
    """NaN where it is unknown, or the boiler was not firing."""
    setup, end = plant.boiler(boiler, int(steps[0])), plant.calendar.ceil(int(steps[-1]) + 1)
    grid = plant.calendar.grid(int(steps[0]) - lead_in(setup, plant.step), end)
    read = screened_over(stretches_around(plant, boiler, [setup], grid), source, grid, end)
    if read is None:
        return np.full(len(steps), np.nan)
    load = load_from(setup, {name: one.values[grid.index(steps)] for name, one in read[0].signals.items()})
    return np.where(load >= LEAST_LOAD, load, np.nan)
