"""Advice in plain words."""

import math
from functools import reduce

from engine.messages import Amount, Message, Moment, msg
from engine.sharing.advice import Advice, Move
from engine.sharing.header import Header
from engine.sharing.saving import Estimate, Saving

_WORTH_TELLING = 0.01  # of the money


def action(advice: Advice) -> Message:
    """What to do, with the boilers that take load on before those that give it up."""
    moves = sorted(advice.moves, key=lambda move: move.present - move.advised)
    return _joined([_move(advice.present.header, move) for move in moves])


def reason(advice: Advice) -> Message:
    """What it saves, or which limit calls for it."""
    if advice.limit:
        return _joined([msg("This is needed because {limit}.", limit=advice.limit), *_restart(advice)])
    header, saving = advice.present.header, advice.saving
    sentences = [_saves(header, saving.fuel, saving.cost)]
    if header.objective != "cost" or saving.fuel.value > saving.fuel.uncertainty:
        sentences += money_split(saving, f"{header.currency}/h")
    if header.objective == "co2":
        sentences.append(msg("It emits {co2} less CO2.", co2=Amount(saving.co2.value, "kg/h", 0)))
    if advice.start_cost(math.inf):
        hours = Amount(advice.repaid_in_h, "h")
        if "start" in advice.directions.values():
            sentences.append(msg("That repays the start in {hours}.", hours=hours))
        else:
            sentences.append(msg("A stop of {hours} repays the next start.", hours=hours))
    sentences += _restart(advice)
    beyond = [d.boiler.name for d in advice.present.duties if not d.firing.curve.covers(d.load)]
    if beyond:
        names = ", ".join(beyond)
        sentences.append(msg("The present fuel of {boilers} is extrapolated beyond its curve.", boilers=names))
    return _joined(sentences)


def money_split(saving: Saving, unit: str) -> list[Message]:
    """How much of the money saved is less fuel and how much is cheaper fuel, where it is both."""
    money, cheaper = saving.cost.value, saving.by_cheaper_fuel
    if not (money > 0 and cheaper > _WORTH_TELLING * money):
        return []
    if cheaper >= money:
        return [msg("All of the money comes from cheaper fuel, and none from burning less.")]
    less = figure(money - cheaper, unit, money)
    told = msg(
        "Of the money, {less} comes from burning less, and {cheaper} from cheaper fuel.",
        less=less,
        cheaper=figure(cheaper, unit, money),
    )
    return [told]


def _restart(advice: Advice) -> list[Message]:
    if advice.restart is None:
        return []
    stopped = [move.boiler for move in advice.moves if move.direction == "stop" and move.boiler.available]
    names, demand = ", ".join(b.name for b in stopped), advice.present.header.amount(advice.restart.demand)
    sentences = [msg("Start {boilers} again when the demand passes {demand}.", boilers=names, demand=demand)]
    if advice.restart.lower:
        since, lower = advice.restart.lower
        faster = msg(
            "From {time} the demand can rise faster, so start at {demand} then.",
            time=Moment(since),
            demand=advice.present.header.amount(lower),
        )
        sentences.append(faster)
    if advice.restart.time is not None:
        sentences.append(msg("On like days that would be at about {time}.", time=Moment(advice.restart.time)))
    return sentences


def figure(value: float, unit: str, beside: float | None = None) -> Amount:
    """An estimate to two figures, or to as many places as the one it stands beside."""
    size = abs(value if beside is None else beside)
    return Amount(value, unit, min(max(1 - math.floor(math.log10(size)), 0), 4) if size > 0 else 0)


def _saves(header: Header, fuel: Estimate, cost: Estimate) -> Message:
    heat, doubt = figure(fuel.value, "MW"), figure(fuel.uncertainty, "MW", fuel.value)
    if math.isnan(cost.value) and fuel.value > 0:
        return msg("This saves {fuel} of fuel (±{doubt}).", fuel=heat, doubt=doubt)
    unit = f"{header.currency}/h"
    money, money_doubt = figure(cost.value, unit), figure(cost.uncertainty, unit, cost.value)
    if header.objective == "cost":
        if fuel.value <= fuel.uncertainty:
            return msg("This saves {money} (±{doubt}) by burning cheaper fuel.", money=money, doubt=money_doubt)
        return msg("This saves {money} (±{doubt}) and {fuel} of fuel.", money=money, doubt=money_doubt, fuel=heat)
    if fuel.value <= 0:
        return msg("This burns {fuel} more fuel.", fuel=figure(-fuel.value, "MW"))
    if cost.value <= 0:
        dearer = figure(-cost.value, unit)
        return msg(
            "This saves {fuel} of fuel (±{doubt}), but costs {money} more.", fuel=heat, doubt=doubt, money=dearer
        )
    return msg("This saves {fuel} of fuel (±{doubt}), worth {money}.", fuel=heat, doubt=doubt, money=money)


def _move(header: Header, move: Move) -> Message:
    boiler = move.boiler

    def amount(load: float) -> Amount:
        """In steam where there is steam, because that is what the operator's gauge shows."""
        if header.mw_per_t_h or math.isnan(boiler.mw_per_t_h):
            return header.amount(load, boiler.name)
        return Amount(load / boiler.mw_per_t_h, "t/h", 1 if boiler.rating > 3 else 2)

    change, load = amount(abs(move.advised - move.present)), amount(move.advised)
    return {
        "up": msg("Raise {boiler} by {change} to {load}.", boiler=boiler.name, change=change, load=load),
        "down": msg("Lower {boiler} by {change} to {load}.", boiler=boiler.name, change=change, load=load),
        "start": msg("Start {boiler} and bring it to {load}.", boiler=boiler.name, load=load),
        "stop": msg("Stop {boiler}.", boiler=boiler.name),
    }[move.direction]


def _joined(sentences: list[Message]) -> Message:
    return reduce(lambda first, second: msg("{first} {second}", first=first, second=second), sentences)
