"""How often the burner starts, and what its pauses cost."""

import math

import numpy as np

from config.boilers import BoilerSetup
from config.calendar import Period
from dashboard.kit import Page, show
from dashboard.kit.show import Figure
from engine.cycling.flame import LONG_STEP
from engine.messages import Amount, msg
from engine.notes import BY_METERS, FROM_TEST, WHOLE_CYCLES, parse_notes
from engine.period import starts_while_cycling

_METHODS = (WHOLE_CYCLES, BY_METERS, FROM_TEST)
_SUMS = ("hours_cycling", "hours_flame", "starts", "cycling_loss_mwh", "fuel_covered_mwh", "cost", "fuel_priced_mwh")


def figures(page: Page, setup: BoilerSetup, span: Period) -> None:
    """Nothing for a boiler that neither cycled nor stood hot in the span."""
    sums = page.store.sums.frame(setup.name, span.start, span.end, _SUMS).fillna(0).astype(float)
    total, found = sums.sum(), []
    if hours := total["hours_cycling"]:
        starts = starts_while_cycling(sums["starts"].to_numpy(), sums["hours_cycling"].to_numpy()).sum()
        counted = msg(
            "Starts: {starts} in {hours} of cycling", starts=Amount(starts, "", 0), hours=Amount(hours, "h", 0)
        )
        if setup.step >= LONG_STEP:
            counted = msg("{counted}. A logger that keeps only means hides some.", counted=counted)
        found += [
            Figure(msg("Starts an hour"), Amount(starts / hours, "", 1), counted),
            Figure(msg("Time with a flame"), Amount(100 * total["hours_flame"] / hours, "%", 0), msg("While cycling")),
        ]
    if lost := total["cycling_loss_mwh"]:
        losing = sums[sums["cycling_loss_mwh"] > 0]
        price = losing["cost"] / losing["fuel_priced_mwh"].replace(0, np.nan)
        cost = float((losing["cycling_loss_mwh"] * price).sum(skipna=False))
        note = msg(
            "{heat} of fuel, {share} of all. It is an estimate.",
            heat=Amount(lost, "MWh LHV", 2),
            share=Amount(100 * lost / total["fuel_covered_mwh"], "%", 1),
        )
        value = Amount(lost, "MWh LHV", 2) if math.isnan(cost) else Amount(cost, page.plant.currency, 0)
        found.append(Figure(msg("Lost in standby and purges"), value, note))
    if found:
        show.figures(page, found)


def is_usual(status: str, notes: str) -> bool:
    """Whether a step is estimated only by the way that this boiler always is, and so needs no warning."""
    return status == "estimated" and all(note.reason in _METHODS for note in parse_notes(notes))
