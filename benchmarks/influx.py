"""The service against a real influxd on the same machine, with made-up readings: nine signals, one a minute."""

from collections.abc import Sequence
from pathlib import Path
from statistics import median
from threading import Event

from benchmarks.common import Row, timed
from boilerhouse.jobs.rounds import Job, Rounds
from boilerhouse.service.job_table import JOBS
from engine.errors import BoilerhouseError
from engine.series import DAY, HOUR, MINUTE, SECOND
from ingest.sources.protocol import LiveSource
from ingest.sources.registry import open_source
from ingest.store import Store
from tests.boilerhouse.service.site import SENSORS, Site
from tests.support.influxd import Influxd

_YEAR = 365 * DAY
_LIVE_HISTORY = 14 * HOUR  # more than a live step reads back


def measure(folder: Path) -> list[Row]:
    hundred, thousand = live_step(folder / "hundred", 100), live_step(folder / "thousand", 1000)
    return [
        *catching_up(folder / "year"),
        Row("one live step for 100 boilers from influxd", "under 5 s", f"{hundred:.1f} s", hundred < 5),
        Row("one live step for 1,000 boilers from influxd", "inside the minute", f"{thousand:.0f} s", thousand < 60),
    ]


def catching_up(folder: Path) -> list[Row]:
    """The bare read is one request for CSV, whose bytes are received but not parsed."""
    with Influxd(folder) as influxd:
        site = Site(folder, influxd, ["B1"], "1 min")
        site.fed_until -= _YEAR
        site.feed(_YEAR // MINUTE)
        statement = f"SELECT {','.join(SENSORS)} FROM plant WHERE boiler = 'B1'"
        query = {"db": site.database, "q": statement, "epoch": "ms", "chunked": "true"}
        bare = median(timed(lambda: influxd.post("/query", query, Accept="application/csv")) for _ in range(3))
        with open_source(site.plant) as live:
            live.describe()
            calculating, publishing = (
                _seconds(site, live, [job for job in JOBS if job.name == name]) for name in ("calculate", "publish")
            )
    ratio = calculating / bare
    measured = f"{calculating:.1f} s against {bare:.1f} s: {ratio:.1f} times; publishing it takes {publishing:.0f} s"
    return [Row("catching up a boiler-year from influxd", "within three times the bare read", measured, ratio <= 3)]


def live_step(folder: Path, boilers: int) -> float:
    """The median of three whole rounds, publishing included. No report falls due in them."""
    with Influxd(folder) as influxd:
        site = Site(folder, influxd, [f"B{number}" for number in range(boilers)], "1 min")
        site.fed_until -= _LIVE_HISTORY
        seconds = []
        with open_source(site.plant) as live:
            for steps in (_LIVE_HISTORY // MINUTE, 1, 1, 1):
                site.feed(steps)
                seconds.append(_seconds(site, live, JOBS))
    return median(seconds[1:])


def _seconds(site: Site, live: LiveSource, jobs: Sequence[Job]) -> float:
    def insist(_: str, errors: list[BoilerhouseError]) -> None:
        if errors:
            raise RuntimeError(errors[0])

    seconds = timed(Rounds(site.plant, live, jobs, lambda: site.fed_until + 5 * SECOND, insist, Event()).catch_up)
    with Store.open(site.plant) as store:
        if {store.work.mark(name) for name in site.plant.boilers} != {site.fed_until}:
            raise RuntimeError("the jobs did not reach the last reading")
    return seconds
