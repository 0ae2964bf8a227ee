"""A header as it stands: its boilers' curves, availability and present loads."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from boilerhouse.sharing.curves import learn_hourly
from boilerhouse.sharing.outages import out_of_service
from config.headers import assemble, members_of
from config.mistakes import reported_in
from config.plant import Plant
from engine.messages import Message, msg
from engine.series import DAY, HOUR, MINUTE, Millis
from engine.sharing.day_plan import State
from engine.sharing.header import Header, Sharing
from ingest.store.filters import balanced_hours, stopped_or_starting
from ingest.store.store import QUARTER, Store

_STEP_COLUMNS = ("status", "heat_output_mw", "starting", "q2")
_STALE_AFTER = 15 * MINUTE
_JUDGED_OVER = 15 * MINUTE
_AVERAGED_OVER = 5 * MINUTE
_LEAST_GOOD_SHARE = 0.8
_LONGEST_BOUND = 3 * DAY  # no least run or rest time is looked for further back


@dataclass(frozen=True)
class Situation:
    header: Header  # a boiler with no curve is in its must-take output, at its present load
    states: Mapping[str, State]  # of the boilers with curves whose load is known
    doubt: Message | None  # why the present loads can't be relied on
    unknown: tuple[str, ...]  # whose load is not known; must-take output then counts as 0
    without_curve: tuple[str, ...]
    mw_per_t_h: Mapping[str, float]

    @property
    def present(self) -> Sharing | None:
        if self.unknown:
            return None
        return Sharing.at(self.header, {name: state.load for name, state in self.states.items()})


def situation_of(plant: Plant, store: Store, header: str, now: Millis) -> Situation:
    out = out_of_service(store)
    boilers, must_take, states, doubts, unknown, without_curve, worth = [], {}, {}, [], [], [], {}
    with reported_in(plant.path):
        members = members_of(plant, header, now)
    for member, curve in (learn_hourly(member, store, now) for member in members):
        name, table = member.name, member.setup.table
        available = table.available and name not in out
        load, doubt = _reading(store, name, plant.step, now, available)
        worth[name] = member.mw_per_t_h
        unknown += [name] * math.isnan(load)
        if curve is None:
            must_take[name] = 0.0 if math.isnan(load) else load
            without_curve += [name] * (table.kind != "waste_heat")
            doubts += [doubt] * math.isnan(load)
            continue
        with reported_in(plant.path, f"boilers.{name}"):
            boilers.append(replace(member.boiler(curve), available=available))
        doubts.append(doubt)
        if not math.isnan(load):
            states[name] = State(load, _hours_so(store, name, load > 0, now))
    with reported_in(plant.path):
        assembled = assemble(plant, header, boilers, must_take)
    assembled = _told_in_steam(assembled, worth, {name: state.load for name, state in states.items()})
    return Situation(assembled, states, next(filter(None, doubts), None), tuple(unknown), tuple(without_curve), worth)


def _told_in_steam(header: Header, worth: Mapping[str, float], loads: Mapping[str, float]) -> Header:
    """Where every fired boiler makes steam. The header's tonne is the mean of those that are being made."""
    if not header.boilers or any(math.isnan(boiler.mw_per_t_h) for boiler in header.boilers):
        return header
    known = {name: mw for name, mw in worth.items() if not math.isnan(mw)}
    made = {name: load for name, load in {**loads, **header.must_take}.items() if load and name in known}
    made = made or {boiler.name: boiler.rating for boiler in header.boilers}
    mean = sum(made.values()) / sum(load / known[name] for name, load in made.items())
    return replace(header, mw_per_t_h=known | {"": mean})


def _reading(store: Store, boiler: str, step: Millis, now: Millis, available: bool) -> tuple[float, Message | None]:
    """MW, 0 if stopped and NaN if unknown, and any reason to doubt it."""
    latest = store.latest(boiler, now)
    if latest is None or now - latest - step > max(_STALE_AFTER, step):
        # A boiler under repair often has its instruments switched off.
        return (math.nan, msg("{boiler} has no recent readings.", boiler=boiler)) if available else (0.0, None)
    rows = store.results.read(boiler, latest + 1 - _JUDGED_OVER, latest + 1, _STEP_COLUMNS)
    if rows["status"][-1] == "off":
        return 0.0, None
    heat = rows["heat_output_mw"].astype(float)
    recent = heat[(rows["time"] > latest - _AVERAGED_OVER) & (heat > 0)]
    load = float(recent.mean()) if len(recent) else math.nan
    if stopped_or_starting(rows).any():
        return load, msg("{boiler} is starting or stopping.", boiler=boiler)
    by_meters = (rows["status"] == "estimated") & np.isnan(rows["q2"])
    if math.isnan(load) or ((rows["status"] == "ok") | by_meters).mean() < _LEAST_GOOD_SHARE:
        return load, msg("The readings of {boiler} are not good enough to go by.", boiler=boiler)
    return load, None


def _hours_so(store: Store, boiler: str, running: bool, now: Millis) -> float:
    """How long it has been running, or stopped, to the quarter of an hour below."""
    sums = store.sums.read(boiler, now - _LONGEST_BOUND, now, ["hours_off", "hours_ok", "hours_estimated"])
    times = sums["time"][(sums["hours_off"] if running else balanced_hours(sums)) > 0]
    return max(now - times[-1] - QUARTER, 0) / HOUR if len(times) else math.inf
