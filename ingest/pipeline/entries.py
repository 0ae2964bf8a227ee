"""What follows an entry: the results that it alters, and what its author should be told."""

from dataclasses import replace
from typing import NamedTuple

from config.dated import Change
from config.plant import Plant
from engine.errors import InputError
from engine.messages import Amount, Message, msg
from engine.series import DAY, NEVER, Millis
from ingest.pipeline.batch import Progress, no_progress, recalculate_owed
from ingest.pipeline.out_of_reach import out_of_reach
from ingest.store import Store
from ingest.store.prices import owed_repricing

_PRICE_JUMP = 2.5  # times; a slip of a digit or of a unit is more, and a real rise seldom is


class Outcome(NamedTuple):
    steps: int
    cautions: list[Message]  # on the spans that it could not reach


def take_effect(plant: Plant, store: Store, now: Millis, progress: Progress = no_progress) -> Outcome:
    """Call it once an entry has been stored or withdrawn."""
    spans = [(span.boiler, span.start, span.end) for span in store.work.pending()]
    steps = recalculate_owed(plant, store, now, progress)
    for owed in owed_repricing(store):
        for blocks in (store.sums, store.results):  # what could not be repriced is damaged, and reading it says how
            blocks.read(owed.boiler, owed.start, min(owed.end or NEVER, owed.start + DAY), [])
    return Outcome(steps, out_of_reach(plant, store, spans, now))


def price_jump(plant: Plant, change: Change) -> Message | None:
    """A caution if an entry's price is far from the one before it. `plant` has its stored changes, but not this one."""
    if change.section != "fuels" or "price" not in change.values:
        return None
    try:
        last = plant.fuel(change.name, change.start - 1).price or plant.fuel(change.name, change.start).price
        fuel = replace(plant, changes=(*plant.changes, change)).fuel(change.name, change.start)
    except InputError:
        return None  # storing it will say what is wrong
    if not last or fuel.price is None or 1 / _PRICE_JUMP < fuel.price / last < _PRICE_JUMP:
        return None
    unit = f"{plant.currency}/{'t' if fuel.unit == 'kg' else '1000 Nm3'}"
    return msg(
        "The price of {fuel}, {new}, is {ratio} times the last one, {last}. Check the number and its unit.",
        fuel=change.name,
        new=Amount(fuel.price * 1000, unit, 2),
        ratio=Amount(fuel.price / last, digits=1 if fuel.price > last else 3),
        last=Amount(last * 1000, unit, 2),
    )
