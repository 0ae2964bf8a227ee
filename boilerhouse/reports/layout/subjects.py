"""Whom a table's figures describe: the plant, and each boiler."""

from collections.abc import Collection
from typing import NamedTuple

from boilerhouse.reports.layout.names import WHOLE_PLANT
from boilerhouse.reports.model import Part, Report
from engine.messages import Value, msg
from engine.period import Figures


class Subject(NamedTuple):
    label: Value
    name: str | None  # None is the plant
    with_hours: bool = True

    def of(self, part: Part) -> Figures:
        return {
            key: value for key, value in part.of(self.name).items() if self.with_hours or not key.endswith("_hours")
        }


def subjects(report: Report, in_full: bool = False) -> list[Subject]:
    """A lone boiler is the plant. The boilers' hours added up are for scripts: a day has no 120 hours."""
    boilers = [Subject(name, name) for name in report.whole.boilers]
    return boilers if len(boilers) == 1 else [Subject(WHOLE_PLANT, None, in_full), *boilers]


def gas_heat(report: Report, shown: Collection[str | None] = ()) -> Value:
    """The caption of a table in which a waste-heat boiler's figures stand under the fired boilers' unit."""
    boilers = [
        name
        for name, setup in report.plant.boilers.items()
        if not setup.fuel and name in (shown or report.whole.boilers)
    ]
    text = msg("{boilers}: efficiency and losses are % of the gas's heat, not of a fuel's.", boilers=", ".join(boilers))
    return text if boilers else ""
