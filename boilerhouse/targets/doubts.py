"""What a page or a report must say beside money that rests on the O2 probe."""

import math

from boilerhouse.targets.probe_error import wrong_spans
from boilerhouse.targets.witnesses import unconfirmed
from config.plant import Plant
from engine.constants import STANDARD_FUEL_T_PER_MWH
from engine.messages import Amount, Message, Moment, msg
from engine.series import Millis
from ingest.columns import Columns, between
from ingest.store import Store

_LEAST_HOURS = 0.5
_LEAST_SHARE = 0.02  # of the time compared; a sound probe strays over the map now and then


def unconfirmed_loss(plant: Plant, store: Store, boiler: str, gaps: Columns) -> Amount | None:
    """Of the loss to excess air in these quarters: in money, or in standard fuel where there is no price."""
    doubted, hours = unconfirmed(plant, store, boiler, gaps), gaps["hours"]
    if hours[doubted].sum() < max(_LEAST_HOURS, _LEAST_SHARE * hours[hours > 0].sum()):
        return None
    cost, fuel = (float(gaps[f"{measure}.excess_air"][doubted].sum()) for measure in ("cost", "fuel_mwh"))
    if math.isnan(cost):
        return Amount(fuel * STANDARD_FUEL_T_PER_MWH, "tce", 2)
    return Amount(cost, plant.currency, int(cost < 10))


def probe_doubts(plant: Plant, store: Store, boiler: str, gaps: Columns, start: Millis, end: Millis) -> list[Message]:
    """`gaps` are by quarter, and may reach beyond the span."""
    said = [
        msg(
            "The portable test of {time} found the O2 probe out by {error}. From {since} until the probe is put "
            "right, the efficiency is less certain, and that much of the excess air is charged to no shift.",
            time=Moment(span.test.time),
            error=Amount(abs(span.test.error), "points"),
            since=Moment(span.start),
        )
        for span in wrong_spans(plant, store, boiler, start, end)
    ]
    if loss := unconfirmed_loss(plant, store, boiler, between(gaps, start, end)):
        text = msg(
            "Of the loss to excess air, {loss} is unconfirmed: it rests on the O2 probe alone. Check the probe with "
            "a portable analyser.",
            loss=loss,
        )
        said.append(text)
    return said
