"""Results straight from a source, with no store."""

from collections.abc import Iterator

from boilerhouse.diagnostics.findings import cross_check_columns
from boilerhouse.diagnostics.metering import Metering
from boilerhouse.diagnostics.metering.counts import COLUMNS
from boilerhouse.diagnostics.run_summary import RunSummary
from config.calendar import Period
from config.plant import Plant
from engine.series import EVER, NEVER, Millis
from ingest.columns import Columns, stack
from ingest.pipeline.sums import quarter_sums
from ingest.pipeline.windows import Window, affected_by, windows
from ingest.sources.protocol import Source


class FileMeters:
    """Gathers the sums by which the meters are judged, if a row's direct efficiency can rest on one."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._sums: dict[str, list[Columns]] = {name: [] for name in plant.boilers}
        setups = (one.setup for name in plant.boilers for one in plant.instruments(name, EVER, NEVER))
        self.wanted = any("fuel_flow" in setup.signals for setup in setups)

    def add(self, boiler: str, sums: Columns) -> None:
        if self.wanted:
            self._sums[boiler].append({name: sums[name].copy() for name in ("time", *COLUMNS) if name in sums})

    def judged(self) -> Metering:
        """Once: it lets go of what was gathered."""
        sums = {name: stack(self._sums.pop(name)) for name in list(self._sums)}
        return Metering(self._plant, sums, Period(EVER, NEVER))


def summarised_windows(
    plant: Plant, source: Source, first: Millis, last: Millis, run: RunSummary, meters: FileMeters | None = None
) -> Iterator[Window]:
    """The windows of one boiler's readings from `first` to `last`, each added to the summary on the way."""
    boiler, plant = run.setup.name, plant.present
    needed = {*COLUMNS, *cross_check_columns(run.setup)}
    for window in windows(plant, boiler, source, *affected_by(plant, boiler, first, last)):
        run.add(window.results, sums := quarter_sums(plant, boiler, window.results, needed))
        if meters:
            meters.add(boiler, sums)
        yield window
    run.close()
