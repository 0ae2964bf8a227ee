"""The four figures for the whole plant. Each says which boilers it leaves out."""

import math
from collections.abc import Iterable, Mapping, Sequence

from boilerhouse.sharing.advice_log import StoredAdvice
from boilerhouse.targets import Part
from dashboard.kit import Page
from dashboard.kit.show import Figure
from dashboard.views.overview.state import BoilerNow, SpanLoss, beside_sharing, sharing_loss_in, shift_so_far
from dashboard.views.overview.todo import Todo
from engine.messages import Amount, Message, Moment, Value, msg
from engine.period import joint_efficiency

_MOST_NAMED = 4


def figures(
    page: Page, boilers: Sequence[BoilerNow], tips: Sequence[StoredAdvice], todos: Sequence[Todo]
) -> list[Figure]:
    now = _lost_now(page, boilers, tips, any(one.is_advice and not one.answer for one in todos))
    return [now, _lost_this_shift(page, boilers), _efficiency(page, boilers), _load(page, boilers)]


def waste(page: Page, parts: Iterable[Part], hourly: bool) -> Amount:
    """In money, or in fuel if a price is missing. A boiler that beats its target does not hide another's loss."""
    parts = list(parts)
    if any(math.isnan(part.cost) for part in parts):
        return Amount(sum(max(part.fuel_mwh, 0) for part in parts), "MW" if hourly else "MWh", 2)
    cost = sum(max(part.cost, 0) for part in parts)
    return Amount(cost, page.plant.currency + ("/h" if hourly else ""), int(0 < cost < 10))


def _lost_now(page: Page, boilers: Sequence[BoilerNow], tips: Sequence[StoredAdvice], advised: bool) -> Figure:
    label = msg("Being lost now") if page.plant.fed_live else msg("Being lost at the end of the data")
    if page.looks_back:
        label = msg("Being lost at {time}", time=Moment(page.present + 1))
    left_out = _left_out([boiler for boiler in boilers if boiler.may_be_firing and not boiler.loss])
    shared = None
    if savings := [tip for tip in tips if not tip.needed]:
        shared = Part.of_fuel(sum(tip.fuel_mw for tip in savings), sum(tip.cost_per_h for tip in savings))
    parts = _parts(page, {boiler.name: boiler.hourly for boiler in boilers}, shared)
    if not parts:
        return _unknown(label, boilers, msg("No running boiler has both a balance and a target."))
    doubt = _unconfirmed([boiler for boiler in boilers if boiler.hourly.unconfirmed])
    note = _note(page, _shares(page, parts, True), doubt, left_out)
    return Figure(label, waste(page, parts.values(), True), note, "warning" if advised else "")


def _parts(page: Page, losses: Mapping[str, SpanLoss], shared: Part | None) -> dict[str, Part]:
    """Sharing is called an estimate, since it comes from the boilers' curves and not from a balance."""
    losses = beside_sharing(page, losses, shared, page.present + 1)
    parts = {name: loss.whole for name, loss in losses.items() if loss.whole}
    return parts | ({page.display(msg("Load sharing, estimated")): shared} if shared else {})


def _lost_this_shift(page: Page, boilers: Sequence[BoilerNow]) -> Figure:
    span = shift_so_far(page)
    label = msg("Lost this shift, since {time}", time=page.display.clock(span.start))
    parts = _parts(page, {boiler.name: boiler.shift for boiler in boilers}, sharing_loss_in(page, span))
    if not parts:
        return Figure(label, msg("unknown"), msg("No time in this shift could be set against a target."))
    left_out = _left_out([boiler for boiler in boilers if boiler.may_be_firing and not boiler.shift.whole])
    doubt = _unconfirmed([boiler for boiler in boilers if boiler.shift.unconfirmed])
    return Figure(label, waste(page, parts.values(), False), _note(page, _shares(page, parts, False), doubt, left_out))


