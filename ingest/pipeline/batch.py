"""Working off all that is owed at once, for a command or a page that waits for the result."""

from collections.abc import Callable

from config.plant import Plant
from engine.series import Millis
from ingest.pipeline.repricing import reprice_owed
from ingest.pipeline.runner import Runner
from ingest.sources.registry import open_source
from ingest.store import Damaged, Store

Progress = Callable[[float], None]  # the share done, from 0 to 1


def no_progress(_: float) -> None:
    pass


def recalculate_owed(plant: Plant, store: Store, now: Millis, progress: Progress = no_progress) -> int:
    """Returns the steps calculated. What fails stays owed, and the service or the next such call takes it up."""
    repriced = reprice_owed(plant, store)
    steps, skipped = _work_off(plant, store, now, progress)
    if store.suspect:  # a repair queues the results that were lost
        store.repair(plant.boilers)
        rebuilt, skipped_too = _work_off(plant, store, now, no_progress)
        steps, skipped = steps + rebuilt, skipped + skipped_too
    if skipped:
        raise skipped[0]
    return steps or repriced


def _work_off(plant: Plant, store: Store, now: Millis, progress: Progress) -> tuple[int, list[Damaged]]:
    def owed() -> Millis:
        return sum(span.end - span.start for span in store.work.pending() if span.boiler in plant.boilers)

    if not (total := owed()):
        return 0, []
    with open_source(plant) as live:
        runner = Runner(plant, store, live, now)
        for boiler in plant.boilers:
            for _ in runner.work_off(boiler):
                progress(max(1 - owed() / total, 0))
    return runner.steps, runner.skipped
