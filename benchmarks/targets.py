"""Targets, advice and alarms for six boilers."""

from pathlib import Path

from benchmarks.common import Row, simulated_store, timed
from boilerhouse.alarms import update_history
from boilerhouse.targets import gap_columns, gaps, replay, standing
from engine.series import DAY, HOUR
from ingest.store import Store


def measure(folder: Path) -> list[Row]:
    plant, now = simulated_store(folder, boilers=6, days=31)
    with Store.open(plant) as store:
        month = {
            name: store.sums.frame(name, now - 31 * DAY, now, gap_columns(one)) for name, one in plant.boilers.items()
        }
        works = (
            ("Losses by cause, a month", 0.4, lambda: [gaps(plant, store, *sums) for sums in month.items()]),
            ("Advice for now", 0.3, lambda: [standing(plant, store, name, now) for name in plant.boilers]),
            ("Alarm history, a month of minutes", 3.0, lambda: update_history(plant, store, now)),
        )
        timings = [(name, target, timed(work)) for name, target, work in works]
        replayed = timed(lambda: list(replay(plant, store, "B1", range(now - 31 * DAY, now, HOUR))))
    return [
        Row(f"{name}, six boilers", f"{target} s", f"{took:.2f} s", took < target) for name, target, took in timings
    ] + [Row("Advice replayed at each hour of a month, one boiler", "20 s", f"{replayed:.2f} s", replayed < 20)]
