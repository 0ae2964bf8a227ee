"""Advice on a burner that cycles, from its last day. The thresholds are our own choice."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from boilerhouse.targets.look import Look
from engine.cycling.standing import damper_saving
from engine.messages import Amount, Message, msg
from engine.series import DAY, HOUR
from engine.targets.advice import Advice, worth
from engine.targets.totals import Part
from ingest.columns import Columns, between
from ingest.store.filters import fit_for_cycling
from ingest.store.store import QUARTER

_SUMS = ("hours_cycling", "hours_flame", "starts", "cycling_loss_mwh", "fuel_covered_mwh", "heat_output_mwh")
_LEAST_HOURS = 3.0
_MANY_STARTS = 4.0  # an hour
_WORTH_IT = 0.02  # of the fuel burnt
_FULLEST = 0.85  # of the others' rating


def fewer_starts(look: Look) -> Iterator[Advice]:
    if look.setup.fuel is None or not np.nansum(look.sums(look.time - HOUR - look.setup.step, _SUMS)["hours_cycling"]):
        return
    day = look.sums(look.time - DAY, _SUMS)
    hours, flame, starts, lost, fuel, _ = (float(np.nansum(day[name][fit_for_cycling(day)])) for name in _SUMS)
    if hours < _LEAST_HOURS:
        return
    price = np.nan if look.setup.fuel.price_per_mwh is None else look.setup.fuel.price_per_mwh

    def money(fuel_mw: float) -> Amount:
        return worth(Part.of_fuel(fuel_mw, fuel_mw * price), look.past.plant.currency)

    def advice(message: Message, fuel_mw: float = np.nan) -> Advice:
        return Advice("cycling", message, fuel_mw * price, fuel_mw, kind="fewer_starts")

    if starts / hours >= _MANY_STARTS:
        yield advice(
            msg(
                "The burner starts {starts} times an hour, and each start blows heat up the stack. "
                "Widen the gap between its on and off settings.",
                starts=Amount(starts / hours, "", 0),
            )
        )
    if lost >= _WORTH_IT * fuel and (others := _able_to_take_over(look, day)):
        yield advice(
            msg(
                "It fires only {share} of the time, and its pauses cost {cost}. {others} could have carried the "
                "last day's load. Take this boiler off line, unless it is needed as a hot reserve.",
                share=Amount(100 * flame / hours, "%", 0),
                cost=money(lost / hours),
                others=", ".join(others),
            ),
            lost / hours,
        )
    elif (saved := damper_saving(look.setup.model, look.setup.fuel) / 1000 * (hours - flame)) >= _WORTH_IT * fuel:
        yield advice(
            msg(
                "It fires only {share} of the time. If the burner has no air damper that closes in the pauses, "
                "one would save about {cost}. If it has, give its standby loss in the plant file.",
                share=Amount(100 * flame / hours, "%", 0),
                cost=money(saved / hours),
            ),
            saved / hours,
        )


def _able_to_take_over(look: Look, own: Columns) -> list[str]:
    """The other boilers on line on its header, if they had room in every hour. Only the least used is told to stop."""
    past, start, end = look.past, look.time - DAY, look.time // QUARTER * QUARTER
    others, room, made = [], 0.0, _hourly(own, start)
    for name in past.plant.boilers:
        setup = past.plant.boiler(name, look.time - 1)
        alike = (setup.model.kind, setup.table.header) == (look.setup.model.kind, look.setup.table.header)
        if name == past.boiler or not alike:
            continue
        read = partial(past.store.sums.read, name, names=["heat_output_mwh"])
        heat = _hourly(between(past.since(("heat of", name), start, read), start, end), start)
        if heat[-3:].any():
            if (heat.sum(), name) < (np.nansum(own["heat_output_mwh"]), past.boiler):
                return []
            others.append(name)
            room, made = room + _FULLEST * setup.model.nominal_heat / 1000, made + heat
    return others if made.max() <= room else []


def _hourly(sums: Columns, start: int) -> np.ndarray:
    return np.bincount((sums["time"] - start) // HOUR, np.nan_to_num(sums["heat_output_mwh"]), DAY // HOUR)
