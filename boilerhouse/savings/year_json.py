"""A year as JSON. The figures of the whole and of each month have the keys of any other report."""

from collections.abc import Sequence
from typing import Any

from boilerhouse.reports.as_json import figures_json, suspects_json
from boilerhouse.reports.model import Part
from boilerhouse.savings.as_json import action_json, iso_time, known, totals_json
from boilerhouse.savings.year import Month, Year, lost_in
from config.calendar import Period


def year_json(year: Year) -> dict[str, Any]:
    plant = year.plant

    def account(span: Period, part: Part | None, months: Sequence[Month]) -> dict[str, Any]:
        whole, causes = lost_in(months)
        amounts = {cause: {"fuel_mwh": known(one.fuel_mwh), "cost": known(one.cost)} for cause, one in causes.items()}
        boilers = part.boilers if part else {}
        return {
            "start": iso_time(plant, span.start),
            "end": iso_time(plant, span.end),
            "plant": figures_json(year.fuel_units, part.plant if part else {}),
            "boilers": {name: figures_json(year.fuel_units, figures) for name, figures in boilers.items()},
            "loss": {"fuel_mwh": known(whole.fuel_mwh), "cost": known(whole.cost), "causes": amounts}
            if causes
            else None,
            "saved": totals_json(year.savings, *span),
        }

    return {
        "name": plant.name,
        "kind": "year",
        "simulated": plant.simulated,
        "finished": year.finished,
        "made": iso_time(plant, year.made),
        "currency": plant.currency,
        **account(year.period, year.whole, year.months),
        "months": [account(month.part.spans[0], month.part, [month]) for month in year.months],
        "actions": [action_json(plant, one) for one in year.savings],
        "open": [
            {
                "boiler": one.loss.boiler,
                "cause": one.loss.cause,
                "since": iso_time(plant, one.span.start),
                "fuel_mwh_per_day": known(one.a_day(one.loss.fuel_mwh)),
                "cost_per_day": known(one.a_day(one.loss.cost)),
                "unconfirmed": one.unconfirmed,
            }
            for one in year.still_open
        ],
        "planned": [
            {"boiler": one.boiler, "kind": one.kind, "owner": one.owner, "due": iso_time(plant, one.due or 0)}
            for one in year.planned
        ],
        "suspect_meters": suspects_json(year.suspect_meters),
        "remarks": [{"boilers": [*one.boilers], "text": str(one.text), "caution": one.caution} for one in year.remarks],
    }
