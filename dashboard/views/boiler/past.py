"""What the boiler page reads for its span."""

from dataclasses import dataclass

import pandas as pd

from boilerhouse.diagnostics.metering import Metering, stored_metering
from boilerhouse.targets import Gap, Target, gap_columns, gaps, target_of, total
from boilerhouse.targets.frames import gap_step_columns
from boilerhouse.targets.pauses import NO_TARGET_WHILE_CYCLING, explained
from boilerhouse.targets.probe_error import added_uncertainty_mwh, widened
from config.boilers import BoilerSetup
from config.calendar import Period
from dashboard.kit import Page, pickers
from dashboard.kit.history import Rows, columns_of, read_rows
from engine.period import ratio
from engine.sums import EFFICIENCY_SUMS, Sums
from ingest.pipeline.sums import STATUSES

_TOTALS = ("heat_output_mwh", "hours_heat_known", *EFFICIENCY_SUMS, *(f"hours_{status}" for status in STATUSES))
_TRENDED = ("efficiency", "efficiency_hhv", "efficiency_uncertainty", "nox_mg_nm3", "nox_measured_mg_nm3")


@dataclass(frozen=True)
class Past:
    setup: BoilerSetup
    span: Period
    view: str  # what the charts keep their zoom by
    sums: pd.DataFrame
    sum_gaps: pd.DataFrame
    rows: Rows
    row_gaps: pd.DataFrame
    gap: Gap | None
    target: Target
    metering: Metering

    def total(self, column: str) -> float:
        return float(self.sums[column].sum())

    @property
    def totals(self) -> Sums:
        return Sums({name: self.total(name) for name in _TOTALS})

    @property
    def only_cycles(self) -> bool:
        return self.target.origin == NO_TARGET_WHILE_CYCLING

    def percent(self, column: str, of: str) -> float:
        return 100 * ratio(self.total(column), self.total(of))


def past_of(page: Page, setup: BoilerSetup, span: Period) -> Past:
    plant, store, name = page.plant, page.store, setup.name
    sums = store.sums.frame(
        name, *span, [*_TOTALS, "fuel_by_meters_mwh", "load", "o2", "flue_temp", *gap_columns(setup)]
    )
    metering = stored_metering(plant, store, *span)
    sums = pd.DataFrame(metering.corrected(name, columns_of(sums)))
    rows = read_rows(plant, store, name, span, [*_TRENDED, *gap_step_columns(setup)])
    sums["uncertainty_mwh"] += added_uncertainty_mwh(plant, store, name, columns_of(sums))
    doubt = rows.frame["efficiency_uncertainty"].to_numpy()
    rows.frame["efficiency_uncertainty"] = widened(plant, store, name, columns_of(rows.frame), doubt)
    sum_gaps = gaps(plant, store, name, sums)
    by_quarter = sum_gaps.set_index("time").reindex(rows.frame["time"])
    row_gaps = gaps(plant, store, name, rows.frame) if rows.are_steps else by_quarter
    target = explained(target_of(plant, store, name, min(span.end - 1, page.present)), store, name, *span)
    return Past(
        setup, span, f"{name} {pickers.span_name()}", sums, sum_gaps, rows, row_gaps, total(sum_gaps), target, metering
    )
