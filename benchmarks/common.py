"""What the benchmarks share."""

import re
import time
from collections.abc import Callable
from importlib import resources
from pathlib import Path
from typing import NamedTuple

from config.load import load_plant
from config.plant import Plant
from engine.series import DAY, Millis
from ingest.pipeline.runner import Runner
from ingest.store import Store
from tests.support.simulator import Simulator


class Row(NamedTuple):
    work: str
    target: str
    measured: str
    met: bool


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def simulated_store(folder: Path, boilers: int, days: int) -> tuple[Plant, Millis]:
    """A store of minutes up to now, for copies of the demo's fired boilers. It is made once per folder."""
    path, now = folder / f"simulated-{boilers}-{days}" / "plant.toml", time.time_ns() // 1_000_000
    if not path.exists():
        demo = resources.files("config").joinpath("demo.toml").read_text(encoding="utf-8")
        head, *tables = re.split(r"(?m)^(?=\[boilers\.\w+\]$)", demo.replace('"30 s"', '"1 min"'))
        fired = [table for table in tables if "waste_heat" not in table]
        copies = (re.sub(r"\bB\d(?=[\]._])", f"B{n + 1}", fired[n % len(fired)]) for n in range(boilers))
        start = time.strftime("%Y-%m-%d", time.gmtime((now - days * DAY) / 1000))
        path.parent.mkdir(parents=True)
        path.write_text(f'{head}{"".join(copies)}\n[simulation]\nstart = "{start}"\n', encoding="utf-8")
    plant = load_plant(path)
    with Store.open(plant) as store:
        runner = Runner(plant, store, Simulator(plant), now)
        for name in plant.boilers:
            list(runner.advance(name))
    return plant, now
