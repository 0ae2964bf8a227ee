"""A span's doubts about meters, each told once."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import reduce
from statistics import median
from typing import NamedTuple

from boilerhouse.diagnostics.metering.counts import Meter
from boilerhouse.diagnostics.metering.doubts import Doubt, Kind
from config.calendar import Period
from engine.messages import Amount, Message, Moment, msg

_NAMES = {
    "fuel_flow": msg("fuel meter"),
    "steam_flow": msg("steam meter"),
    "feedwater_flow": msg("feedwater meter"),
    "heat_output": msg("heat meter"),
    "water_flow": msg("water meter with its thermometers"),
}
_OR_ELSE = {
    "fuel_flow": msg("A wrong heating value, or a loss that is not counted, would look the same."),
    "feedwater_flow": msg("A tube leak, or other blowdown than is set, would look the same."),
}


class Suspicion(NamedTuple):
    kind: Kind
    biases: dict[Meter, float]  # the medians of its days
    boilers: tuple[str, ...]
    span: Period  # from its first day to its last
    days: int

    @property
    def in_totals(self) -> bool:
        """No total rests on a feedwater meter."""
        return {meter.signal for meter in self.biases} != {"feedwater_flow"}


def suspicions(doubts: Iterable[Doubt]) -> list[Suspicion]:
    """A group is left out if one of its meters was ruled out on another day, which explains it."""
    alike = defaultdict(list)
    for doubt in doubts:
        alike[doubt.kind, frozenset(doubt.biases)].append(doubt)
    ruled_out = {meter for days in alike.values() if days[0].rules_out for meter in days[0].biases}
    return [
        Suspicion(
            kind,
            {meter: median(one.biases[meter] for one in days) for meter in sorted(meters)},
            tuple(dict.fromkeys(boiler for one in days for boiler in one.boilers)),
            Period(days[0].day.start, days[-1].day.end),
            len(days),
        )
        for (kind, meters), days in alike.items()
        if kind != "group" or ruled_out.isdisjoint(meters)
    ]


def suspect_meters(found: Iterable[Suspicion]) -> dict[Meter, float]:
    """Each once, with the bias of the suspicion that lasted longest."""
    return {meter: bias for one in sorted(found, key=lambda one: one.days) for meter, bias in one.biases.items()}


def told(one: Suspicion) -> Message:
    first, last = map(Moment, one.span)
    return msg(
        "{finding} Days affected: {days}, from {first} to {last}.",
        finding=_finding(one),
        days=one.days,
        first=first,
        last=last,
    )


def _finding(one: Suspicion) -> Message:
    if one.kind == "heating_value":
        return msg(
            "The fuel meters all disagree with the balance alike, so the fuel's heating value is probably not the "
            "one given. Enter a new analysis."
        )
    if one.kind == "group":
        each = [_reads(meter, bias, len(one.boilers) > 1) for meter, bias in one.biases.items()]
        if len({meter.signal for meter in one.biases}) < len(one.biases):
            each.append(msg("several of them are each wrong by less"))
        return msg(
            "The meters disagree, and it takes one more to tell which is wrong: {either}. The totals that rest on "
            "them are in doubt.",
            either=reduce(lambda first, second: msg("{first}, or {second}", first=first, second=second), each),
        )
    ((meter, bias),) = one.biases.items()
    if one.kind == "named":
        text = msg(
            "Against the other meters, {reads}. The totals do not use it. Have it checked.", reads=_reads(meter, bias)
        )
        return msg("{first} {second}", first=text, second=_OR_ELSE[meter.signal]) if meter.signal in _OR_ELSE else text
    if one.kind == "stuck":
        return msg(
            "The {meter} does not follow the load, so the totals do not use it. Check its tag.", meter=meter_name(meter)
        )
    return msg(
        "The {meter} gives an impossible efficiency, so the totals do not use it. Check its unit and tag, and the "
        "output meter's.",
        meter=meter_name(meter),
    )


def meter_name(meter: Meter, with_boiler: bool = False) -> Message:
    if meter.shared:
        return msg("shared {meter} “{name}”", meter=_NAMES[meter.signal], name=meter.owner)
    return (
        msg("{meter} of {boiler}", meter=_NAMES[meter.signal], boiler=meter.owner)
        if with_boiler
        else _NAMES[meter.signal]
    )


def _reads(meter: Meter, bias: float, with_boiler: bool = False) -> Message:
    name, size = meter_name(meter, with_boiler), Amount(math.fabs(bias), "%")
    if bias > 0:
        return msg("the {meter} reads {bias} high", meter=name, bias=size)
    return msg("the {meter} reads {bias} low", meter=name, bias=size)
