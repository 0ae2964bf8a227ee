"""The target in force for a boiler: its plant file's regime map, a learned one, or the reason for none."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from boilerhouse.targets.learned import Course, Progress, fresh_starts, learn_on
from boilerhouse.targets.remembered import remembered
from boilerhouse.targets.responses import Responses, responses_of
from config.boilers import BoilerSetup
from config.plant import Plant
from engine.messages import Amount, Message, Moment, Value, msg
from engine.series import NEVER, Millis, Times
from engine.targets.gaps import Goal, map_point
from engine.targets.regime_map import MapPoint, RegimeMap
from ingest.store import Store

_STATED_EFFICIENCY_SLACK = 0.5  # points


@dataclass(frozen=True)
class Target:
    origin: Message  # where it came from and the loads it holds for, or why there is none
    regime: RegimeMap = field(default_factory=RegimeMap)
    known_since: tuple[Millis, ...] = ()  # for a learned map, when each point was settled
    responses: Responses | None = None

    @property
    def points(self) -> tuple[MapPoint, ...]:
        return self.regime.points

    @property
    def learned(self) -> bool:
        return bool(self.known_since)

    def as_known_at(self, time: Millis) -> RegimeMap:
        """A provisional map has no settled points, so nothing that goes by this rests on one."""
        regime = self.with_response_of(time)
        if not self.learned:
            return regime
        settled = (point for point, since in zip(self.points, self.known_since, strict=True) if since <= time)
        return replace(regime, points=tuple(settled))

    def with_response_of(self, time: Millis) -> RegimeMap:
        response = self.responses.at(time) if self.responses else self.regime.response
        return self.regime if response is self.regime.response else replace(self.regime, response=response)

    def changes(self, as_known_then: bool) -> list[Millis]:
        return sorted({*(self.responses.since if self.responses else ()), *(self.known_since if as_known_then else ())})


class Stretch(NamedTuple):
    """Rows with the same settings and the same target."""

    rows: slice
    setup: BoilerSetup
    goal: Goal


def target_of(plant: Plant, store: Store, boiler: str, time: Millis) -> Target:
    return _target(plant, store, plant.boiler(boiler, time), time, fresh_starts(store, boiler))


def learn_ended_weeks(plant: Plant, store: Store, boiler: str, time: Millis) -> None:
    _target(plant, store, plant.boiler(boiler, time), time, fresh_starts(store, boiler), first_look=False)


def stretches(
    plant: Plant, store: Store, boiler: str, times: Times, as_known_then: bool = False, known_at: Millis | None = None
) -> Iterator[Stretch]:
    """Rising times, cut wherever settings or targets change.

    A learned map holds for the week that it was learned from too. With `as_known_then`, a point counts only from when
    it was settled, so that an alarm is never raised after the event. With `known_at`, all the times get the
    target as it was known at that one.
    """
    if not len(times) or plant.boiler(boiler).fuel is None:
        return
    starts, targets = fresh_starts(store, boiler), {}
    for segment in plant.segments(boiler, plant.calendar.floor(int(times[0])), int(times[-1]) + 1):
        if segment.setup.fuel is None:
            continue
        for start, end in _cut(segment.start, segment.end, starts):
            key = segment.setup.fuel.kind, bisect_right(starts, start)
            if key not in targets:
                targets[key] = _target(plant, store, segment.setup, start, starts, first_look=not as_known_then)
            target = targets[key]
            for first, after in _cut(start, end, target.changes(as_known_then) if known_at is None else []):
                if known_at is not None:
                    regime = target.as_known_at(known_at)
                else:
                    regime = target.as_known_at(first) if as_known_then else target.with_response_of(first)
                rows = slice(*np.searchsorted(times, [first, after]).tolist())
                if rows.stop > rows.start:
                    yield Stretch(rows, segment.setup, _goal(plant.boilers[boiler], segment.setup, regime))


def _cut(start: Millis, end: Millis, cuts: list[Millis]) -> Iterator[tuple[Millis, Millis]]:
    return pairwise([start, *(cut for cut in cuts if start < cut < end), end])


def on_own_fuel(base: BoilerSetup, setup: BoilerSetup) -> bool:
    return bool(base.fuel and setup.fuel and base.fuel.kind == setup.fuel.kind)


def _goal(base: BoilerSetup, setup: BoilerSetup, regime: RegimeMap) -> Goal:
    return replace(_goal_but_for_map(base, setup), regime=regime)


@lru_cache(maxsize=2048)  # every round of jobs asks for it
def _goal_but_for_map(base: BoilerSetup, setup: BoilerSetup) -> Goal:
    """The plant file's own settings are the target, so that a dated result which is worse shows as a loss."""
    table, sound = base.table, base.model if on_own_fuel(base, setup) else setup.model
    q4 = sound.q4 if table.target_q4 is None or sound is not base.model else table.target_q4
    ash = (sound.slag_combustibles, sound.fly_ash_combustibles) if q4 is None else (None, None)
    model = replace(setup.model, q4=q4, slag_combustibles=ash[0], fly_ash_combustibles=ash[1])
    blowdown = (table.blowdown or None) if table.target_blowdown is None else table.target_blowdown
    return Goal(RegimeMap(), model, table.target_co, table.air_leakage, blowdown)


