"""A test bench: one steam boiler on minute steps, with readings held in memory."""

import numpy as np
import pandas as pd

from engine.series import MINUTE, Series
from ingest.columns import stack
from ingest.pipeline.windows import windows
from tests.support.plants import NOW, STEAM_TOML, plant_of
from tests.support.simulator import Simulator

START = NOW - 3 * 24 * 60 * MINUTE
MINUTES_TOML = STEAM_TOML.replace('"1 h"', '"1 min"').replace(
    "blowdown = 2",
    'blowdown = 2\nrated = { steam_pressure = "3.9 MPa", gauge = false, steam_temp = "440 degC" }',
)
RO2 = 'ro2 = { tag = "B1_CO2", unit = "%" }\n'


class Memory:
    """A source whose readings a test can spoil: `by_tag` maps each tag to a pandas Series indexed by time."""

    def __init__(self, plant, minutes=1440, loads=None):
        found = Simulator(plant, loads).read(plant.channels, START, START + minutes * MINUTE)
        self.by_tag = {channel.tag: pd.Series(series.values, series.times) for channel, series in found.items()}

    def put(self, tag, minute, *values):
        for offset, value in enumerate(values):
            self.by_tag[tag].loc[START + round((minute + offset) * MINUTE)] = value
        self.by_tag[tag] = self.by_tag[tag].sort_index()

    def drop(self, tag, minute, count):
        self.by_tag[tag] = self.by_tag[tag].drop(START + np.arange(minute, minute + count) * MINUTE)

    def read(self, channels, start, end):
        known = ((channel, self.by_tag[channel.tag]) for channel in channels if channel.tag in self.by_tag)
        return {c: Series(s.index.to_numpy(np.int64), s.to_numpy(float)).between(start, end) for c, s in known}

    def next_reading(self, channels, start):
        return min((int(s.times[0]) for s in self.read(channels, start, 2**60).values() if len(s.times)), default=None)


def bench(folder, text=MINUTES_TOML, **options):
    plant = plant_of(text, folder)
    return plant, Memory(plant, **options)


def results_of(plant, source, boiler="B1"):
    """Indexed by the minute since START."""
    frame = pd.DataFrame(stack(w.results for w in windows(plant, boiler, source, START, NOW)))
    return frame.set_index((frame["time"] - START) // MINUTE)
