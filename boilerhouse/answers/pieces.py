"""Advice on a boiler and advice on load sharing, in the one form that can be answered."""

import math
from typing import NamedTuple

from boilerhouse.sharing.advice_log import StoredAdvice
from engine.messages import Message, Value, msg
from engine.targets.advice import Advice

# These come as two different pieces, of which one has no price: a probe found wrong, and too many starts.
_TWOFOLD = {"check_probe", "fewer_starts"}
_FROM_DAYS = {"clean", "fewer_starts", "check_fuel_use"}
_WORK = {
    "less_air": "tuning",
    "more_air": "tuning",
    "check_tuning": "tuning",
    "check_burners": "tuning",
    "check_firing": "tuning",
    "check_probe": "probe_check",
    "clean": "cleaning",
    "seal_leaks": "repair",
}


class Piece(NamedTuple):
    boiler: str  # empty for load sharing
    topic: str  # the same for as long as it is the same advice, whatever its figures do
    words: Message
    cost_per_h: float
    fuel_mw: float
    urgent: bool = False
    kind: str = ""
    reason: Value = ""
    header: str = ""

    @property
    def key(self) -> tuple[str, str]:
        return self.boiler, self.topic

    @property
    def subject(self) -> Value:
        return self.boiler or msg("Load sharing")

    @property
    def must_stand(self) -> bool:
        """No answer quiets a want of air, or a broken limit of a header."""
        return self.kind == "more_air" or (self.urgent and not self.boiler)

    @property
    def is_slow(self) -> bool:
        """It rests on days of readings, so it can't show at once that something has been done."""
        return self.kind in _FROM_DAYS

    @property
    def work(self) -> str:
        """The kind of action that it most likely calls for."""
        return _WORK.get(self.kind, "other")


def on_boiler(boiler: str, advice: Advice) -> Piece:
    topic = f"{advice.kind} unpriced" if advice.kind in _TWOFOLD and math.isnan(advice.fuel_mw) else advice.kind
    return Piece(boiler, topic, advice.message, advice.cost_per_h, advice.fuel_mw, advice.urgent, advice.kind)


def on_load(advice: StoredAdvice) -> Piece:
    """It is the same advice while the same boilers are to go the same way."""
    loads = ((name, advice.present_mw.get(name, 0), advice.advised_mw.get(name, 0)) for name in _names(advice))
    moves = " ".join(f"{name}:{_way(now, then)}" for name, now, then in loads if _is_a_move(now, then))
    topic = f"load {advice.header} {moves}"
    figures = advice.cost_per_h, advice.fuel_mw
    return Piece("", topic, advice.action, *figures, advice.needed, "share_load", advice.reason, advice.header)


def _names(advice: StoredAdvice) -> list[str]:
    return sorted({*advice.present_mw, *advice.advised_mw})


def _is_a_move(now: float, then: float) -> bool:
    return not math.isclose(now, then, rel_tol=0.05)


def _way(now: float, then: float) -> str:
    return "start" if not now else "stop" if not then else "up" if then > now else "down"
