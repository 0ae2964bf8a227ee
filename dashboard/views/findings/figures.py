"""Fuel, efficiency and the share with a balance: of the whole span, of each boiler and of each month."""

import math
from collections.abc import Iterator

from boilerhouse.findings.losses import NEARLY_ALL
from boilerhouse.findings.survey import Survey
from boilerhouse.reports.layout import measures
from boilerhouse.reports.layout.higher_value import for_reader
from boilerhouse.reports.layout.measures import Measure
from boilerhouse.reports.layout.tables import Entry, across
from dashboard.kit import Page, show
from dashboard.kit.markup import tag
from dashboard.kit.show import Figure
from dashboard.views.findings import losses
from dashboard.views.findings.links import evidence
from engine.messages import Amount, Value, msg
from engine.period import Figures, ratio

_FUEL_HEAT = Measure("fuel_burnt_mwh", msg("Fuel heat, lower value"), "MWh")


def headlines(page: Page, found: Survey) -> Iterator[Figure]:
    whole = found.whole.plant
    doubt = [msg("in doubt: the meters disagree")] * found.meters_disagree
    level = "warning" if doubt else ""
    if "fuel_burnt_mwh" in whole:
        yield _fuel(page, whole, [*doubt])._replace(level=level)
    heat = losses.rounded(page, whole["heat_output_mwh"], "MWh", 5)
    # Or more heat than fuel would look like a mistake.
    unfired = [name for name, own in found.whole.boilers.items() if own.get("heat_output_mwh", 0) > 0]
    unfired = [name for name in unfired if name in page.plant.boilers and page.plant.boilers[name].fuel is None]
    with_waste = msg("with the waste heat of {boilers}", boilers=", ".join(unfired)) if unfired else ""
    yield Figure(measures.HEAT.label, heat, doubt[0] if doubt else with_waste, level)
    if not whole["run_hours"]:
        return
    yield _efficiency(page, whole)
    hours = msg("of {hours} of running", hours=Amount(whole["run_hours"], "h", 0))
    yield Figure(measures.COVERAGE.label, Amount(whole["coverage"], "%", 1), hours)
    if ranked := [one for one in found.losses if one.kind == "avoidable"]:
        amounts = [one.yearly_cost if found.priced else one.yearly_fuel_mwh for one in ranked]
        total = sum(amounts)
        value = losses.rounded(page, total, page.plant.currency) if found.priced else losses.fuel(page, total)
        doubted = any(one.unconfirmed for one in ranked)
        notes = [msg("scaled from a short record")] * bool(found.read_hours) + [msg("not all confirmed")] * doubted
        notes += [msg("a part of the running had no target")] * (whole.get("compared_share", 0) < NEARLY_ALL)
        yield Figure(msg("Avoidable losses, a year"), value, " · ".join(map(page.display, notes)))


def _fuel(page: Page, whole: Figures, notes: list[Value]) -> Figure:
    if math.isfinite(whole.get("cost", math.nan)):
        notes.append(Amount(whole["cost"], page.plant.currency, 0))
    if (estimated := 100 * ratio(whole["standard_fuel_unbalanced_t"], whole["standard_fuel_t"])) >= 1:
        notes.append(msg("{share} of the fuel is estimated", share=Amount(estimated, "%", 0)))
    measure, (shown,) = for_reader(page.display, _fuel_measure(page), [whole])
    value = losses.rounded(page, shown[measure.key], measure.unit, 5)
    return Figure(measure.label, value, " · ".join(map(page.display, notes)))


def _fuel_measure(page: Page) -> Measure:
    return measures.STANDARD_FUEL if page.display.units == "ru" else _FUEL_HEAT


def _efficiency(page: Page, whole: Figures) -> Figure:
    measure, note = measures.efficiencies(page.display)[0], ""
    if math.isfinite(whole.get(measure.key, math.nan)):
        note = "± " + page.display.amount(whole["efficiency_uncertainty"], "points", 1)
    elif math.isfinite(whole.get(measures.OVERALL.key, math.nan)):
        measure = measures.OVERALL
    return Figure(measure.label, Amount(whole.get(measure.key, math.nan), measure.unit, 1), note)


def _columns(page: Page) -> list[Measure]:
    return [
        *(measures.RUN_HOURS, measures.HEAT, _fuel_measure(page)),
        Measure("cost", msg("Fuel cost"), page.plant.currency, 0),
        *(measures.efficiencies(page.display)[0], measures.OVERALL, measures.GAP, measures.COVERAGE),
    ]


def by_boiler(page: Page, found: Survey) -> None:
    if len(found.whole.boilers) > 1:
        boilers = found.whole.boilers.items()
        entries = [Entry([evidence(page, name, "boiler", boiler=name)], figures) for name, figures in boilers]
        show.heading(page, msg("Boiler by boiler"))
        show.made_table(page, across(page.display, "", [msg("Boiler")], _columns(page), entries))


def by_month(page: Page, found: Survey) -> None:
    entries = []
    for month in found.months:
        address = page.link("reports", period="month", date=str(page.plant.calendar.day_of(month.start)))
        entries.append(Entry([tag("a", page.display.month(month.start), href=address)], month.plant))
    show.heading(page, msg("Month by month"))
    show.caption(page, msg("Choose a month for its report, also as a PDF."))
    show.made_table(page, across(page.display, "", [msg("Month")], _columns(page), entries), scroll=True)
