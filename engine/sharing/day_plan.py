"""A day or two of load sharing, with start costs, least run and rest times and ramp limits."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from engine.errors import InputError
from engine.messages import Moment, msg
from engine.series import HOUR, Millis
from engine.sharing.header import ANY_LOAD, Header, HeaderBoiler, Objective, Sharing, Span
from engine.sharing.increments import levelled
from engine.sharing.model import Choice, add_header, duties_of
from engine.sharing.optimum import RUNNING, STOPPED, optimum
from engine.sharing.pieces import Stray, hulls_of, pieces_of
from engine.sharing.programme import Programme, Terms, added, times
from engine.sharing.refusal import Refusal
from engine.sharing.room import Room, swing_at, with_room

_MOST_PIECES = 300  # over all steps; with more, the choice of boilers is made on the curves' convex hulls
_CURVE_STRAY, _CURVE_GAP = Stray(above=1e-4, below=4e-4), 1e-4
_HULL_STRAY, _HULL_GAP = Stray(above=6e-4, below=math.inf), 1e-3
_SOLVER_SECONDS = 3.5

Switches = tuple[tuple[Millis, HeaderBoiler], ...]


class State(NamedTuple):
    """A boiler's load, 0 if it is stopped, and how long ago it last started or stopped."""

    load: float
    hours: float = math.inf

    def hours_bound(self, boiler: HeaderBoiler) -> float:
        """How much longer it must stay running, or stay stopped."""
        least = boiler.least_run_h if self.load > 0 else boiler.least_rest_h
        return max(least - self.hours, 0.0)


class Profile(NamedTuple):
    """The demand in equal steps."""

    start: Millis
    step: Millis
    demands: Sequence[float]

    @property
    def step_h(self) -> float:
        return self.step / HOUR

    @property
    def times(self) -> list[Millis]:
        return [self.start + k * self.step for k in range(len(self.demands))]


@dataclass(frozen=True)
class DayPlan:
    profile: Profile
    sharings: tuple[Sharing, ...]
    starts: Switches
    stops: Switches
    gap: float = 0.0  # it is proved that no plan is better by more than this share
    cramped: bool = False  # room to regulate was asked for, and some of it could not be kept

    def total(self, objective: Objective) -> float:
        """MWh of fuel, money or kg of CO2 over the whole plan, with its starts."""
        running = self.profile.step_h * sum(sharing.total(objective) for sharing in self.sharings)
        return running + sum(boiler.start_burden(objective) for _, boiler in self.starts)


def plan_day(
    header: Header, profile: Profile, before: Mapping[str, State] | None = None, room: Room | None = None
) -> DayPlan:
    """The best plan from the boilers' present state. A boiler with no state may begin either way, at no cost.

    Room is given up only where no plan keeps it: first that on each boiler, and then the header's.
    """
    before, tries = before or {}, [[header] * len(profile.demands)]
    if room and room.share:
        bound = {b.name: before[b.name].hours_bound(b) for b in header.boilers if b.name in before}
        roomy, full = [], []
        for k, demand in enumerate(profile.demands):
            resting = [name for name in bound if not before[name].load and k < _steps(bound[name], profile.step_h)]
            then = room.during(k * profile.step_h, profile.step_h)
            roomy.append(with_room(header, then, demand, resting))
            full.append(replace(header, swing=swing_at(header, then, demand, resting)))
        tries = [roomy, full, *tries]
    for headers in tries:
        if plan := _planned(headers, profile, before):
            return replace(plan, cramped=len(tries) > 1 and not all(one.boilers[0].room for one in headers))
    raise _refusal(header, profile)


def _planned(headers: Sequence[Header], profile: Profile, before: Mapping[str, State]) -> DayPlan | None:
    """There is a header for each step, and they differ only in their room."""
    header = min(headers, key=lambda one: sum(boiler.room for boiler in one.boilers))
    programme = Programme()
    stray, gap = _CURVE_STRAY, _CURVE_GAP
    pieces = {boiler.name: pieces_of(header, boiler, stray) for boiler in header.boilers}
    if len(profile.demands) * sum(map(len, pieces.values())) > _MOST_PIECES:
        stray, gap = _HULL_STRAY, _HULL_GAP
        pieces = {boiler.name: hulls_of(header, boiler, stray) for boiler in header.boilers}
    # A boiler that must run still serves out its rest first, so that limit is set with the times below.
    free = [replace(one, boilers=tuple(replace(b, must_run=False) for b in one.boilers)) for one in headers]
    steps = [add_header(programme, one, pieces, (load, load)) for one, load in zip(free, profile.demands, strict=True)]
    for choice in (choice for step in steps for choice in step if choice.boiler.room):
        programme.require(choice.load, high=max(map(choice.boiler.capacity, choice.boiler.firings)))
    objective = [times(profile.step_h, choice.burden) for step in steps for choice in step]
    for boiler, choices in zip(header.boilers, zip(*steps, strict=True), strict=True):
        if boiler.available:
            state = before.get(boiler.name)
            starts = _add_starts(programme, choices, state, profile.step_h)
            objective.append(times(boiler.start_burden(header.objective), starts))
            _add_bounds(programme, boiler, choices, state, profile.step_h)
            _add_ramps(programme, choices, state, profile.step_h)
    burden = added(*objective)
    answer = programme.minimise(burden, gap, _SOLVER_SECONDS)
    if answer is None:
        return None
    sharings = _refined(free, [Sharing(header, duties_of(step, answer)) for step in steps], profile, before)
    started, stopped = (_switches(sharings, profile, before, on=on) for on in (True, False))
    plan = DayPlan(profile, tuple(sharings), started, stopped)
    floor, total = answer.of(burden) * (1 - answer.gap - stray.above), plan.total(header.objective)
    return replace(plan, gap=1 - floor / total) if total > 0 else plan


