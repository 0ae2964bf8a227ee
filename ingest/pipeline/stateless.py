"""Results straight from a source, with no store."""

from collections.abc import Iterator

from config.plant import Plant
from engine.series import Millis
from ingest.digest import Digest
from ingest.pipeline.sums import quarter_sums
from ingest.pipeline.windows import Window, affected_by, windows
from ingest.source import Source


def digested(plant: Plant, source: Source, first: Millis, last: Millis, digest: Digest) -> Iterator[Window]:
    """The windows of one boiler's readings from `first` to `last`, each added to its digest on the way."""
    boiler = digest.setup.name
    for window in windows(plant, boiler, source, *affected_by(plant, boiler, first, last)):
        digest.add(window.results, quarter_sums(plant, boiler, window.results))
        yield window
    digest.close()
