"""Each meter's count by quarters of an hour, on one axis of time for the whole house."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from config.boilers import BoilerSetup
from config.meters import SHARED
from config.plant import Plant
from engine.balance.boiler import rated_value
from engine.balance.inputs import Inputs
from engine.balance.output import heat_output
from engine.balance.uncertainty import FUEL_ACCURACY
from engine.constants import TPH_PER_KG_S
from engine.meters.house import long_runs
from engine.series import HOUR, Floats, Mask, Millis, Times
from engine.sums import METERS
from ingest.columns import Columns, floats_of, take

_HOURS = ("hours_ok", "hours_estimated", "hours_no_data", "hours_off")
_TOTALS = (
    "hours_cycling",
    *(*_HOURS, "hours_starting", "hours_heat_known", "hours_off_doubted", "heat_output_mwh", "heat_covered_mwh"),
    *("steam_t", "fuel_covered_mwh", "fuel_by_meters_mwh", "uncertainty_mwh"),
)
_SIDE_FLOWS = ("blowdown_flow", "saturated_steam_flow", "own_steam_flow")
_WATER_SIDE = (
    *("water_flow", "water_in_temp", "water_out_temp", "water_pressure", "steam_flow", "steam_pressure"),
    *("steam_temp", "drum_pressure", "feedwater_temp", "feedwater_pressure", *_SIDE_FLOWS),
)
COLUMNS = tuple(
    dict.fromkeys(
        (*_TOTALS, *_WATER_SIDE, *METERS, *(f"{sum}.{name}" for sum in ("counted", "hours_counted") for name in METERS))
    )
)
ALL = 0.999  # of a quarter; short of 1 for rounding alone
LEAST_LOAD = 0.1  # of the rating; above it the fuel must follow the output
_DRIFT_AT_REST = 0.05  # of the rating; an output meter may show this much with no flow
_STUCK_QUARTERS = 8
_AT_ONCE = 8192  # quarters, so that years of them need no more memory than what is kept


class Meter(NamedTuple):
    owner: str  # a boiler, or a shared meter's own name
    signal: str
    shared: bool = False


@dataclass
class Count:
    amount: Floats  # MWh of fuel or heat, or t
    share: Floats  # of each quarter's stored time, that it has a reading for
    accuracy: Floats  # 95 % half-width, as a share
    interval: Floats  # hours between its readings
    serves: dict[str, Mask] = field(default_factory=dict)  # which boilers, and when

    @property
    def whole(self) -> Mask:
        return self.share >= ALL


class Counts:
    """`of[boiler][name]` is 0 wherever the boiler has no sums. `at[boiler]` is where its own rows lie."""

    def __init__(self, plant: Plant, sums: Mapping[str, Columns]) -> None:
        self.times: Times = np.unique(np.concatenate([np.empty(0, np.int64), *(one["time"] for one in sums.values())]))
        self.at = {name: self.times.searchsorted(one["time"]) for name, one in sums.items()}
        self.of: dict[str, Columns] = {name: defaultdict(self._zeros) for name in sums}
        self.meters: dict[Meter, Count] = {}
        self.segments = {}
        self._served: dict[tuple[int, str], Floats] = {}
        for name, own in sums.items():
            times = own["time"]
            span = (plant.calendar.floor(int(times[0])), int(times[-1]) + 1) if len(times) else None
            self.segments[name] = plant.segments(name, *span) if span else []
            for first, after, setup in self.segments[name]:
                start, stop = times.searchsorted([first, after]).tolist()
                for rows in (slice(row, min(row + _AT_ONCE, stop)) for row in range(start, stop, _AT_ONCE)):
                    self._add(setup, floats_of(take(own, rows), COLUMNS), self.at[name][rows])
        for meter, count in self.meters.items():
            if meter.signal == "fuel_flow":  # a counter that stands still under load has stopped counting
                loaded = self.served(count, "heat_output_mwh") > LEAST_LOAD * self.served(count, "capacity_mwh")
                count.share[long_runs(loaded & (count.amount == 0), _STUCK_QUARTERS)] = 0

    def rows(self, start: Millis, end: Millis) -> slice:
        return slice(*self.times.searchsorted([start, end]))

    def served(self, count: Count, name: str) -> Floats:
        """The sum over the boilers that one of `meters` serves. It is kept, since each day's verdict asks for it."""
        if (key := (id(count), name)) not in self._served:
            parts = (self.of[boiler][name] * when for boiler, when in count.serves.items())
            self._served[key] = sum(parts, self._zeros())
        return self._served[key]

    def all_served(self, count: Count, name: str) -> Mask:
        return np.asarray(
            np.all([(self.of[boiler][name] > 0) | ~when for boiler, when in count.serves.items()], axis=0)
        )

    def setup(self, boiler: str, time: Millis) -> BoilerSetup:
        return next((one for one in self.segments[boiler] if time < one.end), self.segments[boiler][-1]).setup

    def _zeros(self) -> Floats:
        return np.zeros(len(self.times))

    def _add(self, setup: BoilerSetup, stored: dict[str, Floats], at: np.ndarray) -> None:
        sums = {name: np.nan_to_num(stored[name]) for name in (*_TOTALS, *_SIDE_FLOWS)}
        hours = np.sum([sums[name] for name in _HOURS], axis=0)
        running, model = hours - sums["hours_off"], setup.model
        blind = np.maximum(running - sums["hours_heat_known"] + sums["hours_off_doubted"], 0)
        side = {name: sums[name] * running * TPH_PER_KG_S for name in _SIDE_FLOWS}
        steam, known = sums["steam_t"], (blind <= (1 - ALL) * hours) & ~_gives_while_stopped(setup, stored, hours)
        own_steam = side["own_steam_flow"] if "own_steam_flow" in setup.signals else steam * model.own_steam / 100
        found = {name: sums[name] for name in _TOTALS} | {
            "hours": hours,
            "hours_running": running,
            "hours_blind": blind,
            "capacity_mwh": hours * model.nominal_heat / 1000,
            "heat_known": known,
            "steam_known": known & ("steam_flow" in setup.signals) & ((steam > 0) | (running == 0)),
            "balanced": known & (sums["hours_no_data"] + sums["fuel_by_meters_mwh"] == 0),
            "blowdown_t": side["blowdown_flow"] if "blowdown_flow" in setup.signals else steam * model.blowdown / 100,
            "saturated_t": side["saturated_steam_flow"],
            "own_steam_t": own_steam,
            "warming": np.nan_to_num(stored["water_out_temp"] - stored["water_in_temp"]) * sums["heat_output_mwh"],
            "follows_meter": follows_meter(setup),
        }
        if "heat_output" in setup.signals and not {"water_flow", "steam_flow"}.isdisjoint(setup.signals):
            means = {name: stored[name] for name in _WATER_SIDE if name in setup.signals}
            by_flow = heat_output(model, Inputs(means)).heat / 1000 * running
            fit = known & (sums["hours_off"] + sums["hours_starting"] == 0) & (by_flow > 0)
            found["heat_by_flow_mwh"] = np.where(fit, by_flow, 0)
        for name, values in found.items():
            self.of[setup.name][name][at] = values
        for name in (name for name in METERS if name in setup.signals and setup.signals[name].channels):
            self._add_meter(setup, name, stored, at, hours, running)

    def _add_meter(
        self, setup: BoilerSetup, name: str, stored: dict[str, Floats], at: np.ndarray, hours: Floats, running: Floats
    ) -> None:
        kind, signal = name.removeprefix(SHARED), setup.signals[name]
        shared = setup.table.shared_meters.get(name)
        meter = Meter(shared.meter if shared else setup.name, kind, bool(shared))
        count = self.meters.setdefault(meter, Count(self._zeros(), self._zeros(), self._zeros(), self._zeros()))
        count.serves.setdefault(setup.name, np.zeros(len(self.times), bool))[at] = True

        # Sums of format 1 have only the mean, which is over the running time if there was any.
        earlier = np.isnan(stored[f"hours_counted.{name}"])
        by_mean = np.where(running > 0, running, hours) * ~np.isnan(stored[name])
        counted = np.where(earlier, by_mean, stored[f"hours_counted.{name}"])
        total = np.nan_to_num(np.where(earlier, stored[name] * by_mean, stored[f"counted.{name}"]))
        per_unit = {"heat_output": 0.001, "fuel_flow": setup.fuel.lhv / 1000 if setup.fuel else 0.0}
        share = counted / np.where(hours > 0, hours, np.inf)
        better = share >= count.share[at]  # each boiler behind a shared meter has a copy
        count.amount[at[better]] = total[better] * per_unit.get(kind, TPH_PER_KG_S)
        count.share[at[better]] = np.minimum(share[better], 1)
        count.accuracy[at] = signal.accuracy
        count.interval[at] = max(signal.rules.every or 0, setup.step) / HOUR


