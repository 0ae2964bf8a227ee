"""The day plan of a header as it stands."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from boilerhouse.sharing.demand_file import demand_from_file
from boilerhouse.sharing.like_days import expected_demand, room_for
from boilerhouse.sharing.situation import Situation
from config.headers import in_unit
from config.mistakes import reported_in
from config.plant import Plant
from config.units import parse_unit
from engine.errors import InputError
from engine.messages import msg
from engine.series import Millis
from engine.sharing.day_plan import DayPlan, plan_day
from engine.sharing.refusal import demand_range
from engine.sharing.room import Room
from ingest.store.store import Store


def plan_from_like_days(plant: Plant, store: Store, situation: Situation, now: Millis, hours: int) -> DayPlan:
    """The demand is a guess, so one that falls just outside the boilers' range is brought inside it."""
    profile = expected_demand(plant, store, situation, now, hours)
    if profile is None:
        cause = msg("No whole day of loads is stored from the last few weeks to draw the demand from")
        raise InputError("", cause, msg("Give a file with the demand"))
    demands, (least, greatest) = np.array(profile.demands), demand_range(situation.header)
    inside = np.clip(demands, least, greatest)
    near = np.abs(inside - demands) <= 0.05 * greatest
    idle = demands <= situation.header.taken
    profile = profile._replace(demands=np.where(near & ~idle, inside, demands).tolist())
    return plan_day(situation.header, profile, situation.states, room_for(plant, store, situation, profile.start))


def plan_from_file(plant: Plant, situation: Situation, path: Path) -> DayPlan:
    """In t/h for a demand in steam, and otherwise in MW. The file may be for any day, so no state is carried in."""
    profile, unit = demand_from_file(plant, path)
    target = "t/h" if unit.fits("kg/s") else "MW"
    with reported_in(path.name):
        header = in_unit(situation.header, situation.mw_per_t_h, parse_unit(target))
    if target == "MW":
        header = replace(header, mw_per_t_h=situation.header.mw_per_t_h)
    profile = profile._replace(demands=[unit.convert(demand, target) for demand in profile.demands])
    return plan_day(header, profile, room=Room(plant.file.sharing.regulating_room / 100))
