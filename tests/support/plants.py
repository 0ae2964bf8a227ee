"""Plants and commands for tests."""

import re
import subprocess
import sys
import tomllib
from datetime import UTC, datetime

from config.demo import write_demo
from config.load import load_plant, plant_from
from ingest.pipeline.importing import import_readings, preview
from ingest.pipeline.runner import Runner
from ingest.store import Store
from tests.support.needs import DATA
from tests.support.simulator import Simulator

NOW = int(datetime(2026, 3, 12, 10, tzinfo=UTC).timestamp() * 1000)
STEAM_TOML = (DATA / "steam.toml").read_text(encoding="utf-8")


def catch_up(plant, store, source, now):
    runner = Runner(plant, store, source, now)
    for boiler in plant.boilers:
        list(runner.advance(boiler))


def import_files(plant, store, paths, who, now):
    with preview(plant, paths) as readings:
        import_readings(plant, store, readings, who, now)
        return readings.summaries


def simulated_plant(folder, days=3, faults=True, now=NOW, step="1 min"):
    """The demo plant, calculated up to `now`. Returns the plant, its open store and `now`."""
    plant = load_plant(write_demo(folder, now, days, faults, step))
    store = Store.open(plant)
    catch_up(plant, store, Simulator(plant), now)
    return plant, store, now


def six_boilers(folder, step):
    """The full demo from the midnight three days before NOW. Nothing is calculated yet."""
    path = write_demo(folder, NOW, days=3, step=step, full=True)
    path.write_text(re.sub(r"(?m)^start = .*", 'start = "2026-03-09"', path.read_text("utf-8")), "utf-8")
    return load_plant(path)


def plant_of(text, folder):
    """A plant from TOML text, as if it lay in the folder."""
    return plant_from(tomllib.loads(text), folder / "plant.toml")


def command(*arguments, **options):
    """The real command in a process of its own."""
    argv = [sys.executable, "-m", "boilerhouse", *map(str, arguments)]
    return subprocess.run(argv, capture_output=True, text=True, timeout=240, check=False, **options)
