"""A month's report for six boilers, from the store to a file's bytes."""

from functools import partial
from pathlib import Path

from benchmarks.common import Row, simulated_store, timed
from boilerhouse.output import Display
from boilerhouse.reports.build import build_report
from boilerhouse.reports.formats import render
from boilerhouse.reports.job import issue
from config.reports import Format
from ingest.store import Store

_TARGET = 3.0  # s
_IDLE_TARGET = 0.2


def measure(folder: Path) -> list[Row]:
    plant, now = simulated_store(folder, boilers=6, days=95)
    month = plant.calendar.period("month", plant.calendar.period("month", now).start - 1)
    with Store.open(plant) as store:

        def write(one: Format) -> bytes:
            return render(build_report(plant, store, "month", month, now), Display.of(plant), one)

        formats: dict[Format, str] = {"pdf": "PDF", "xlsx": "Excel"}
        times = {name: timed(partial(write, one)) for one, name in formats.items()}
        issue(plant, store, now, seconds=600)
        idle = timed(lambda: issue(plant, store, now))
    return [
        *(
            Row(f"A month's report for six boilers, as {name}", f"under {_TARGET:g} s", f"{took:.1f} s", took < _TARGET)
            for name, took in times.items()
        ),
        Row("The report job with nothing to issue", f"under {_IDLE_TARGET:g} s", f"{idle:.2f} s", idle < _IDLE_TARGET),
    ]
