"""The service against a real influxd on the same machine, with made-up readings: nine signals, one a minute."""

import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import median
from threading import Event
from typing import NamedTuple

from benchmarks.common import Row, timed
from boilerhouse.jobs.rounds import Job, Rounds
from boilerhouse.service.job_table import JOBS
from engine.errors import BoilerhouseError
from engine.series import DAY, EVER, HOUR, MINUTE, NEVER, SECOND
from ingest.pipeline.columns import published_rows
from ingest.sources.influx.lines import encode
from ingest.sources.influx.writing import BATCH_ROWS
from ingest.sources.protocol import LiveSource
from ingest.sources.registry import open_source
from ingest.store import Store
from tests.boilerhouse.service.site import SENSORS, Site
from tests.support.influxd import Influxd

_YEAR = 365 * DAY
_LIVE_HISTORY = 14 * HOUR  # more than a live step reads back
_RELEASE_1 = "d0990cf"
_MAP = """regime = [
    { load = "20 t/h", o2 = 4.5, flue_temp = "120 degC" },
    { load = "50 t/h", o2 = 2.8, flue_temp = "150 degC" },
]"""
_PROJECT = Path(__file__).resolve().parents[1]


class Step(NamedTuple):
    wall: float
    cpu: float  # of the service alone, without influxd


def live_100(folder: Path) -> list[Row]:
    share, measured = _against_release_1(folder / "hundred", str)
    work = "one live step for 100 boilers from influxd, against release 1"
    return [Row(work, "a fifth of the time", measured, share <= 1 / 5)]


def live_unlike(folder: Path) -> list[Row]:
    """The dearer case: no two boilers share a balance, and each step is compared with a regime map."""

    def unlike(text: str) -> str:
        first, *rest = text.split("q5_rated = 0.95")
        return first + "".join(f"q5_rated = {0.9 + n / 1000:.3f}\n{_MAP}{part}" for n, part in enumerate(rest))

    _, measured = _against_release_1(folder / "unlike", unlike)
    return [Row("the same for 100 unlike boilers with regime maps", "none", measured, True)]


def _against_release_1(folder: Path, edit: Callable[[str], str]) -> tuple[float, str]:
    ours, first = _live_steps(folder / "site", 100, {"present": _PROJECT, "release 1": _release_1(folder)}, edit)
    share, seconds = ours.wall / first.wall, f"{ours.wall:.2f} s against {first.wall:.2f} s"
    return share, f"{share:.2f} of its time ({seconds}; {ours.cpu / first.cpu:.2f} of its CPU)"


def live_1000(folder: Path) -> list[Row]:
    (ours,) = _live_steps(folder / "thousand", 1000, {"present": _PROJECT})
    measured = f"{ours.wall:.1f} s ({ours.cpu:.1f} s of CPU)"
    return [Row("one live step for 1,000 boilers from influxd", "about 10 s", measured, ours.wall < 11)]


def catch_up(folder: Path) -> list[Row]:
    """The bare read is one request for CSV, whose bytes are received but not parsed."""
    with Influxd(folder := folder / "year") as influxd:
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
        bare_write = _bare_write(site, influxd)
    whole = calculating + publishing
    measured = (
        f"{whole / bare:.1f} times ({whole:.1f} s against {bare:.1f} s), "
        f"of which publishing is {publishing:.1f} s; {calculating / bare:.1f} times without it. "
        f"The bare write is {bare_write:.1f} s, so the server alone takes {(bare + bare_write) / bare:.1f} times"
    )
    work = "catching up a boiler-year from influxd, and publishing it"
    return [Row(work, "within three times the bare read", measured, whole <= 3 * bare)]


def _bare_write(site: Site, influxd: Influxd) -> float:
    """The published lines, encoded beforehand, into an empty database: 5,000 to a request and two requests at once."""
    with Store.open(site.plant) as store:
        lines = encode("results,boiler=B1", published_rows(store, "B1", EVER, NEVER)).splitlines(keepends=True)
    bodies = [b"".join(lines[first : first + BATCH_ROWS]) for first in range(0, len(lines), BATCH_ROWS)]
    send = partial(influxd.post, "/write", {"db": influxd.new_database(), "precision": "ms"})
    with ThreadPoolExecutor(2) as senders:
        return timed(lambda: list(senders.map(send, bodies)))


def _release_1(folder: Path) -> Path:
    """It needs a clone with the project's history."""
    archive = subprocess.run(["git", "archive", _RELEASE_1], cwd=_PROJECT, check=True, stdout=subprocess.PIPE).stdout
    (tree := folder / "release-1").mkdir(parents=True)
    subprocess.run(["tar", "-x"], cwd=tree, input=archive, check=True)
    return tree


def _live_steps(folder: Path, boilers: int, trees: dict[str, Path], edit: Callable[[str], str] = str) -> list[Step]:
    """For each tree of code, the median of three whole rounds, publishing included. No report falls due in them.

    They take turns on the same readings, each with a store and a measurement for results of its own.
    """
    with Influxd(folder) as influxd, ExitStack() as running:
        site = Site(folder, influxd, [f"B{number}" for number in range(boilers)], "1 min")
        site.fed_until -= _LIVE_HISTORY
        services = []
        for number, (name, tree) in enumerate(trees.items()):
            (plant_file := folder / f"service-{number}" / "plant.toml").parent.mkdir()
            text = site.path.read_text(encoding="utf-8").replace('"results"', f'"results{number}"')
            plant_file.write_text(edit(text), encoding="utf-8")
            argv = [sys.executable, str(Path(__file__).with_name("live_rounds.py")), str(plant_file), name]
            environment, pipe = os.environ | {"PYTHONPATH": str(tree)}, subprocess.PIPE
            service = subprocess.Popen(argv, env=environment, stdin=pipe, stdout=pipe, text=True)
            services.append(running.enter_context(service))
        rounds = []
        for steps in (_LIVE_HISTORY // MINUTE, 1, 1, 1):
            site.feed(steps)
            rounds.append([_one_round(service, site.fed_until) for service in services])
    return [Step(*map(median, zip(*own, strict=True))) for own in zip(*rounds[1:], strict=True)]


def _one_round(service: "subprocess.Popen[str]", fed_until: int) -> Step:
    assert service.stdin and service.stdout
    print(fed_until, file=service.stdin, flush=True)
    if not (reply := service.stdout.readline()):
        raise RuntimeError("the service has failed; its error is above")
    return Step(*map(float, reply.split()))


def _seconds(site: Site, live: LiveSource, jobs: Sequence[Job]) -> float:
    def insist(_: str, errors: list[BoilerhouseError]) -> None:
        if errors:
            raise RuntimeError(errors[0])

    seconds = timed(Rounds(site.plant, live, jobs, lambda: site.fed_until + 5 * SECOND, insist, Event()).catch_up)
    with Store.open(site.plant) as store:
        if {store.work.mark(name) for name in site.plant.boilers} != {site.fed_until}:
            raise RuntimeError("the jobs did not reach the last reading")
    return seconds
