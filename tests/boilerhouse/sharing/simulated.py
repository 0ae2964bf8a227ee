"""The demo's steam header in the simulator, with an operator who can be told to move load."""

import numpy as np

from boilerhouse.sharing.advice_log import last_decision
from boilerhouse.sharing.job import advise
from config.demo import write_demo
from config.load import load_plant
from engine.series import MINUTE
from ingest.store import Store
from tests.support.plants import NOW, catch_up
from tests.support.simulator import Simulator

FIRED = ("B1", "B2", "B3")
LEAST_SHARE = 0.4  # of each boiler's rating


class Shift:
    """The demand follows the simulator's daily pattern, whatever the operator does."""

    def __init__(self, folder, days, objective="cost", fouling=1):
        path = write_demo(folder, NOW, days, step="5 min")
        text = path.read_text(encoding="utf-8").replace('"cost"', f'"{objective}"')
        lines = text.replace("size = 1.0 }", f"size = {fouling} }}").splitlines()
        path.write_text("\n".join(line for line in lines if 'kind = "stop"' not in line), encoding="utf-8")
        self.plant = load_plant(path)
        self.store, self.undisturbed = Store.open(self.plant), Simulator(self.plant)
        self.ratings = np.array([[self.plant.boilers[name].rated_heat / 1000] for name in FIRED])
        self.followed = []
        loads = {name: lambda times, k=k: self._loads(times)[k] for k, name in enumerate(FIRED)}
        self.simulator = Simulator(self.plant, loads)

    def _loads(self, times):
        """After a move, the running boilers take later changes of demand as far as each has room."""
        heat = np.array([self.undisturbed.truth(name, times)["load"] for name in FIRED]) / 100 * self.ratings
        demand = heat.sum(axis=0)
        for since, advised in self.followed:
            change = demand - advised.sum()
            room = np.where(change > 0, self.ratings - advised, advised - LEAST_SHARE * self.ratings)
            room = (room.clip(0) + 0.01) * (advised > 0)
            heat = np.where(times >= since, advised + change * room / room.sum(axis=0), heat)
        return 100 * heat / self.ratings

    def run_until(self, now):
        catch_up(self.plant, self.store, self.simulator, now)

    def advice_at(self, now):
        advise(self.plant, self.store, now)
        return last_decision(self.store, "steam").advice

    def follow(self, advice, now):
        """Returns the true fuel in MW, and money an hour, saved over the next ten minutes."""
        before = self._burnt(now)
        self.followed.append((now, np.array([[advice.advised_mw[name]] for name in FIRED])))
        return before - self._burnt(now)

    def _burnt(self, now):
        times = np.arange(now, now + 10 * MINUTE, MINUTE)
        return sum(
            self.simulator.truth(name, times)[["fuel_input_mw", "cost_per_h"]].mean().to_numpy() for name in FIRED
        )
