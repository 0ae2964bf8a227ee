"""Whether to tell the operator to move load, in a way that doesn't flip back and forth."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Literal, NamedTuple

from engine.messages import Message, Moment, msg
from engine.series import HOUR, Millis
from engine.sharing.day_plan import State
from engine.sharing.hand import reshared
from engine.sharing.header import Header, HeaderBoiler, Sharing, Span
from engine.sharing.limits import broken_limit, missing_reserve
from engine.sharing.optimum import RUNNING, STOPPED, optimum
from engine.sharing.restart import Restart, restart_after
from engine.sharing.room import Room, swing_at, with_room
from engine.sharing.saving import Saving, saving_between

Direction = Literal["up", "down", "start", "stop"]

_LEAST_MOVE = 0.02  # of a boiler's rating; nobody can set a load more finely
# Advice must clear a higher bar to appear than to stay.
_APPEARS_AT = 1.5
_LIMIT_SLACK_TO_APPEAR, _LIMIT_SLACK_TO_STAY = 0.02, 0.005
_PAYBACK_TO_STAY = 1.0
_PAYBACK_TO_APPEAR = 1.25
_REPLACED_AT = 2.0  # standing advice gives way only to advice that saves this many times as much
_DEMAND_MARGIN = 0.05  # the boilers left after a stop must be able to give this much more than is expected


@dataclass(frozen=True)
class Rules:
    least_saving: float = 0.1  # % of the fuel, cost or CO2
    hold_h: float = 3.0  # from one piece of advice that saves to the next
    payback_h: float = 8.0  # a start or stop must repay itself within this time
    room: Room = field(default_factory=Room)


class Move(NamedTuple):
    boiler: HeaderBoiler
    present: float
    advised: float

    @property
    def direction(self) -> Direction:
        if self.present == 0 or self.advised == 0:
            return "stop" if self.present else "start"
        return "up" if self.advised > self.present else "down"


@dataclass(frozen=True)
class Advice:
    present: Sharing
    advised: Sharing
    limit: Message | None = None  # the broken limit that calls for it, whatever it saves
    restart: Restart | None = None

    @cached_property
    def moves(self) -> list[Move]:
        now, then = self.present.loads, self.advised.loads
        moves = (Move(boiler, now[boiler.name], then[boiler.name]) for boiler in self.present.header.boilers)
        return [move for move in moves if abs(move.advised - move.present) >= _LEAST_MOVE * move.boiler.rating]

    @cached_property
    def saving(self) -> Saving:
        return saving_between(self.present, self.advised)

    @property
    def directions(self) -> dict[str, Direction]:
        return {move.boiler.name: move.direction for move in self.moves}

    @property
    def switched(self) -> list[HeaderBoiler]:
        """The boilers that it starts or stops. A stop costs a start too, later."""
        return [move.boiler for move in self.moves if move.direction in ("start", "stop")]

    @property
    def gain(self) -> float:
        return self.present.burden - self.advised.burden

    def start_cost(self, hours: float) -> float:
        """Of its starts, and of undoing its stops after so many hours."""
        return sum(boiler.start_burden(self.present.header.objective, hours) for boiler in self.switched)

    @property
    def repaid_in_h(self) -> float:
        """When the gain has caught up with that cost, which grows ever more slowly as a boiler cools."""
        hours, shorter = math.inf, self.start_cost(math.inf) / self.gain
        while hours - shorter > 1e-4:
            hours, shorter = shorter, self.start_cost(shorter) / self.gain
        return shorter


@dataclass(frozen=True)
class Memory:
    """What one decision hands to the next."""

    standing: Mapping[str, Direction] = field(default_factory=dict)
    given_at: Millis | None = None  # when the last advice first appeared, even if it no longer stands
    held_from: Millis | None = None  # likewise for advice that saves; what a limit calls for holds nothing back


class Decision(NamedTuple):
    advice: Advice | None
    memory: Memory
    why_quiet: Message | None = None


def decide(
    header: Header,
    states: Mapping[str, State],
    now: Millis,
    memory: Memory,
    rules: Rules,
    outlook: Callable[[], Sequence[float]] = tuple,
    needs_only: bool = False,
) -> Decision:
    """Advice for the boilers' present state. `outlook` gives the demand expected in each coming hour, if known.

    With `needs_only`, as when the readings are too poor to price a move, it is given only to keep a reserve.
    """
    header = header.on_usual_fuels()
    header = replace(header, boilers=tuple(_as_warm_as_now(b, states.get(b.name)) for b in header.boilers))
    demand = header.taken + sum(state.load for state in states.values())
    bound = (b.name for b in header.boilers if b.name in states and states[b.name].hours_bound(b) > 0)
    resting = [name for name in bound if not states[name].load]
    adviser = _Adviser(with_room(header, rules.room, demand, resting), states, rules, cache(outlook))
    if needs_only and not missing_reserve(adviser.present, demand, _LIMIT_SLACK_TO_APPEAR):
        return Decision(None, memory)
    decision = _decided(adviser, now, memory)
    advice = decision.advice
    if needs_only and not (advice and advice.limit):
        return Decision(None, memory)
    return decision._replace(advice=advice and replace(advice, restart=adviser.restart(advice, now)))


def _as_warm_as_now(boiler: HeaderBoiler, state: State | None) -> HeaderBoiler:
    """A stopped boiler's start is priced by how long it has stood."""
    if state and state.load:
        return boiler
    return replace(boiler, start_mwh=boiler.start_after(state.hours if state else math.inf), rewarming_mwh=0.0)


