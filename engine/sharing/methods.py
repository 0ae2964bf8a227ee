"""The optimum and the hand methods, side by side."""

from typing import NamedTuple

from engine.messages import Message, msg
from engine.sharing import hand
from engine.sharing.header import Header, Sharing
from engine.sharing.limits import broken_limit
from engine.sharing.optimum import optimum
from engine.sharing.refusal import Refusal

_BY_HAND = {"incremental": hand.incremental, "proportional": hand.proportional, "merit": hand.merit}


class Outcome(NamedTuple):
    """What one method gives: a sharing that keeps every limit, or the reason why it has none."""

    sharing: Sharing | None
    problem: Message | None = None


class Comparison(NamedTuple):
    best: Sharing
    by_hand: dict[str, Outcome]

    @property
    def outcomes(self) -> dict[str, Outcome]:
        return {"optimal": Outcome(self.best)} | self.by_hand

    def extra(self, sharing: Sharing) -> float:
        """% over the optimum."""
        return 100 * (sharing.burden / self.best.burden - 1) if self.best.burden else 0.0


def compare_methods(header: Header, demand: float) -> Comparison:
    """Share the demand by every method. Raises Refusal if no sharing at all can meet it."""
    solved = optimum(header, demand)
    if solved is None:
        raise Refusal(header, demand)
    by_hand = {name: _checked(method(header, demand)) for name, method in _BY_HAND.items()}
    # The solver stops a few thousandths of a percent short of proof, and a hand method may land in that gap.
    rivals = [outcome.sharing for outcome in by_hand.values() if outcome.sharing]
    return Comparison(min([solved, *rivals], key=lambda sharing: sharing.burden), by_hand)


def _checked(sharing: Sharing | None) -> Outcome:
    if sharing is None:
        return Outcome(None, msg("it finds no loads within the boilers' limits"))
    broken = broken_limit(sharing)
    return Outcome(None, broken) if broken else Outcome(sharing)
