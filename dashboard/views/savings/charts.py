"""The running total of the savings, and the metered days on either side of one action."""

import numpy as np

from boilerhouse.savings import tables, year_tables
from boilerhouse.savings.account import Saving, Verdict, total
from boilerhouse.savings.year import Year
from dashboard.kit import Page, charts, traces
from engine.messages import Message, msg
from engine.period import percent


def running_total(page: Page, year: Year) -> None:
    display, measure = page.display, year_tables.counted_in(year, page.display)
    starts = {day.start for one in year.savings for day in one.days if year.period.start <= day.start < year.period.end}
    times = np.array([*sorted(starts), min(year.period.end, max(one.span.end for one in year.savings))])
    figure = charts.figure(page, y_title=display.heading(msg("Saved so far"), measure.unit), height=240)
    series: dict[Verdict, tuple[Message, str, str]] = {
        "proved": (tables.PROVED, charts.ACCENT, "solid"),
        "calculated": (tables.CALCULATED, charts.MUTED, "dash"),
    }
    for verdict, (label, colour, dash) in series.items():
        so_far = [year_tables.amount(year, total(year.savings, verdict, year.period.start, time)) for time in times]
        if so_far[-1]:
            values = display.convert(np.array(so_far) * measure.scale, measure.unit)
            figure.add_scatter(**traces.line(display, times, values, display(label), colour, 0, dash=dash))
    if figure.data:
        figure.update_layout(showlegend=True, xaxis=traces.time_axis(display), yaxis_rangemode="tozero")
        charts.draw(page, figure, "saved-so-far", str(year.number))


def fuel_for_heat(page: Page, saving: Saving) -> None:
    """As a ratio: on a chart of the fuel itself, a saving of 2 % is thinner than a dot."""
    display, before, after = page.display, saving.meters.before, saving.meters.after
    if before is None or after is None:
        return
    titles = display.heading(msg("Heat a day"), "MWh"), display.heading(msg("Efficiency by the meters"), "% LHV")
    figure = charts.figure(page, *titles, height=280)
    for days, label, colour in ((before, msg("Days before"), "#a3adb8"), (after, msg("Days after"), charts.ACCENT)):
        figure.add_scatter(
            x=traces.numbers(display.convert(days.heat, "MWh")),
            y=traces.numbers(percent(days.heat, days.fuel)),
            name=charts.plain(display(label)),
            mode="markers",
            marker={"color": colour, "size": 7},
            xhoverformat=",.1f",
            yhoverformat=".2f",
        )
    charts.draw(page, figure, "before-and-after", saving.action.id)
