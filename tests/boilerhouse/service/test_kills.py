"""SIGKILL at random moments, many times over."""

import random
import time

import numpy as np
import pandas as pd
import pytest

from config.load import load_plant
from engine.series import DAY, EVER, HOUR, NEVER
from ingest.store import Store
from tests.boilerhouse.service.site import Site, assert_same, contents, made_up, plant_text
from tests.support.processes import Command

DAYS = 70  # five windows for each boiler


def progress(plant):
    """How far the work has come. Whenever it was cut, the sums must be those of the stored results."""
    with Store.open(plant) as store:
        steps = [len(store.results.frame(name, EVER, NEVER, ["status"])) for name in plant.boilers]
        for name, count in zip(plant.boilers, steps, strict=True):
            hours = store.sums.frame(name, EVER, NEVER, ["hours_ok", "hours_estimated", "hours_no_data", "hours_off"])
            assert hours.drop(columns="time").sum().sum() == pytest.approx(count * plant.step / HOUR)
        return (*steps, len(store.work.unpublished()), store.work.inputs_version())


def from_its_first_write(command, plant):
    log = plant.data_dir / "boilerhouse.db-wal"
    while command.running and not (log.exists() and log.stat().st_size):
        time.sleep(0.005)
    return command


def test_the_service(tmp_path, influxd):
    site = Site(tmp_path, influxd, step="1 h")
    site.fed_until -= DAYS * DAY
    site.feed(DAYS * 24)
    chance, seen = random.Random(1), set()
    with Store.open(site.plant) as store:
        for _ in range(15):
            before = store.revision(EVER, NEVER), store.work.unpublished()
            service, deadline = site.service(), time.monotonic() + 20
            while before == (store.revision(EVER, NEVER), store.work.unpublished()) and time.monotonic() < deadline:
                time.sleep(0.005)
            time.sleep(chance.uniform(0, 0.08))
            service.kill()
            seen.add(progress(site.plant))
            if not store.work.unpublished():
                break
    assert len(seen) >= 5
    assert site.outcome("run", "--once")[0] == 0
    site.comes_right()


def test_an_import(tmp_path):
    times = 1_700_000_000_000 // DAY * DAY + HOUR * np.arange(DAYS * 24)
    export = pd.concat([made_up(times, seed).add_prefix(f"B{seed}_") for seed in (1, 2)], axis=1)
    export.index = pd.to_datetime(times, unit="ms", utc=True).rename("time")
    file, path = tmp_path / "export.csv", tmp_path / "plant.toml"
    export.to_csv(file)
    path.write_text(plant_text(["B1", "B2"], "1 h"))
    plant = load_plant(path)

    calm, started = from_its_first_write(Command(tmp_path, "import", path, file), plant), time.monotonic()
    assert calm.wait() == 0
    seconds, unbroken, chance, seen = time.monotonic() - started, contents(plant), random.Random(2), set()
    plant.data_dir.rename(tmp_path / "unbroken")
    for tenth in range(10):
        with from_its_first_write(Command(tmp_path, "import", path, file), plant):
            time.sleep(seconds * (tenth + chance.random()) ** 2 / 100)  # more often early, while it stores readings
        seen.add(progress(plant))
    assert len(seen) >= 3
    assert Command(tmp_path, "import", path, file).wait() == 0
    assert_same(contents(plant), unbroken)
