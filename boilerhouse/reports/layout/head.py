"""What a reader sees first: what kind of report this is, what to beware of, and the main figures."""

import math
from collections.abc import Iterator

from boilerhouse.output import Display
from boilerhouse.output.document import Headline, Sentences
from boilerhouse.reports.layout import measures, revision
from boilerhouse.reports.layout.higher_value import for_reader
from boilerhouse.reports.layout.tables import digits_for
from boilerhouse.reports.loss_words import MOST_FINDINGS, in_all, main_losses, worth
from boilerhouse.reports.model import Remark, Report
from engine.messages import Amount, Message, Moment, Value, msg
from engine.period import ratio

_NEARLY_ALL = 95.0  # % of the running time


def marks(report: Report) -> list[Message]:
    flags = {
        msg("SIMULATED"): report.plant.simulated,
        msg("UNFINISHED"): not report.finished,
        msg("REVISED"): report.revised,
    }
    return [mark for mark, true in flags.items() if true]


def told(display: Display, remark: Remark) -> str:
    return f"{', '.join(remark.boilers)}: {display(remark.text)}" if remark.boilers else display(remark.text)


def cautions(report: Report, display: Display) -> Iterator[str]:
    if report.plant.simulated:
        yield display(msg("Simulated data. Nothing here was measured at a real plant."))
    if report.issue and report.issue.replaces is not None:
        text = msg(
            "Revised: this is issue {number}. The period's data changed after the issue of {made}, which it replaces.",
            number=report.issue.number,
            made=Moment(report.issue.replaces),
        )
        yield f"{display(text)} {revision.in_brief(report, display)}"
    if not report.finished:
        yield display(msg("Unfinished period: the figures run only to {now}.", now=Moment(report.made)))
    if report.empty:
        yield display(msg("No results are stored for this period, so nothing is known about it."))
    else:
        yield from (told(display, remark) for remark in report.remarks if remark.caution)


def headlines(report: Report, display: Display) -> Iterator[Headline]:
    """Totals are set against the previous period's only if both periods are whole."""
    now, before = report.whole.plant, report.previous.plant
    efficiency = measures.efficiencies(display)[0]
    if not math.isfinite(now.get(efficiency.key, math.nan)) and math.isfinite(now.get(measures.OVERALL.key, math.nan)):
        efficiency = measures.OVERALL
    ratios = (measures.specific_fuel(display), efficiency)
    both_whole = report.finished and all(
        one["missing_hours"] <= 0.02 * (one["run_hours"] + one["off_hours"]) for one in (now, before)
    )
    shares = {efficiency.key: now.get("coverage", 0)}
    by_fuel = (measures.STANDARD_FUEL, ratios[0], measures.cost(report))
    estimated = 100 * ratio(now.get("standard_fuel_unbalanced_t", 0), now.get("standard_fuel_t", 0))
    for measure in (measures.HEAT, measures.STANDARD_FUEL, *ratios, measures.cost(report)):
        if report.empty or measure.key not in now:
            continue
        shown, both = for_reader(display, measure, [now, before])
        value, earlier = (display.convert(figures.get(shown.key, math.nan), shown.unit) for figures in both)
        digits, note = digits_for(display, shown, both[:1]), ""
        if 0 < (share := shares.get(measure.key, 0)) < _NEARLY_ALL:
            note = display(msg("for only {share} of the time", share=Amount(share, "%", 0)))
        elif measure in by_fuel and estimated > 100 - _NEARLY_ALL:
            note = display(msg("{share} of the fuel is estimated", share=Amount(estimated, "%", 0)))
        elif math.isfinite(earlier) and (both_whole or measure in ratios):
            note = display(msg("previous: {figure}", figure=display.number(earlier, digits)))
        unit = display.unit(shown.unit) if math.isfinite(value) else ""
        yield Headline(display(shown.label), display.number(value, digits), unit, note)
    if not report.empty and "fuel_burnt_mwh" in now:
        yield _loss(report, display)


def _loss(report: Report, display: Display) -> Headline:
    label, total = display(msg("Avoidable loss")), report.losses.total
    if total is None:
        return Headline(label, display.number(math.nan), "", display(msg("nothing to compare with")))
    lost = worth(report, total.fuel_mwh, total.cost)
    doubted = worth(report, total.unconfirmed_fuel_mwh, total.unconfirmed_cost)
    note: Value = msg("with load sharing") if "load_sharing" in report.losses.parts else ""
    if round(lost.value, lost.digits) < 0:
        note = msg("a minus is a saving")
    elif round(doubted.value, doubted.digits) > 0:
        note = msg("{amount} of it unconfirmed", amount=doubted)
    return Headline(label, display.figure(lost.value, lost.unit, lost.digits), display.unit(lost.unit), display(note))


def findings(report: Report, display: Display) -> Sentences | None:
    """The greatest losses. Where there are too few, a slow change or an instrument in doubt takes the place."""
    if report.empty:
        return None
    found = [display(text) for _, text in main_losses(report)]
    if report.kind != "shift":  # its one page lists them all
        found += [told(display, remark) for remark in report.findings[: MOST_FINDINGS - len(found)]]
    lines = [f"{number}. {text}" for number, text in enumerate(found, 1)]
    if report.losses.total and not report.losses.ranked:
        lines.append(display(msg("No loss worth acting on was found.")))
    lines += filter(None, [" ".join(map(display, in_all(report)))])
    return Sentences(display(msg("What matters most")), lines) if lines else None
