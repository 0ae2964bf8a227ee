"""The span's heat balance: its main figures, where the heat goes, and what could have been saved."""

import math
import textwrap

from boilerhouse.targets import CAUSES, Part
from boilerhouse.targets.doubts import probe_doubts
from dashboard.kit import Page, charts, show
from dashboard.kit.history import columns_of
from dashboard.kit.markup import tag
from dashboard.kit.show import Figure
from dashboard.kit.words import LOSS_NAMES
from dashboard.views.boiler.past import Past
from engine.messages import Amount, Message, Value, msg
from engine.period import efficiencies, higher_efficiency

_LEAST_SHOWN = 0.005  # points
_LABEL_WIDTH = 21  # characters; longer lines leave a phone no room for the bars


def figures(page: Page, past: Past) -> None:
    display, fuel = page.display, past.setup.fuel
    summed = efficiencies(past.totals)
    gross, direct = summed["efficiency"], summed["efficiency_direct"]
    higher = higher_efficiency(past.totals) if fuel else None
    scale = higher / gross if higher and display.higher_value else 1.0

    def efficiency(label: Message, lower: float, note: Value) -> Figure:
        value, basis = display.efficiency(lower, fuel, lower * scale if fuel and gross > 0 else None)
        return Figure(msg("{label}, {basis}", label=label, basis=basis), Amount(float(value), "%"), note)  # type: ignore[arg-type]

    doubt = Amount(scale * summed["efficiency_uncertainty"], "points")
    by_meters = msg("From the meters alone") if direct > 0 else msg("It needs a sound meter on both sides")
    covered = past.total("hours_ok") + past.total("hours_estimated")
    running = covered + past.total("hours_no_data")
    heat = past.total("heat_output_mwh") if past.total("hours_heat_known") or past.total("hours_off") else math.nan
    hours = msg(
        "Ran {running}, with a balance for {covered}", running=Amount(running, "h"), covered=Amount(covered, "h")
    )
    found = [
        efficiency(msg("Gross efficiency"), gross, msg("± {doubt} (95 %)", doubt=doubt) if gross > 0 else ""),
        efficiency(msg("Net efficiency"), summed["efficiency_net"], msg("Less the boiler's own needs")),
        efficiency(msg("Direct efficiency"), direct, by_meters),
        Figure(msg("Heat output"), Amount(heat, "MWh"), hours),
    ]
    show.figures(page, [*found, _excess(page, past)] if fuel else found)
    for doubt_of_probe in probe_doubts(page.plant, page.store, past.setup.name, columns_of(past.sum_gaps), *past.span):
        show.notice(page, doubt_of_probe, "info")


def _excess(page: Page, past: Past) -> Figure:
    if past.gap is None:
        return Figure(msg("Lost against target"), msg("unknown"), msg("This span has no target"))
    whole = past.gap.whole
    label = msg("Lost against target") if whole.fuel_mwh >= 0 else msg("Saved against target")
    fuel = msg(
        "{heat} of fuel (LHV), or {standard}",
        heat=Amount(abs(whole.fuel_mwh), "MWh", 2),
        standard=Amount(abs(whole.standard_fuel_t), "tce", 2),
    )
    if page.display.higher_value:
        heat = Amount(abs(whole.fuel_mwh), "MWh LHV", 2)
        if math.isnan(whole.cost):
            return Figure(label, heat)
        return Figure(label, Amount(abs(whole.cost), page.plant.currency, 0), heat)
    if math.isnan(whole.cost):
        return Figure(label, Amount(abs(whole.fuel_mwh), "MWh", 2), msg("As fuel heat, LHV: no price is set."))
    return Figure(label, Amount(abs(whole.cost), page.plant.currency, 0), fuel)


