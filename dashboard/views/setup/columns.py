"""Matching a new plant's columns to signals."""

from functools import partial
from typing import Any

import streamlit as st

from boilerhouse.setup.answers import Answers
from dashboard.kit import show
from dashboard.kit.fields import Fields, into
from dashboard.views.setup import units
from dashboard.views.setup.questions import UNIT, row, sheet
from dashboard.views.setup.series import SIGNAL_NAMES, about_unit, describe
from engine.messages import Value, msg
from ingest.onboarding import HOUSE, BoilerGuess, ColumnGuess
from ingest.onboarding.tables import ROOM_AIR

_UNUSED, _ALL_BOILERS = "-", " "  # neither can be a name
_AT_A_TIME = 24


def guessed_units(answers: Answers) -> frozenset[tuple[str, str | None]]:
    return frozenset((str(c.found.channel), c.unit) for c in answers.guess.columns if c.used and c.unit_is_guessed)


def render(fields: Fields, answers: Answers, view: dict[str, Any]) -> None:
    """`view` keeps the order and the page, so that a column stays in its place while it is being changed."""
    columns = {column.found.channel: column for column in answers.guess.columns}
    if set(view.get("order", ())) != set(columns):
        view.update(order=sorted(columns, key=lambda channel: not columns[channel].used), first=0)
    show.text(fields.reader, msg("Check each column against its plot. Change whatever we guessed wrongly."))
    if (count := len(columns)) > _AT_A_TIME:
        pages: dict[int, Value] = {at: f"{at + 1}–{min(at + _AT_A_TIME, count)}" for at in range(0, count, _AT_A_TIME)}
        fields.steps("page", pages, view["first"], into(view, "first"))
    for channel in view["order"][view["first"] :][:_AT_A_TIME]:
        with sheet(own := fields.within(channel)), row():
            _column(own, answers, columns[channel])
    for boiler in answers.guess.boilers:
        _constants(fields.within("constants", boiler.name), answers, boiler)


def _column(fields: Fields, answers: Answers, column: ColumnGuess) -> None:
    channel, boilers = column.found.channel, answers.guess.boilers
    choose, doubts = partial(answers.choose, channel), list(column.doubts)
    if column.used and column.unit_is_guessed:
        others = msg("The unit is a guess; {units} would fit too.", units=", ".join(column.other_units))
        doubts.append(others if column.other_units else msg("The unit is a guess."))
    describe(fields.reader, str(channel), column.found.values, column.why[:1], doubts)
    wanted = column.used or bool(column.choice.use and column.choice.signal)
    signal = str(column.signal) if wanted else _UNUSED

    def put_signal(new: str) -> None:
        choose(use=new != _UNUSED, signal=None if new == _UNUSED else new, unit=None, keys={})

    fields.choice("signal", msg("What it measures"), {_UNUSED: msg("Not used")} | SIGNAL_NAMES, signal, put_signal, 250)
    if not wanted:
        return
    if len(boilers) > 1:
        names: dict[str, Value] = {one.name: answers.renames.get(("boilers", one.name), one.name) for one in boilers}
        names[_ALL_BOILERS] = msg("All of them")
        owner = column.boiler or _ALL_BOILERS
        fields.choice("boiler", msg("Boiler"), names, owner, lambda new: choose(boiler=new.strip() or HOUSE), 130)
    if signal != "running":
        offered = units.of_signal(fields.reader.display, signal)
        fields.unit("unit", UNIT, offered, column.unit, lambda new: choose(signal=signal, unit=new, keys={}))

    def put_key(key: str, value: Any) -> None:
        choose(keys={**column.choice.keys, key: value})

    gas = any(one.fuel == "gas" for one in boilers if column.boiler in (one.name, HOUSE))
    about_unit(fields, signal, column.unit, column.keys, lambda key: partial(put_key, key), gas)


def _constants(fields: Fields, answers: Answers, boiler: BoilerGuess) -> None:
    """What hardly moves can be typed in where it has no column."""
    steady = ["steam_pressure", "feedwater_temp"] if "steam_flow" in boiler.signals else []
    steady += [] if boiler.meters_only or boiler.kind == "waste_heat" else ["air_temp"]
    if not (lacking := [signal for signal in steady if signal not in boiler.signals]):
        return
    given, name = (
        answers.constants.setdefault(boiler.name, {}),
        answers.renames.get(("boilers", boiler.name), boiler.name),
    )

    def put(signal: str, new: tuple[float, str] | None) -> None:
        gauge = {"gauge": True} if signal == "steam_pressure" else {}
        into(given, signal)(new and {"value": new[0], "unit": new[1], **gauge})

    with sheet(fields):
        show.text(fields.reader, msg("{boiler} has no column for these. Give their usual values.", boiler=name))
        with st.container(horizontal=True):
            for signal in lacking:
                table = given.get(signal) or (ROOM_AIR if signal == "air_temp" else {})
                label = msg("Steam pressure, gauge") if signal == "steam_pressure" else SIGNAL_NAMES[signal]
                offered, value = units.of_signal(fields.reader.display, signal), (table.get("value"), table.get("unit"))
                fields.measure(signal, (label, UNIT), offered, value, partial(put, signal))