def _steps(hours: float, step_h: float) -> int:
    return math.ceil(hours / step_h - 1e-9)


def _add_starts(programme: Programme, choices: Sequence[Choice], state: State | None, step_h: float) -> Terms:
    """Count starts and stops, and keep the least run after each start and the least rest after each stop."""
    boiler = choices[0].boiler
    starts, stops = [programme.column() for _ in choices], [programme.column() for _ in choices]
    run, rest = (max(_steps(hours, step_h), 1) for hours in (boiler.least_run_h, boiler.least_rest_h))
    for k, choice in enumerate(choices):
        change = added(choice.runs, {starts[k]: -1.0, stops[k]: 1.0})
        if k:
            programme.require(added(change, times(-1, choices[k - 1].runs)), 0, 0)
        elif state is not None:
            programme.require(change, float(state.load > 0), float(state.load > 0))
        started, stopped = starts[max(k + 1 - run, 0) : k + 1], stops[max(k + 1 - rest, 0) : k + 1]
        programme.require(added(dict.fromkeys(started, 1.0), times(-1, choice.runs)), high=0)
        programme.require(added(dict.fromkeys(stopped, 1.0), choice.runs), high=1)
    return dict.fromkeys(starts, 1.0)


def _add_bounds(
    programme: Programme, boiler: HeaderBoiler, choices: Sequence[Choice], state: State | None, step_h: float
) -> None:
    """Finish the run or rest that is under way; after that, a boiler that must run does."""
    bound = _steps(state.hours_bound(boiler), step_h) if state else 0
    for k, choice in enumerate(choices):
        if state and k < bound:
            programme.require(choice.runs, float(state.load > 0), float(state.load > 0))
        elif boiler.must_run:
            programme.require(choice.runs, 1)


def _ramps(boiler: HeaderBoiler, step_h: float) -> tuple[float, float]:
    """The greatest change in one step, and the greatest load just after a start or before a stop."""
    ramp = boiler.ramp_per_h * step_h
    least = min((span[0] for firing in boiler.firings for span in boiler.spans(firing)), default=0.0)
    return ramp, max(ramp, least)


def _first_load(boiler: HeaderBoiler, state: State) -> float:
    """Where the first ramp begins: a boiler found outside its limits is taken to be at the nearest one."""
    return boiler.nearest_allowed(state.load) if state.load > 0 else 0.0


def _add_ramps(programme: Programme, choices: Sequence[Choice], state: State | None, step_h: float) -> None:
    boiler = choices[0].boiler
    ramp, edge = _ramps(boiler, step_h)
    if ramp >= max(map(boiler.capacity, boiler.firings)):
        return
    path = [(choice.load, choice.runs) for choice in choices]
    if state is not None:
        one = programme.column()
        programme.require({one: 1.0}, 1)
        path.insert(0, ({one: _first_load(boiler, state)}, {one: float(state.load > 0)}))
    for pair in pairwise(path):
        for (from_load, from_runs), (to_load, to_runs) in (pair, pair[::-1]):
            allowed = added(times(ramp - edge, from_runs), times(edge, to_runs))
            rise = added(to_load, times(-1, from_load), times(-1, allowed))
            programme.require(rise, high=0)


def _refined(
    free: list[Header], sharings: list[Sharing], profile: Profile, before: Mapping[str, State]
) -> list[Sharing]:
    """Share each step anew among its boilers on the true curves, within the ramps to its neighbours."""
    earlier = {b.name: _first_load(b, before[b.name]) for b in free[0].boilers if b.name in before}
    for k, demand in enumerate(profile.demands):
        later = sharings[k + 1].loads if k + 1 < len(sharings) else {}
        windows = dict.fromkeys(sharings[k].loads, STOPPED)
        for boiler, _, load in sharings[k].duties:
            neighbours = [loads[boiler.name] for loads in (earlier, later) if boiler.name in loads]
            low, high = _within_ramp(boiler, neighbours, profile.step_h)
            windows[boiler.name] = max(min(low, load), RUNNING[0]), max(high, load)
        best = optimum(free[k], demand, windows) or levelled(sharings[k], demand, windows)
        sharings[k] = replace(best, header=sharings[k].header)
        earlier = sharings[k].loads
    return sharings


def _within_ramp(boiler: HeaderBoiler, neighbours: list[float], step_h: float) -> Span:
    ramp, edge = _ramps(boiler, step_h)
    spans = [ANY_LOAD, *((load - ramp, load + ramp) if load > 0 else (0.0, edge) for load in neighbours)]
    return max(low for low, _ in spans), min(high for _, high in spans)


def _switches(sharings: list[Sharing], profile: Profile, before: Mapping[str, State], *, on: bool) -> Switches:
    path = [sharings[0].loads | {name: state.load for name, state in before.items()}]
    path += [sharing.loads for sharing in sharings]
    return tuple(
        (time, boiler)
        for time, (old, new) in zip(profile.times, pairwise(path), strict=True)
        for boiler in sharings[0].header.boilers
        if (old[boiler.name] > 0) != on and (new[boiler.name] > 0) == on
    )


def _refusal(header: Header, profile: Profile) -> InputError:
    for time, demand in zip(profile.times, profile.demands, strict=True):
        if optimum(header, demand) is None:
            return Refusal(header, demand, msg("At {time}", time=Moment(time)))
    return InputError(
        "",
        msg("Each demand can be met alone, but the ramp limits and least run and rest times allow no plan."),
        msg("Smooth the demand, or ease those limits."),
    )
