"""A period's losses as sentences."""

import math
from collections.abc import Iterator
from functools import reduce

from boilerhouse.reports.model import Loss, Report
from boilerhouse.targets import CAUSES
from engine.constants import STANDARD_FUEL_T_PER_MWH
from engine.messages import Amount, Message, decimals_needed, msg

MOST_FINDINGS = 3
CAUSE_NAMES = {**CAUSES, "load_sharing": msg("Load sharing"), "cycling": msg("Standby and purges")}
PART_NAMES = {
    "against_target": msg("running off target"),
    "load_sharing": msg("load sharing"),
    "cycling": msg("standby and purges"),
}
_NEARLY_ALL = 0.95
# By the hour before which the middle of a shift falls.
_TIMES_OF_DAY = (
    (5, msg("on the night shift")),
    (11, msg("on the morning shift")),
    (17, msg("on the day shift")),
    (22, msg("on the evening shift")),
    (24, msg("on the night shift")),
)


def main_losses(report: Report) -> list[tuple[Loss, Message]]:
    return [(loss, _finding(report, loss)) for loss in report.losses.ranked[:MOST_FINDINGS]]


def worth(report: Report, fuel_mwh: float, cost: float) -> Amount:
    """In money if the whole loss has a price, so that the parts can be added up."""
    if report.losses.priced:
        return Amount(cost, report.plant.currency, 0)
    fuel = fuel_mwh * STANDARD_FUEL_T_PER_MWH
    return Amount(fuel, "tce", min(decimals_needed(float(f"{fuel:.3g}"), 4), 3))


def _finding(report: Report, loss: Loss) -> Message:
    what, amount = what_was_lost(loss), worth(report, loss.fuel_mwh, loss.cost)
    if loss.shift is not None:
        both = {"what": what, "when": _shift(report, loss.shift)}
        what = msg("{what} {when}", **both) if loss.shift_share >= _NEARLY_ALL else msg("{what}, mostly {when}", **both)
    elif loss.boiler is None and report.sharing and report.sharing.cost_by_cheaper_fuel > loss.cost / 2 > 0:
        what = msg("More of the load could have gone to the boilers on the cheaper fuel")
    text = msg("{what}: {amount}.", what=what, amount=amount)
    doubted = worth(report, loss.unconfirmed_fuel_mwh, loss.unconfirmed_cost)
    if not round(doubted.value, doubted.digits) > 0:
        return text
    why = msg("it rests on the O2 probe alone") if loss.boiler else msg("it is within the error of the fuel curves")
    if doubted.value >= _NEARLY_ALL * amount.value:
        return msg("{finding} This is unconfirmed: {why}.", finding=text, why=why)
    return msg("{finding} Of this, {amount} is unconfirmed: {why}.", finding=text, amount=doubted, why=why)


def what_was_lost(loss: Loss) -> Message:
    boiler = loss.boiler or ""
    return {
        "excess_air": msg("{boiler} ran with too much air", boiler=boiler),
        "air_leakage": msg("Air leaked into the gas path of {boiler}", boiler=boiler),
        "flue_temp": msg("The flue gas of {boiler} was hotter than its target", boiler=boiler),
        "unburnt_gas": msg("{boiler} left gas unburnt (high CO)", boiler=boiler),
        "unburnt_carbon": msg("{boiler} left too much carbon in its ash", boiler=boiler),
        "blowdown": msg("{boiler} was blown down too much", boiler=boiler),
        "other": msg("{boiler} ran below its target efficiency, for no cause that the readings show", boiler=boiler),
        "cycling": msg("{boiler} lost heat in standby and purges", boiler=boiler),
        "load_sharing": msg("The load could have been shared better between the boilers"),
    }[loss.cause]


def _shift(report: Report, number: int) -> Message:
    """By its time of day, unless another shift would have the same name."""
    calendar, names = report.plant.calendar.as_of(report.whole.start), {}
    for part in report.shifts:
        hour = calendar.local(sum(report.plant.calendar.period("shift", part.start)) // 2).hour
        names[part.shift] = next(name for until, name in _TIMES_OF_DAY if hour < until)
    alike = [*names.values()].count(names[number])
    return names[number] if alike == 1 else msg("on shift {number}", number=number)


def in_all(report: Report) -> Iterator[Message]:
    """What the whole loss is made of, and what it leaves out."""
    total, parts = report.losses.total, report.losses.parts
    if total and len(parts) > 1:
        each = [
            msg("{name} {amount}", name=PART_NAMES[cause], amount=worth(report, one.fuel_mwh, one.cost))
            for cause, one in parts.items()
        ]
        listed = reduce(lambda first, second: msg("{first}; {second}", first=first, second=second), each)
        yield msg("Lost in all, {amount}: {parts}.", amount=worth(report, total.fuel_mwh, total.cost), parts=listed)
    shares = {name: _judged_share(report, name) for name in report.whole.boilers}
    if without := [name for name, share in shares.items() if share < 1 - _NEARLY_ALL]:
        yield msg("{boilers}: not compared with a target, so any such loss is unknown.", boilers=", ".join(without))
    for name, share in shares.items():
        if 1 - _NEARLY_ALL <= share < _NEARLY_ALL:
            yield msg(
                "{boiler} was compared with its target for only {share} of its running.",
                boiler=name,
                share=Amount(100 * share, "%", 0),
            )


def _judged_share(report: Report, boiler: str) -> float:
    """NaN unless it fired. Time spent cycling has no target, and its loss is counted apart."""
    figures = report.whole.boilers[boiler]
    if not figures["run_hours"] or "fuel_burnt_mwh" not in figures:
        return math.nan
    return figures.get("compared_share", 0.0) / 100 + figures["by_cycles_hours"] / figures["run_hours"]
