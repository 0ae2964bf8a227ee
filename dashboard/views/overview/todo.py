"""What to do, best first."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from boilerhouse.alarms import Alarm
from boilerhouse.answers.job import review
from boilerhouse.answers.pieces import Piece, on_boiler, on_load
from boilerhouse.answers.records import Answer, answer_to, in_force
from boilerhouse.jobs.status import not_alive
from boilerhouse.sharing.advice_log import StoredAdvice
from dashboard.kit import Page
from dashboard.kit.words import state_sentence
from dashboard.views.overview.state import BoilerNow
from engine.messages import Message, msg


class Todo(NamedTuple):
    piece: Piece
    link: str
    answer: Answer | None = None  # that keeps it quiet
    size: float = 0  # what it is ranked by

    @property
    def is_advice(self) -> bool:
        """The rest are alarms and lost readings, which are dealt with on their own pages."""
        return bool(self.piece.kind)


def ranked(
    page: Page, boilers: Sequence[BoilerNow], tips: Sequence[StoredAdvice], active: Sequence[Alarm]
) -> list[Todo]:
    """What safety or a limit calls for, and then by saving."""
    if not page.looks_back and not_alive(page.store, page.now):
        review(page.plant, page.store, page.now)
    answers = in_force(page.store, page.present if page.looks_back else page.now)
    advice = [
        (on_boiler(one.name, tip), page.link("boiler", boiler=one.name))
        for one in boilers
        if one.status not in ("off", "missing")
        for tip in one.standing.advice
    ]
    advice += [(on_load(tip), page.link("sharing")) for tip in tips]
    found = [Todo(piece, link, answer_to(piece, answers)) for piece, link in advice]
    found += [_restore(page, boiler) for boiler in boilers if boiler.is_blind and not page.catching_up]
    advised = {one.piece.boiler for one in found}
    found += [
        Todo(Piece(one.boiler, one.id, one.action, 0, 0, one.level == "alarm", reason=one.label), page.link("alarms"))
        for one in active
        if one.boiler not in advised or one.kind == "nox"  # advice covers what costs fuel, and NOx does not
    ]
    priced = not any(one.piece.fuel_mw > 0 and math.isnan(one.piece.cost_per_h) for one in found)
    sizes = [one.piece.cost_per_h if priced else one.piece.fuel_mw for one in found]
    found = [
        one._replace(size=math.inf if one.piece.urgent else size if size > 0 else 0)
        for one, size in zip(found, sizes, strict=True)
    ]
    return sorted(found, key=lambda one: -one.size)


def _restore(page: Page, boiler: BoilerNow) -> Todo:
    words = msg("Have its readings restored: losses can't be seen without them.")
    why = state_sentence(page, boiler.status, boiler.notes, boiler.latest)
    return Todo(Piece(boiler.name, "readings", words, 0, 0, reason=why), page.link("data", boiler=boiler.name))


def why_nothing(page: Page, boilers: Sequence[BoilerNow]) -> list[Message]:
    firing = [boiler for boiler in boilers if boiler.may_be_firing]
    if page.catching_up:
        return [msg("The service is still calculating past readings.")]
    if not firing:
        return [msg("No boiler is burning fuel.")]
    unjudged = [
        msg("No advice for {boiler}. {why}", boiler=one.name, why=one.standing.why_no_gap or "")
        for one in firing
        if not (one.gap or one.cycling)
    ]
    return unjudged or [msg("Nothing to adjust: every running boiler is near its target.")]