def _target(
    plant: Plant, store: Store, setup: BoilerSetup, time: Millis, starts: list[Millis], first_look: bool = True
) -> Target:
    """`starts` are the boiler's fresh starts."""
    if setup.fuel is None:
        return Target(msg("A waste-heat boiler burns no fuel, so it has no target."))
    index = bisect_right(starts, time)
    span = starts[index - 1], [*starts, NEVER][index]
    learn = partial(_target_over, plant, store, setup, *span, first_look)
    basis = plant.boilers[setup.name], setup.table.control, span
    target = learn() if first_look else remembered(store, setup.name, (setup.fuel.kind, span[0]), basis, learn)
    regime = target.with_response_of(time)
    return target if regime is target.regime else replace(target, regime=regime)


def _target_over(
    plant: Plant, store: Store, setup: BoilerSetup, start: Millis, end: Millis, first_look: bool
) -> Target:
    assert setup.fuel is not None
    base = plant.boilers[setup.name]
    responses = responses_of(plant, store, setup.name, setup.fuel.kind)
    if base.regime and on_own_fuel(base, setup):
        target = _from_plant_file(base)
    else:
        course = Course(setup.name, setup.fuel.kind, start, end, responses)
        target = _learned(learn_on(plant, store, course, first_look), course)
        if not target.points and setup.table.control == "on_off":
            target = Target(msg("An on/off burner is not held to a map: its starts and pauses are watched instead."))
    return replace(target, regime=replace(target.regime, response=responses.at(NEVER)), responses=responses)


def _load_range(regime: RegimeMap) -> dict[str, Amount]:
    low, high = regime.load_range
    return {"low": Amount(low, "%", 0), "high": Amount(high, "%", 0)}


@lru_cache(maxsize=2048)  # every round of jobs asks for it
def _from_plant_file(setup: BoilerSetup) -> Target:
    assert setup.fuel is not None
    reference = {name: value for name, value in setup.rated.items() if name.endswith("_temp")}
    reference |= setup.table.regime_conditions.model_dump(exclude_none=True)
    points, stated_off = [], 0.0
    for given in setup.regime:
        o2, flue_temp = (math.nan if value is None else value for value in (given.o2, given.flue_temp))
        point = map_point(setup.model, setup.fuel, reference, given.load, o2, flue_temp)
        points.append(point._replace(efficiency=given.efficiency) if math.isnan(point.efficiency) else point)
        stated_off = max(stated_off, abs(given.efficiency - points[-1].efficiency))
    regime = RegimeMap(tuple(points), reference)
    origin = msg("From the regime map, for loads of {low} to {high}.", **_load_range(regime))
    if stated_off > _STATED_EFFICIENCY_SLACK:
        origin = msg(
            "{origin} Its efficiencies are up to {gap} from what its own O2 and flue temperatures give, so those "
            "set the target.",
            origin=origin,
            gap=Amount(stated_off, "points"),
        )
    return Target(origin, regime)


def _learned(progress: Progress, course: Course) -> Target:
    points = sorted(progress.learned.points)
    if not points:
        return Target(
            msg(
                "No regime map, and none learned yet: that takes a day or more of steady load with sound instruments "
                "and low CO. Such hours so far: {hours}.",
                hours=progress.waiting_hours,
            )
        )
    regime, hours = progress.learned.regime(course.responses.at(NEVER)), sum(one.hours for one in points)
    facts: dict[str, Value] = {"hours": Amount(hours, "h", 0), "since": Moment(progress.first), **_load_range(regime)}
    if progress.waiting_hours:
        origin = msg(
            "Learned for now from the best third of {hours} of steady running since {since}, for loads of {low} to "
            "{high}. It settles when the first week is over.",
            **facts,
        )
    else:
        origin = msg(
            "Learned from the best third of {hours} of steady running since {since}, for loads of {low} to {high}.",
            **facts,
        )
    return Target(origin, regime, tuple(one.since for one in points))
