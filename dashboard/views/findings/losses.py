"""The losses by the year: those that can be won back, and all that the heat balance shows."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from boilerhouse.findings.losses import Loss
from boilerhouse.findings.survey import Survey
from boilerhouse.reports.layout.head import told
from boilerhouse.reports.loss_words import CAUSE_NAMES
from dashboard.kit import Page, show
from dashboard.kit.markup import Html
from dashboard.kit.words import LOSS_NAMES
from dashboard.views.findings.links import evidence
from engine.constants import STANDARD_FUEL_T_PER_MWH
from engine.messages import Amount, Message, Value, msg
from engine.series import HOUR
from engine.yearly import YEAR_HOURS

_NAMES = {
    **CAUSE_NAMES,
    **LOSS_NAMES,
    "low_load": msg("Running at low load"),
    "rest": msg("In time without a balance, or seen only by the fuel meter"),
    "unsplit": msg("Not split by cause"),
}
_BY_METERS = ["efficiency", "load"]


def fuel(page: Page, mwh: float, significant: int = 3, boiler: str = "") -> Value:
    """As the reader counts it: in standard fuel, or as heat. US units name their basis."""
    if page.display.higher_value:
        own = [setup for name, setup in page.plant.boilers.items() if boiler in (name, "")]
        page = replace(page, display=page.display.about(*own))
        return page.display(rounded(page, mwh, "MWh LHV", significant))
    value, unit = (mwh * STANDARD_FUEL_T_PER_MWH, "tce") if page.display.units == "ru" else (mwh, "MWh")
    return rounded(page, value, unit, significant)


def rounded(page: Page, value: float, unit: str, significant: int = 3) -> Amount:
    shown = page.display.convert(value, unit)
    if not math.isfinite(shown) or not shown:
        return Amount(value, unit, 0)
    digits = significant - 1 - math.floor(math.log10(abs(shown)))
    return Amount(page.display.convert_back(round(shown, digits), unit), unit, min(max(digits, 0), 3))


def avoidable(page: Page, found: Survey) -> None:
    show.heading(page, msg("Losses, ranked by the year"))
    ranked = [one for one in found.losses if one.kind == "avoidable"]
    if found.losses:
        for text in _short_records(page, found):
            show.notice(page, text, "warning")
    if ranked:
        _table(page, found, ranked)
    elif "compared_hours" in found.whole.plant:
        show.empty(page, msg("No loss against the targets was found."))
    for remark in found.targets:
        if not any("compared_hours" in found.whole.of(name) for name in remark.boilers):
            why = remark
            if not any("o2" in page.plant.signals_of(name) for name in remark.boilers):
                why = remark._replace(text=msg("With no O2 reading, give it a regime map to compare with."))
            show.caption(page, msg("Losses against a target are unknown. {why}", why=told(page.display, why)))
    for remark in found.slow_changes:
        show.notice(page, told(page.display, remark))
    if found.losses:
        show.caption(page, " ".join(map(page.display, _method(found))))


def of_the_balance(page: Page, found: Survey) -> None:
    if ranked := [one for one in found.losses if one.kind == "balance"]:
        show.heading(page, msg("All the heat that is lost"))
        text = msg("No boiler can avoid all of it, and the losses above are a part of it.")
        show.caption(page, text)
        _table(page, found, ranked)


def _short_records(page: Page, found: Survey) -> Iterator[Message]:
    alike: dict[int, list[str]] = {}
    for name, hours in found.read_hours.items():
        alike.setdefault(round(max(hours, 1) if hours < 48 else hours // 24 * 24), []).append(name)
    for names in alike.values():
        hours = found.read_hours[names[0]]
        yield msg(
            "{boilers}: the readings cover {length}, and not every season. A year is taken as {times} times that, as "
            "if it all ran the same way. If the load follows the weather, the true figures can be far from these.",
            boilers=", ".join(names),
            length=page.display.duration(round(hours * HOUR)),
            times=rounded(page, YEAR_HOURS / hours, ""),
        )


def _method(found: Survey) -> Iterator[Message]:
    if not found.read_hours:
        yield msg("A year is the sum of its twelve months, each at the mean rate of its readings.")
    if not found.priced:
        yield msg("Ranked by fuel, on the lower heating value. Give every fuel a price to see money.")


def _table(page: Page, found: Survey, losses: Sequence[Loss]) -> None:
    doubted = {name for remark in found.instruments for name in remark.boilers}
    rows: list[list[Value]] = []
    for one in losses:
        money = [rounded(page, cost, page.plant.currency) for cost in (one.yearly_cost, one.cost)]
        amounts = [fuel(page, mwh, boiler=one.boiler) for mwh in (one.yearly_fuel_mwh, one.fuel_mwh)]
        basis = [msg("Unconfirmed.")] * one.unconfirmed + [*one.basis]
        basis += [msg("Some of its instruments are in doubt.")] * (one.boiler in doubted)
        shown = [money[0], amounts[0], money[1]] if found.priced else amounts
        words = " ".join(map(page.display, basis))
        rows.append([_NAMES[one.cause], one.boiler or msg("Whole plant"), *shown, words, _evidence(page, one)])
    figures = [msg("Money a year")] * found.priced + [msg("Fuel a year"), msg("In this span")]
    headings: list[Value] = [msg("Loss"), msg("Boiler"), *figures, "", ""]
    show.table(page, headings, rows, range(2, 2 + len(figures)), scroll=False)


def _evidence(page: Page, loss: Loss) -> Html:
    label = msg("Evidence")
    if loss.cause == "load_sharing":
        return evidence(page, label, "sharing")
    if loss.cause in ("low_load", "unsplit", "rest"):
        return evidence(page, label, "trends", boiler=loss.boiler, show=_BY_METERS)
    return evidence(page, label, "boiler", boiler=loss.boiler)
