"""The day plan of a header as it stands."""

import numpy as np

from config.plant import Plant
from engine.errors import InputError
from engine.messages import msg
from engine.series import Millis
from engine.sharing.day_plan import DayPlan, plan_day
from engine.sharing.refusal import demand_range
from ingest.sharing.like_days import expected_demand
from ingest.sharing.situation import Situation
from ingest.store.store import Store


def plan_from_like_days(plant: Plant, store: Store, situation: Situation, now: Millis, hours: int) -> DayPlan:
    """The demand is a guess, so one that falls just outside the boilers' range is brought inside it."""
    profile = expected_demand(plant, store, situation, now, hours)
    if profile is None:
        cause = msg("There is not yet a whole day of recent loads to draw the demand from")
        raise InputError("", cause, msg("Give a file with the demand"))
    demands, (least, greatest) = np.array(profile.demands), demand_range(situation.header)
    inside = np.clip(demands, least, greatest)
    near = np.abs(inside - demands) <= 0.05 * greatest
    idle = demands <= situation.header.taken
    profile = profile._replace(demands=np.where(near & ~idle, inside, demands).tolist())
    return plan_day(situation.header, profile, situation.states)
