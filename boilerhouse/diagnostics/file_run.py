"""Results straight from a source, with no store."""

from collections.abc import Iterator

from boilerhouse.diagnostics.run_summary import RunSummary
from config.plant import Plant
from engine.series import Millis
from ingest.pipeline.sums import quarter_sums
from ingest.pipeline.windows import Window, affected_by, windows
from ingest.sources.protocol import Source


def summarised_windows(plant: Plant, source: Source, first: Millis, last: Millis, run: RunSummary) -> Iterator[Window]:
    """The windows of one boiler's readings from `first` to `last`, each added to the summary on the way."""
    boiler, plant = run.setup.name, plant.present
    for window in windows(plant, boiler, source, *affected_by(plant, boiler, first, last)):
        run.add(window.results, quarter_sums(plant, boiler, window.results))
        yield window
    run.close()