def heat_shares(page: Page, past: Past) -> list[tuple[Message, float]]:
    """Each loss in % of the heat put in, on the reader's basis. What is left of 100 is the efficiency."""
    higher = page.display.higher_value and past.setup.fuel is not None
    of = "hhv_input_mwh" if higher else "heat_input_mwh"
    shares = [(name, past.percent(f"{loss}_mwh", of)) for loss, name in LOSS_NAMES.items()]
    latent = [(msg("Latent heat of water vapour"), 100 - past.percent("heat_input_mwh", of))] if higher else []
    return [(name, share) for name, share in [*latent, *shares] if abs(share) >= _LEAST_SHOWN]


def waterfall(page: Page, past: Past) -> None:
    display, losses = page.display, heat_shares(page, past)
    show.heading(page, msg("Where the heat goes"))
    useful = 100 - sum(share for _, share in losses)
    steps = [(msg("Heat put in"), 100.0), *losses, (msg("Useful heat"), useful)]
    basis = display.efficiency(useful, past.setup.fuel).basis
    figure = charts.figure(page, f"% {display(basis)}", height=300)
    figure.add_waterfall(
        orientation="h",
        y=["<br>".join(textwrap.wrap(display(name), _LABEL_WIDTH)) for name, _ in steps],
        x=[100, *(-share for _, share in losses), 0],
        measure=["absolute", *["relative"] * len(losses), "total"],
        text=[display.amount(share, "%", 2) for _, share in steps],
        textposition=["inside", *["outside"] * len(losses), "inside" if useful > 50 else "outside"],
        insidetextfont={"color": "#ffffff"},
        cliponaxis=False,
        hoverinfo="skip",
        connector={"line": {"color": charts.MUTED, "width": 1}},
        **{kind: {"marker": {"color": charts.MUTED}} for kind in ("increasing", "decreasing")},
        totals={"marker": {"color": charts.ACCENT}},
    )
    figure.update_xaxes(range=[0, max(useful, 100)], fixedrange=True)
    figure.update_yaxes(autorange="reversed", fixedrange=True, showgrid=False, ticksuffix=" ")
    charts.draw(page, figure, "waterfall", past.view)


def causes(page: Page, past: Past) -> None:
    show.heading(page, msg("Losses against target, by cause"))
    if past.gap is None:
        nothing = msg("No time in this span had a balance at a load that the regime map covers.")
        show.empty(page, nothing if past.target.points else past.target.origin)
        return
    parts = [(CAUSES[cause], part) for cause, part in past.gap.parts.items() if abs(part.points) > 1e-6]
    priced, display = not math.isnan(past.gap.whole.cost), page.display
    longest = max([0.5, abs(past.gap.whole.points), *(abs(part.points) for _, part in parts)])

    columns = {
        "points": (msg("Loss"), "points LHV", 2),
        "fuel_mwh": (msg("Fuel heat"), "MWh LHV" if display.higher_value else "MWh", 2),
        **({} if display.higher_value else {"standard_fuel_t": (msg("Standard fuel"), "tce", 2)}),
        **({"cost": (msg("Cost"), page.plant.currency, 0)} if priced else {}),
    }

    def row(name: Message, part: Part) -> list[Value]:
        figures = [(getattr(part, key), unit, digits) for key, (_, unit, digits) in columns.items()]
        bar = tag(
            f"span.bar.{'' if part.points > 0 else 'gain'}", style=f"width: {100 * abs(part.points) / longest:.0f}%"
        )
        return [name, bar, *(display.figure(*figure, signed=True) for figure in figures)]

    rows = [row(*one) for one in sorted(parts, key=lambda one: -one[1].points)]
    headings: list[Value] = [msg("Cause"), "", *(display.heading(label, unit) for label, unit, _ in columns.values())]
    show.table(page, headings, [*rows, row(msg("All causes"), past.gap.whole)], range(2, 6))
    key = msg("Plus is worse than the target; all is on the lower heating value. {origin}", origin=past.target.origin)
    higher = msg(
        "Plus is worse than the target; all is on the higher heating value. {origin}", origin=past.target.origin
    )
    show.caption(page, higher if display.higher_value else key)
