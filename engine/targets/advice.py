"""What to try first, in an operator's words."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from engine.messages import Amount, Message, msg
from engine.targets.totals import Part
from engine.targets.witnesses import OVER_THE_MAP

# Less than these is within what the instruments can tell.
_LEAST_POINTS, _LEAST_UNSPLIT = 0.1, 0.5
_PLAIN_KINDS = {
    "air_leakage": "seal_leaks",
    "unburnt_gas": "check_burners",
    "unburnt_carbon": "check_firing",
    "blowdown": "less_blowdown",
    "other": "check_tuning",
}


class Advice(NamedTuple):
    cause: str
    message: Message
    cost_per_h: float  # NaN without a price, and where the reason is not money
    fuel_mw: float
    urgent: bool = False
    kind: str = ""  # what to do, such as "less_air". Programs read it, so a name never changes


@dataclass(frozen=True)
class Present:
    """The last few minutes of a running boiler. Whatever is unknown is NaN."""

    o2: float
    target_o2: float
    flue_temp: float
    target_flue_temp: float
    co: float  # the highest, in ppm
    co_limit: float
    has_co_analyser: bool
    dew_point: float
    parts: Mapping[str, Part]  # of the gap, per hour; empty without a target
    currency: str
    load: float = math.nan
    o2_min: float = math.nan
    second_o2: float = math.nan  # by an analyser with a sample of its own
    map_is_learned: bool = False
    lasting_excess: float = math.nan  # points of O2 over the map, all through the last steps

    @property
    def o2_is_high(self) -> bool:
        return self.lasting_excess > OVER_THE_MAP and self.o2 > self.target_o2 + OVER_THE_MAP

    @property
    def co_is_high(self) -> bool:
        return self.co > self.co_limit


def advise(now: Present) -> list[Advice]:
    """What needs no evidence but the last few minutes."""
    savings = [priced(now, *found) for found in _savings(now)]
    return ranked([*(priced(now, *found, urgent=True) for found in _dangers(now)), *savings])


def ranked(advice: Iterable[Advice]) -> list[Advice]:
    """What is unsafe first, and then the dearest."""
    return sorted(advice, key=lambda one: -math.inf if one.urgent else -one.fuel_mw if one.fuel_mw > 0 else 0)


def priced(now: Present, kind: str, cause: str, message: Message, urgent: bool = False) -> Advice:
    """With what its cause is losing just now."""
    part = now.parts.get(cause)
    cost, fuel = (part.cost, part.fuel_mwh) if part and part.fuel_mwh > 0 else (math.nan, math.nan)
    return Advice(cause, message, cost, fuel, urgent, kind)


def worth(part: Part, currency: str) -> Amount:
    """An hour's loss in money, or in standard fuel where there is no price."""
    if math.isnan(part.cost):
        return Amount(1000 * part.standard_fuel_t, "kgce/h", 0)
    return Amount(part.cost, f"{currency}/h", 0 if part.cost >= 10 else 1)


def _dangers(now: Present) -> Iterator[tuple[str, str, Message]]:
    if now.flue_temp < now.dew_point:
        text = msg(
            "The flue gas is at {temp}, under its acid dew point of about {dew_point}. Warm the air or the water, or "
            "raise the load, to stop corrosion.",
            temp=Amount(now.flue_temp, "degC", 0),
            dew_point=Amount(now.dew_point, "degC", 0),
        )
        yield "warm_flue", "flue_temp", text


def _savings(now: Present) -> Iterator[tuple[str, str, Message]]:
    costs = {cause: worth(part, now.currency) for cause, part in now.parts.items() if part.fuel_mwh > 0}
    for cause, cost in costs.items():
        large = now.parts[cause].points >= (_LEAST_UNSPLIT if cause == "other" else _LEAST_POINTS)
        if large and (plain := _plain_advice(cause, cost, now)):
            yield _PLAIN_KINDS[cause], cause, plain


def _plain_advice(cause: str, cost: Amount, now: Present) -> Message | None:
    match cause:
        case "air_leakage":
            return msg("Air leaks into the gas path: about {cost}. Check hatches, seals and the casing.", cost=cost)
        case "unburnt_gas" if not now.co_is_high:
            return msg("Gas leaves unburnt: about {cost}. Check the burners and how air is shared.", cost=cost)
        case "unburnt_carbon":
            return msg("Too much carbon is left in the ash: about {cost}. Check the mills or the grate.", cost=cost)
        case "blowdown":
            return msg("Blowdown is over target: about {cost}. Test the boiler water, and cut it back.", cost=cost)
        case "other":
            return msg(
                "Efficiency is under the map: about {cost}. Compare O2 and flue temperature with the tuning report.",
                cost=cost,
            )
    return None
