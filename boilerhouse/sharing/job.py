"""The scheduled job that compares the present sharing with the best, and stores its advice."""

import math
from dataclasses import replace

from boilerhouse.sharing.advice_log import keep, last_decision
from boilerhouse.sharing.curves import learn_hourly
from boilerhouse.sharing.like_days import expected_demand, room_for
from boilerhouse.sharing.situation import situation_of
from config.headers import MOST_BOILERS, boilers_by_header, members_of
from config.plant import Plant
from engine.errors import BoilerhouseError, for_each
from engine.messages import msg
from engine.series import HOUR, MINUTE, Millis
from engine.sharing.advice import Decision, Memory, Rules, decide
from ingest.store.store import Store

_EVERY = 5 * MINUTE


def advise(plant: Plant, store: Store, now: Millis) -> None:
    """Decide for each header that is due. A failure on one is raised only after the others have had their turn."""
    due = []
    for header, names in boilers_by_header(plant).items():
        last = last_decision(store, header)
        fired = sum(plant.boilers[name].fuel is not None for name in names)
        if fired > 1 and (last is None or last.time // _EVERY != now // _EVERY):
            due.append(header)
    for_each(due, lambda header: advise_on(plant, store, header, now), put_off=BoilerhouseError)


def advise_on(plant: Plant, store: Store, header: str, now: Millis) -> None:
    keep(store, header, decision_for(plant, store, header, now), now)


def decision_for(plant: Plant, store: Store, header: str, now: Millis) -> Decision:
    """What to advise now, given what was advised last. Nothing is stored."""
    last, settings = last_decision(store, header), plant.file.sharing
    memory = last.memory if last and last.time <= now else Memory()
    members = members_of(plant, header, now)
    if len(members) > MOST_BOILERS:
        many = msg(
            "Advice is for up to {count} boilers on one header. Name each boiler's header in the plant file.",
            count=MOST_BOILERS,
        )
        return Decision(None, memory, many)
    if sum(learn_hourly(member, store, now)[1] is not None for member in members) < 2:
        return Decision(None, memory, msg("Advice needs two boilers with fuel curves."))
    situation = situation_of(plant, store, header, now)
    running = any(state.load for state in situation.states.values())
    # The memory is kept, so that the same advice goes on when the data is good again.
    doubted = situation.doubt and Decision(None, memory, msg("No advice for now. {reason}", reason=situation.doubt))
    if doubted and (situation.unknown or not running):
        return doubted
    if not running:
        return Decision(None, replace(memory, standing={}), msg("No fired boiler is running."))
    room = room_for(plant, store, situation, now)
    rules = Rules(settings.least_saving, settings.hold / HOUR, settings.payback / HOUR, room)

    def outlook() -> list[float]:
        profile = expected_demand(plant, store, situation, now, max(math.ceil(rules.payback_h), 24) + 1)
        return list(profile.demands[1:]) if profile else []

    decision = decide(situation.header, situation.states, now, memory, rules, outlook, needs_only=bool(doubted))
    return doubted if doubted and not decision.advice else decision
