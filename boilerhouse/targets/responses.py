"""Each boiler's flue response in the store: the defaults, and what each week of its history has added.

A week's lesson counts only from the week's end, so later readings never move an earlier target.
"""

from bisect import bisect_right
from functools import lru_cache
from json import dumps, loads
from typing import Any, NamedTuple

import numpy as np

from config.boilers import BoilerSetup
from config.plant import Plant
from engine.series import DAY, EVER, Millis
from engine.targets.response import AIR_HEATER_LAST, ECONOMISER_LAST, HOT_WATER, USUAL_LAG, Lag, Response, Slope
from engine.targets.response_fit import Lesson, lesson, taught
from ingest.columns import floats_of, take
from ingest.store import Store
from ingest.store.filters import RESPONSE_COLUMNS, fit_for_response
from ingest.store.store import QUARTER

WEEK = 7 * DAY
_LESSONS = "flue_response"


class Responses(NamedTuple):
    since: tuple[Millis, ...]
    responses: tuple[Response, ...]

    def at(self, time: Millis) -> Response:
        return self.responses[bisect_right(self.since, time, lo=1) - 1]


def usual_response(setup: BoilerSetup) -> Response:
    """From the plant file alone."""
    table, signals = setup.table, setup.signals
    heats_air = any("air_heater" in name or name in ("hot_air_temp", "preheated_air_temp") for name in signals)
    heats_air |= any(surface.kind == "air_heater" for surface in table.surfaces)
    hot_water = table.kind == "hot_water"
    last = HOT_WATER if hot_water or table.condensing else ECONOMISER_LAST
    per_water, per_air = AIR_HEATER_LAST if heats_air else last
    water = "water_in_temp" if hot_water else "feedwater_temp"
    air = "preheated_air_temp" if "preheated_air_temp" in signals else "air_temp"
    slopes = {
        name: usual if given is None else Slope(given, given, given)
        for name, usual, given in ((water, per_water, table.flue_per_water), (air, per_air, table.flue_per_air))
    }
    lag = USUAL_LAG if table.flue_lag is None else Lag(*[table.flue_lag] * 3)
    return Response(slopes, lag, follows_mean_water=hot_water and not table.condensing)


def responses_of(plant: Plant, store: Store, boiler: str, fuel_kind: str) -> Responses:
    """Takes in the weeks that have ended since last time, and again those whose sums have changed."""
    base, key = plant.boilers[boiler], f"{boiler}/{fuel_kind}"
    prior, record, span = usual_response(base), store.records.get(_LESSONS, key), store.span(boiler)
    fresh: dict[str, Any] = {"until": EVER, "weeks": [], "revision": 0}
    kept = record.body if record and record.body["rule"] == repr(prior) else fresh
    changed, revision = store.sums.changed_since(boiler, kept["revision"])
    weeks, until = list(kept["weeks"]), kept["until"]
    stale = changed is not None and changed < until
    if stale:
        weeks = [week for week in weeks if week[0] <= changed]
        until = weeks[-1][0] if weeks else EVER
    while span and (first := store.sums.first_from(boiler, until)) is not None:
        if (end := first // DAY * DAY + WEEK) > span[1]:
            break
        weeks += filter(None, [_lesson(plant, store, boiler, fuel_kind, prior, end)])
        until = end
    if stale or until != kept["until"]:
        store.records.put(
            _LESSONS, key, {"rule": repr(prior), "until": until, "weeks": weeks, "revision": revision}, boiler
        )
    return _timeline(base, dumps(weeks))


def _lesson(plant: Plant, store: Store, boiler: str, fuel_kind: str, prior: Response, end: Millis) -> Lesson | None:
    setups = (one.setup for one in plant.segments(boiler, end - WEEK, end))
    fuels = [setup.table.fuel or "" for setup in setups if setup.fuel and setup.fuel.kind == fuel_kind]
    names = ["load", "flue_temp", "probe_alpha", "water_out_temp", *prior.slopes]
    sums = store.sums.read(boiler, end - WEEK, end, [*RESPONSE_COLUMNS, *names], skip_damaged=True)
    sums = take(sums, fit_for_response(sums) & np.isin(sums["fuel"], fuels))
    return lesson(prior, sums["time"], floats_of(sums, names), QUARTER, end)


@lru_cache(maxsize=2048)  # every target asks for it
def _timeline(setup: BoilerSetup, weeks: str) -> Responses:
    lessons, since, responses = [Lesson(*week) for week in loads(weeks)], [EVER], [usual_response(setup)]
    for count, latest in enumerate(lessons, 1):
        if (response := taught(responses[0], lessons[:count])) != responses[-1]:
            since.append(latest.end)
            responses.append(response)
    return Responses(tuple(since), tuple(responses))
