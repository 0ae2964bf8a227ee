"""Calculating a span in which some stored readings are damaged."""

from collections.abc import Callable, Iterator

from config.plant import Plant
from engine.series import Millis
from ingest.pipeline.windows import affected_by
from ingest.store import Damaged

Run = Callable[[Millis, Millis], Iterator[Millis]]  # calculates a span, and gives each time that it has reached


def around_damage(
    plant: Plant, boiler: str, run: Run, start: Millis, end: Millis, skipped: list[Damaged]
) -> Iterator[Millis]:
    """Results that rest on damaged readings stay as they are, and the rest is done. `skipped` is told of them."""
    spans = [(start, end)]
    while spans:
        start, end = spans.pop()
        try:
            for reached in run(start, end):
                start = reached
                yield reached
        except Damaged as error:
            if error.damage.kind != "readings":
                raise
            first, after = affected_by(plant, boiler, error.damage.start, error.damage.end - 1)
            if first >= end or after <= start:
                raise
            skipped.append(error)
            spans += [span for span in ((after, end), (start, first)) if span[0] < span[1]]
