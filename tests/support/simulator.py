"""The simulator with its truth laid open, and with loads that a test chooses."""

from dataclasses import replace

import numpy as np
import pandas as pd

from config.simulation import Simulation
from ingest.sources.simulator import source
from ingest.sources.simulator.boiler import cycles


class Simulator(source.Simulator):
    """`loads` overrides the usual daily pattern: by boiler, a function from times to % of the rating, 0 if stopped."""

    def __init__(self, plant, loads=None):
        self._settings, self._loads = plant.file.simulation or Simulation(start="1971-01-01"), loads or {}
        super().__init__(plant, self._settings)

    def truth(self, boiler, times, without=()):
        """True signals and results, with the named kinds of event left out."""
        state, balance, running = self._without(without)._run(boiler, np.asarray(times, np.int64))
        price = np.nan if balance.fuel is None or balance.fuel.price is None else balance.fuel.price
        alight = state["running"] if cycles(self._plant.boilers[boiler]) else running
        results = {  # a cycling burner's efficiency is that of full fire
            "load": state["heat_output"] / balance.output.heat * balance.output.load,
            "efficiency": np.where(running, balance.efficiency, np.nan),
            "heat_output_mw": state["heat_output"] / 1000,
            "fuel_input_mw": balance.fuel_input / 1000 * alight,
            "cost_per_h": balance.fuel_flow * 3600 * price * alight,
        }
        return pd.DataFrame({"time": times, **state, **results})

    def _without(self, kinds):
        events = [event for event in self._settings.events if event.kind not in kinds]
        file = self._plant.file.model_copy(update={"simulation": self._settings.model_copy(update={"events": events})})
        return Simulator(replace(self._plant, file=file), self._loads)

    def _load(self, boiler, times, drift):
        if boiler not in self._loads:
            return super()._load(boiler, times, drift)
        return np.broadcast_to(self._loads[boiler](times), times.shape).astype(float)
