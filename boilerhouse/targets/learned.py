"""Learned maps in the store.

A map follows from the stored history by one rule, week after week from where learning starts. What is stored is how
far that has got, so the outcome is the same whether the readings came live, in one file or in any order.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from boilerhouse.targets.actions import times_done
from boilerhouse.targets.responses import WEEK, Responses
from config.boilers import BoilerSetup
from config.plant import Plant
from engine.errors import InputError
from engine.messages import Moment, msg
from engine.series import DAY, EVER, HOUR, NEVER, Millis
from engine.targets.learning import Learned, LearnedPoint, learn_week
from engine.targets.regime_map import MapPoint
from ingest.columns import Columns, no_rows, stack, take
from ingest.store import Store
from ingest.store.audit import log_change
from ingest.store.filters import MAP_COLUMNS, fit_for_map
from ingest.store.store import QUARTER, nothing_stored

_MAP, _FRESH_START = "learned_map", "learning_start"
_LEAST_HOURS_FOR_A_FIRST_LOOK = 24


class Course(NamedTuple):
    """What one map is learned from: a boiler on one kind of fuel, from one fresh start to the next."""

    boiler: str
    fuel_kind: str
    start: Millis
    end: Millis
    responses: Responses

    @property
    def key(self) -> str:
        return f"{self.boiler}/{self.fuel_kind}/{self.start}"


@dataclass(frozen=True)
class Progress:
    until: Millis  # all before this has been learned from
    learned: Learned = field(default_factory=Learned)
    first: Millis = NEVER  # where the week that gave the first points began
    waiting_hours: int = 0  # in a first week that is not over; `learned` is then a first look, and is not stored


def fresh_starts(store: Store, boiler: str) -> list[Millis]:
    """A recorded tuning is one too."""
    asked = (record.start for record in store.records.all(_FRESH_START, boiler))
    return sorted({EVER, *asked, *times_done(store, boiler, ("tuning",))})


def relearn(store: Store, boiler: str, start: Millis | None, who: str, now: Millis) -> Millis:
    """Learn a new map from a time on, by default from the last whole week. Earlier times keep the map they had."""
    span = store.span(boiler)
    if span is None:
        raise nothing_stored(boiler)
    if start is not None and start > now:
        raise InputError(boiler, msg("This time is in the future"), msg("Check the date and the time"))
    start = span[1] // DAY * DAY - WEEK if start is None else start
    with store.transaction():
        for kind in (_FRESH_START, _MAP):
            for record in store.records.all(kind, boiler):
                if record.start >= start:
                    store.records.delete(kind, record.key)
        store.records.put(_FRESH_START, f"{boiler}/{start}", {"who": who, "time": now}, boiler, start)
        log_change(store, now, who, msg("The map is learned again from {time}", time=Moment(start)), boiler)
    return start


def learn_on(plant: Plant, store: Store, course: Course, first_look: bool = True) -> Progress:
    """Take in the weeks that have ended since last time. If history under the map has changed, start over.

    Without `first_look`, a first week that is not over is left unread.
    """
    span, record = store.span(course.boiler), store.records.get(_MAP, course.key)
    if span is None:
        return Progress(course.start)
    rule = [repr(course.responses.at(EVER)), plant.boilers[course.boiler].table.co_limit, course.end]
    changed, revision = store.sums.changed_since(course.boiler, record.body["revision"] if record else 0)
    kept = _from_json(record.body) if record and record.body["rule"] == rule else None
    if kept and changed is not None and changed < kept.until:
        kept = None
    progress, waiting = _weeks(
        plant, store, course, kept or Progress(course.start), min(span[1], course.end), first_look
    )
    if progress != kept:
        body = _to_json(progress) | {"rule": rule, "revision": revision}
        store.records.put(_MAP, course.key, body, course.boiler, course.start)
    if progress.learned.points or not (count := len(waiting["time"])):
        return progress
    progress = replace(progress, waiting_hours=count)
    return _with_week(plant, course, progress, waiting, NEVER) if count >= _LEAST_HOURS_FOR_A_FIRST_LOOK else progress


def _weeks(
    plant: Plant, store: Store, course: Course, progress: Progress, end: Millis, first_look: bool
) -> tuple[Progress, Columns]:
    """Each week begins on the UTC day of its first steady hour. Also returns the hours of one that is not over."""
    while (stored := store.sums.first_from(course.boiler, progress.until)) is not None and stored < end:
        start = stored // DAY * DAY
        if (progress.learned.points or not first_look) and start + WEEK > end:
            break
        hours = _hours(plant, store, course, start, min(start + WEEK, end))
        first_day = int(hours["time"][0]) // DAY * DAY if len(hours["time"]) else min(start + WEEK, end // DAY * DAY)
        if first_day > start:
            progress = replace(progress, until=first_day)
        elif start + WEEK > end:
            return progress, hours
        else:
            progress = replace(_with_week(plant, course, progress, hours, start + WEEK), until=start + WEEK)
    return progress, no_rows()


def _hours(plant: Plant, store: Store, course: Course, start: Millis, end: Millis) -> Columns:
    start = max(start, course.start)
    segments = plant.segments(course.boiler, start, end) if start < end else []
    # A laboratory result changes no hour's fitness, so only a change of fuel cuts the week.
    setups = {one.setup.table.fuel: one.setup for one in segments if _kind(one.setup) == course.fuel_kind}
    hours = stack(_hourly_means(store, setup, start, end) for setup in setups.values())
    return take(hours, np.argsort(hours["time"]))


def _hourly_means(store: Store, setup: BoilerSetup, start: Millis, end: Millis) -> Columns:
    """Of the load and the signals, in the hours that are fit to learn from."""
    # Lost hours teach nothing, and a rebuild starts the map over.
    sums = store.sums.read(setup.name, start - QUARTER, end, [*MAP_COLUMNS, *setup.signals], skip_damaged=True)
    sums = take(sums, fit_for_map(sums, setup, start))
    hours, firsts = np.unique(sums["time"] // HOUR * HOUR, return_index=True)
    logged = np.add.reduceat(sums["hours_ok"], firsts)
    means = {name: np.add.reduceat(sums[name] * sums["hours_ok"], firsts) / logged for name in ("load", *setup.signals)}
    return {"time": hours} | means


def _kind(setup: BoilerSetup) -> str:
    return setup.fuel.kind if setup.fuel else ""


def _with_week(plant: Plant, course: Course, progress: Progress, hours: Columns, end: Millis) -> Progress:
    first = int(hours["time"][0])
    segments = plant.segments(course.boiler, first, int(hours["time"][-1]) + 1)
    setup = next((one.setup for one in segments if _kind(one.setup) == course.fuel_kind), None)
    if setup is None or setup.fuel is None:
        return progress
    learned = learn_week(progress.learned, setup.model, setup.fuel, course.responses.at(end), hours, end)
    return replace(progress, learned=learned, first=progress.first if progress.learned.points else first)


def _to_json(progress: Progress) -> dict[str, Any]:
    learned = progress.learned
    return {
        "until": progress.until,
        "first": progress.first,
        "points": [{**one._asdict(), "point": one.point._asdict()} for one in learned.points],
        "reference": dict(learned.reference),
        "o2_drift": learned.o2_drift,
        "flue_drift": learned.flue_drift,
    }


def _from_json(body: Mapping[str, Any]) -> Progress:
    points = tuple(LearnedPoint(**{**one, "point": MapPoint(**one["point"])}) for one in body["points"])
    learned = Learned(points, body["reference"], body["o2_drift"], body["flue_drift"])
    return Progress(body["until"], learned, body["first"])