def _decided(adviser: "_Adviser", now: Millis, memory: Memory) -> Decision:
    rules = adviser.rules
    free_at = now if memory.held_from is None else memory.held_from + round(rules.hold_h * HOUR)
    standing = adviser.renewed(memory.standing)
    if standing and standing.limit:
        return Decision(standing, memory)
    if urgent := adviser.mending():
        return Decision(urgent, Memory(urgent.directions, now, memory.held_from))
    if standing and now < free_at:
        return Decision(standing, memory)
    fresh = adviser.best(beyond=_REPLACED_AT * standing.gain if standing else 0.0)
    if fresh and now >= free_at:
        return Decision(fresh, Memory(fresh.directions, now, now))
    if standing:
        return Decision(standing, memory)
    waiting = msg("Advice was given a short while ago. New advice waits until {time}.", time=Moment(free_at))
    return Decision(None, replace(memory, standing={}), waiting if fresh else adviser.why_quiet())


@dataclass
class _Adviser:
    header: Header
    states: Mapping[str, State]
    rules: Rules
    outlook: Callable[[], Sequence[float]]

    @cached_property
    def present(self) -> Sharing:
        return Sharing.at(self.header, {name: state.load for name, state in self.states.items()})

    @cached_property
    def resharing(self) -> Advice | None:
        """The best that the running boilers can do."""
        return self._solved(_line_up(self.present))

    @cached_property
    def broken(self) -> Message | None:
        return broken_limit(self.present, _LIMIT_SLACK_TO_APPEAR)

    def mending(self) -> Advice | None:
        """The way back inside the limits, with no start or stop if it can be done without."""
        if self.broken is None:
            return None
        enough = self.resharing and not broken_limit(self.resharing.advised)
        mended = self.resharing if enough else self._switched(may_stop=False) or self.switching
        return Advice(self.present, mended.advised, self.broken) if mended and mended.moves else None

    def best(self, beyond: float) -> Advice | None:
        """New advice that gains more than `beyond`."""
        worth = (advice for advice in self._choices() if advice and advice.gain > beyond)
        return next((advice for advice in worth if self._pays(advice, _APPEARS_AT, _PAYBACK_TO_APPEAR)), None)

    def _choices(self) -> Iterator[Advice | None]:
        """The best line-up for now, then those that last further into the coming hours, and then the present one."""
        yield (advice := self.switching)
        for hour in range(math.ceil(self.rules.payback_h)):
            if advice is None or "stop" not in advice.directions.values():
                break
            demand = self._expected(hour) * (1 + _DEMAND_MARGIN)
            needed = demand + max(self._swing(hour, demand), self.header.reserve)
            if needed > _most(self.present):
                break
            if needed > _most(advice.advised):
                yield (advice := self._switched(may_stop=True, spare=needed - self.present.demand))
        if advice is None or advice.switched:
            yield self.resharing

    def _expected(self, hour: int) -> float:
        demands = [self.present.demand, *(self.outlook() if hour else ())]
        return demands[min(hour, len(demands) - 1)]

    def _swing(self, hour: int, demand: float) -> float:
        return swing_at(self.header, self.rules.room.during(hour), demand)

    def renewed(self, standing: Mapping[str, Direction]) -> Advice | None:
        """The standing advice with its amounts brought up to date, while it is still worth following."""
        if not standing:
            return None
        loads = self.present.loads
        advice = self._solved({b.name: _way(b, loads[b.name], standing.get(b.name)) for b in self.header.boilers})
        if advice is None or not advice.moves or not advice.directions.items() <= standing.items():
            return None
        limit = None if broken_limit(advice.advised) else broken_limit(self.present, _LIMIT_SLACK_TO_STAY)
        if not (limit and self.broken) and self._pays(advice, 1.0, _PAYBACK_TO_STAY):
            return advice
        return Advice(self.present, advice.advised, limit) if limit else None

    def restart(self, advice: Advice, now: Millis) -> Restart | None:
        if any(move.direction == "stop" and move.boiler.available for move in advice.moves):
            return restart_after(advice.advised, self.rules.room, self.outlook(), now)
        return None

    def why_quiet(self) -> Message:
        if self.broken:
            return msg("No sharing of the present demand keeps every limit: {limit}.", limit=self.broken)
        best = self.switching if self.switching and not self.switching.switched else self.resharing
        if best is None:
            return msg("The running boilers' curves don't reach the present demand.")
        if best.moves and best.gain > self._least_gain():
            return msg("Moving load might save a little, but too little to tell from the curves' uncertainty.")
        return msg("The load is well shared among the running boilers.")

    def _least_gain(self) -> float:
        return self.rules.least_saving / 100 * self.present.burden

    @cached_property
    def switching(self) -> Advice | None:
        return self._switched(may_stop=True)

    def _switched(self, *, may_stop: bool, spare: float = 0.0) -> Advice | None:
        """The best with starts and stops, each start's cost spread over the payback time."""
        line_up, windows, surcharges = _line_up(self.present), {}, {}
        for boiler in self.header.boilers:
            state = self.states.get(boiler.name, State(0.0))
            if boiler.available and (state.hours_bound(boiler) > 0 or (state.load > 0 and not may_stop)):
                windows[boiler.name] = line_up[boiler.name]
            hourly = boiler.start_burden(self.header.objective, self.rules.payback_h) / self.rules.payback_h
            surcharges[boiler.name] = -hourly if state.load > 0 else hourly
        lasting = replace(self.header, swing=max(self.header.swing, spare))
        if (sharing := optimum(lasting, self.present.demand, windows, surcharges)) is None:
            return None
        advice = Advice(self.present, replace(sharing, header=self.header))
        return self._without_small_moves(advice, _line_up(sharing))

    def _in_line_up(self, windows: Mapping[str, Span]) -> Sharing | None:
        """The reserve depends only on who runs. Where it is short, the load is still worth sharing well."""
        unreserved = replace(self.header, reserve=0.0, survive_trip=False, swing=0.0)
        sharing = optimum(unreserved, self.present.demand, windows)
        return replace(sharing, header=self.header) if sharing else None

    def _solved(self, windows: Mapping[str, Span]) -> Advice | None:
        sharing = self._in_line_up(windows)
        return self._without_small_moves(Advice(self.present, sharing), windows) if sharing else None

    def _without_small_moves(self, advice: Advice, windows: Mapping[str, Span]) -> Advice:
        """Leave alone the boilers that would barely move, so that the moves told add up."""
        loads, moved = self.present.loads, advice.directions
        still = [d.boiler for d in advice.advised.duties if d.boiler.name not in moved]
        if not moved or not still:
            return advice
        held = {**windows, **{boiler.name: _way(boiler, loads[boiler.name], None) for boiler in still}}
        sharing = self._in_line_up(held)
        return Advice(self.present, sharing) if sharing else advice

    def _pays(self, advice: Advice, times_doubt: float, times_cost: float = 1.0) -> bool:
        doubt = advice.saving.of(self.header.objective).uncertainty
        if not advice.moves or advice.gain <= times_doubt * max(doubt, self._least_gain()):
            return False
        return not advice.switched or self._repays(advice, times_cost)

    def _repays(self, advice: Advice, times_cost: float) -> bool:
        """Whether the new line-up earns its starts, over the coming hours, before the demand outgrows it."""
        bound = max(State(advice.advised.loads[b.name], 0).hours_bound(b) for b in advice.switched)
        margin = 1 + _DEMAND_MARGIN * ("stop" in advice.directions.values())
        capacity = self.header.taken + sum(duty.boiler.capacity(duty.firing) for duty in advice.advised.duties)
        earned = 0.0
        for hour in range(math.ceil(max(self.rules.payback_h, bound))):
            demand = self._expected(hour)
            then = replace(advice.advised, header=replace(self.header, swing=self._swing(hour, demand * margin)))
            if demand * margin > capacity or missing_reserve(then, demand * margin):
                return False
            after = reshared(advice.advised, demand)
            if after is None or (
                after.nox_kg_h > self.header.nox_cap_kg_h and not optimum(self.header, demand, _line_up(after))
            ):
                return False
            before = reshared(self.present, demand)
            # Where the old line-up can't give the demand at all, the present gain is the best guess.
            gain = before.burden - after.burden if before else advice.gain
            earned += gain * min(max(self.rules.payback_h - hour, 0), 1)
            if earned >= times_cost * advice.start_cost(hour + 1) and hour + 1 >= bound:
                return True
        return False


def _most(sharing: Sharing) -> float:
    return sharing.header.taken + sum(duty.boiler.when_called_on for duty in sharing.duties)


def _line_up(sharing: Sharing) -> dict[str, Span]:
    """Windows that keep the same boilers running."""
    loads = sharing.loads
    return {boiler.name: RUNNING if loads[boiler.name] > 0 else STOPPED for boiler in sharing.header.boilers}


def _way(boiler: HeaderBoiler, load: float, direction: Direction | None) -> Span:
    """The window in which a boiler goes on in this direction, or stays where it is."""
    if direction in ("start", "stop"):
        return RUNNING if direction == "start" else STOPPED
    if load == 0:
        return STOPPED
    here = boiler.nearest_allowed(load)
    return {"up": (here, math.inf), "down": (RUNNING[0], here), None: (here, here)}[direction]
