"""What a reader sees first: what kind of report this is, what to beware of, and the main figures."""

import math
from collections.abc import Iterator

from dashboard.display import Display
from dashboard.reports import measures
from dashboard.reports.document import Headline
from dashboard.reports.measures import Measure
from dashboard.reports.tables import digits_for
from engine.messages import Amount, Message, Moment, msg
from engine.period import Figures
from ingest.reports.model import Remark, Report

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
        yield display(text)
    if not report.finished:
        yield display(msg("Unfinished period: the figures run only to {now}.", now=Moment(report.made)))
    if report.empty:
        yield display(msg("No results are stored for this period, so nothing is known about it."))
    else:
        yield from (told(display, remark) for remark in report.remarks if remark.caution)


def headlines(report: Report, display: Display) -> Iterator[Headline]:
    """Part of a period is not set against the whole of the one before, except by ratios."""
    now, before = report.whole.plant, report.previous.plant
    totals = [measures.HEAT, measures.STANDARD_FUEL]
    ratios = [measures.specific_fuel(display), measures.efficiencies(display)[0]]
    excess = measures.excess_cost(report) if math.isfinite(now.get("excess_cost", math.nan)) else measures.EXCESS_FUEL
    for measure in [] if report.empty else [*totals, *ratios, excess, measures.COVERAGE]:
        if measure.key in now:
            comparable = report.finished or measure in (*ratios, measures.COVERAGE)
            known = comparable and math.isfinite(before.get(measure.key, math.nan))
            digits = _digits(display, measure, now)
            earlier = display.number(display.convert(before[measure.key], measure.unit), digits) if known else ""
            value = display.number(display.convert(now[measure.key], measure.unit), digits)
            unit = f"\u00a0{display.unit(measure.unit)}" if measure.unit and math.isfinite(now[measure.key]) else ""
            note = earlier and display(msg("previous: {figure}", figure=earlier))
            if measure is ratios[1] and 0 < now["coverage"] < _NEARLY_ALL:
                note = display(msg("for only {share} of the time", share=Amount(now["coverage"], "%", 0)))
            yield Headline(display(measure.label), value + unit, note)


def _digits(display: Display, measure: Measure, figures: Figures) -> int:
    if measure.digits is None:
        return digits_for([display.convert(figures[measure.key], measure.unit)])
    return measure.digits