def _gives_while_stopped(setup: BoilerSetup, stored: dict[str, Floats], hours: Floats) -> Mask:
    """Where the output meter counted much that the results leave out, as before a burner is seen to be cycling."""
    signal = output_meter(setup).signal
    if signal not in METERS:
        return np.zeros(len(hours), bool)
    taken = 1000 * stored["heat_output_mwh"] if signal == "heat_output" else stored["steam_t"] / TPH_PER_KG_S
    left_out = stored[f"counted.{signal}"] - np.nan_to_num(taken)
    least = _DRIFT_AT_REST * rated_value(signal, setup.model, setup.fuel) * hours
    return np.asarray((stored["hours_off"] > 0) & (left_out > least))


def follows_meter(setup: BoilerSetup) -> bool:
    """Belt scales and feeders are seldom as good as the balance, so by default only gas and oil go by the meter."""
    if setup.fuel is None or setup.edition == 1:
        return False
    return setup.table.fuel_from == "meter" if setup.table.fuel_from else setup.fuel.kind != "solid"


def heating_value_accuracy(setup: BoilerSetup) -> float:
    """95 % half-width, as a share."""
    stated = setup.table.accuracy.fuel
    return (stated if stated is not None else FUEL_ACCURACY[setup.fuel.kind] if setup.fuel else 0.0) / 100


def output_meter(setup: BoilerSetup) -> Meter:
    """The one that the boiler's heat is worked out from."""
    return Meter(setup.name, "heat_output") if "heat_output" in setup.signals else flow_meter(setup)


def flow_meter(setup: BoilerSetup) -> Meter:
    return Meter(setup.name, "water_flow" if setup.model.kind == "hot_water" else "steam_flow")
