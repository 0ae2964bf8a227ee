"""A short account of a run over many windows: what came out, why not, and what is in doubt."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from boilerhouse.diagnostics.findings import Finding, cross_check_columns, cross_checks
from config.boilers import BoilerSetup
from engine.notes import parse_notes
from engine.period import Figures, efficiencies, starts_while_cycling
from engine.series import SECOND, Millis
from engine.sums import EFFICIENCY_SUMS, Sums
from ingest.columns import Columns, stack
from ingest.pipeline.columns import logged_rows
from ingest.store.store import QUARTER, Store

_TOTALS: tuple[str, ...] = ("heat_output_mwh", *EFFICIENCY_SUMS, "fuel_covered_mwh", "fuel_by_meters_mwh")
_TOTALS += ("starts", "hours_cycling", "hours_flame", "cycling_loss_mwh")  # of the starts, those while cycling
_RESULTS = ("logged", "seconds", "status", "notes", "uncertainty_source")


@dataclass
class RunSummary:
    setup: BoilerSetup
    first: Millis | None = None
    last: Millis | None = None
    statuses: Counter[str] = field(default_factory=Counter)
    reasons: Counter[str] = field(default_factory=Counter)  # of rows that are estimated or have no data
    uncertainty_sources: Counter[str] = field(default_factory=Counter)
    totals: dict[str, float] = field(default_factory=lambda: dict.fromkeys(_TOTALS, 0.0))
    findings: list[Finding] = field(default_factory=list)
    _sums: list[Columns] = field(default_factory=list)

    def add(self, results: Columns, sums: Columns) -> None:
        rows = logged_rows(stack([results], _RESULTS))
        if not len(results["time"]):
            return
        if len(rows["time"]):
            self.first, self.last = self.first or int(rows["time"][0]), int(rows["time"][-1])
        self.statuses.update(_counted(rows["status"]))
        self.uncertainty_sources.update(_counted(rows["uncertainty_source"]))
        for text, count in _counted(rows["notes"]).items():
            self.reasons.update({str(note): count for note in parse_notes(text) if str(note) != "boiler: stopped"})
        sums = sums | {"starts": starts_while_cycling(sums["starts"], sums["hours_cycling"])}
        self.totals = {name: total + float(np.nansum(sums[name])) for name, total in self.totals.items()}
        kept = (name for name in cross_check_columns(self.setup) if name in sums)
        self._sums.append({"time": sums["time"], "fuel": sums["fuel"]} | {n: sums[n].astype(np.float32) for n in kept})

    @property
    def figures(self) -> Figures:
        return efficiencies(Sums(self.totals))

    def close(self) -> None:
        """Run the cross-checks, and let go of the sums that were kept for them."""
        sums, self._sums = stack(self._sums), []
        self.findings = cross_checks(self.setup, pd.DataFrame(sums, copy=False))


def _counted(texts: np.ndarray) -> dict[str, int]:
    """In order of appearance. Mostly there is only one, which a list finds out far sooner than a Counter."""
    listed = texts.tolist()
    return {listed[0]: len(listed)} if listed and listed.count(listed[0]) == len(listed) else Counter(listed)


def stored_summary(setup: BoilerSetup, store: Store, start: Millis, end: Millis) -> RunSummary:
    run, wanted = RunSummary(setup), [*_TOTALS, "fuel", *cross_check_columns(setup)]
    for results in store.results.pieces(setup.name, start, end, _RESULTS):
        first, last = int(results["time"][0]), int(results["time"][-1])
        after = last + int(results["seconds"][-1]) * SECOND
        run.add(results, store.sums.read(setup.name, first // QUARTER * QUARTER, after, wanted))
    run.close()
    return run