def _shares(page: Page, parts: Mapping[str, Part], hourly: bool) -> str:
    """What makes up most of it."""
    whole = waste(page, parts.values(), hourly)
    in_fuel = whole.unit in ("MW", "MWh")
    sizes = {name: part.fuel_mwh if in_fuel else part.cost for name, part in parts.items()}
    least = max(whole.value / 20, 0.5 * 10**-whole.digits)
    large = sorted((name for name in sizes if sizes[name] >= least), key=lambda name: -sizes[name])[:_MOST_NAMED]
    digits = {name: whole.digits if in_fuel else int(sizes[name] < 10) for name in large}
    shares = " · ".join(f"{name}:\u00a0{page.display.amount(sizes[name], whole.unit, digits[name])}" for name in large)
    return _note(page, shares, msg("As fuel heat, LHV: no price is set.") if in_fuel else "")


def _efficiency(page: Page, boilers: Sequence[BoilerNow]) -> Figure:
    display, label = page.display, msg("Plant efficiency, gross")
    firing = [boiler for boiler in boilers if boiler.may_be_firing]
    known = [boiler for boiler in firing if boiler.value("efficiency") * boiler.value("heat_output_mw") > 0]
    if not known:
        return _unknown(label, boilers, msg("No running boiler has a balance."))
    compared = [boiler for boiler in known if boiler.value("target_efficiency") > 0]
    against: Value = msg("There is no target to compare with.")
    if compared:
        target = _together(compared, "target_efficiency")
        gap = display.amount(round(_together(compared, "efficiency"), 1) - round(target, 1), "points", 1, signed=True)
        against = msg("Target {target}, {gap}", target=Amount(target, "%"), gap=gap)
        if len(compared) < len(known):
            against = msg("{gap} against target, where there is one", gap=gap)
    value = Amount(_together(known, "efficiency"), "% HHV" if display.higher_value else "% LHV")
    counted = {boiler.name for boiler in known}
    return Figure(label, value, _note(page, against, _left_out([one for one in firing if one.name not in counted])))


def _together(boilers: Sequence[BoilerNow], column: str) -> float:
    return joint_efficiency([one.value("heat_output_mw") for one in boilers], [one.value(column) for one in boilers])


def _load(page: Page, boilers: Sequence[BoilerNow]) -> Figure:
    unknown = [boiler for boiler in boilers if math.isnan(boiler.value("heat_output_mw"))]
    if len(unknown) == len(boilers):
        return Figure(msg("Plant load"), msg("unknown"), msg("No boiler's present output is known."))
    heat, steam = (sum(v for b in boilers if (v := b.value(name)) > 0) for name in ("heat_output_mw", "steam_output"))
    running = sum(boiler.status not in ("off", "missing") for boiler in boilers)
    note = _note(
        page,
        msg("Steam {flow}", flow=Amount(3.6 * steam, "t/h")) if steam else "",
        msg("Running: {running} of {count}", running=running, count=len(boilers)),
        _left_out(unknown),
    )
    return Figure(msg("Plant load"), Amount(heat, "MW", 1 if heat > 3 else 2), note)


def _unknown(label: Message, boilers: Sequence[BoilerNow], why: Message) -> Figure:
    if any(boiler.may_be_firing for boiler in boilers):
        return Figure(label, msg("unknown"), why)
    return Figure(label, "–", msg("No boiler is burning fuel."))


def _left_out(boilers: Sequence[BoilerNow]) -> Value:
    return msg("Not counted: {boilers}", boilers=_listed(boilers)) if boilers else ""


def _unconfirmed(boilers: Sequence[BoilerNow]) -> Value:
    return msg("Unconfirmed: {boilers}", boilers=_listed(boilers)) if boilers else ""


def _listed(boilers: Sequence[BoilerNow]) -> str:
    return ", ".join(boiler.name for boiler in boilers[:_MOST_NAMED]) + ("…" if len(boilers) > _MOST_NAMED else "")


def _note(page: Page, *parts: Value) -> str:
    return " · ".join(page.display(part) for part in parts if part)
