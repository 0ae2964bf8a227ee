"""SIGKILL at random moments, many times over."""

import random
import time
from functools import partial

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


def until_cut_at(stages, trial, folder):
    """On a busy machine kills come late, when the work is done. Such a trial must pass too, but another follows."""
    chance, seen = random.Random(1), set()
    for attempt in range(6):
        (folder / str(attempt)).mkdir()
        seen |= trial(folder / str(attempt), chance)
        if len(seen) >= stages:
            return
    pytest.fail(f"the kills cut the work only at {seen}")


def test_the_service(tmp_path, influxd):
    until_cut_at(5, partial(kill_the_service, influxd), tmp_path)


def test_an_import(tmp_path):
    until_cut_at(3, kill_an_import, tmp_path)


def kill_the_service(influxd, folder, chance):
    site = Site(folder, influxd, step="1 h")
    site.fed_until -= DAYS * DAY
    site.feed(DAYS * 24)
    seen = set()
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
    assert site.outcome("run", "--once")[0] == 0
    site.comes_right()
    return seen


def kill_an_import(folder, chance):
    times = 1_700_000_000_000 // DAY * DAY + HOUR * np.arange(DAYS * 24)
    export = pd.concat([made_up(times, seed).add_prefix(f"B{seed}_") for seed in (1, 2)], axis=1)
    export.index = pd.to_datetime(times, unit="ms", utc=True).rename("time")
    file, path = folder / "export.csv", folder / "plant.toml"
    export.to_csv(file)
    path.write_text(plant_text(["B1", "B2"], "1 h"))
    plant = load_plant(path)

    calm, started = from_its_first_write(Command(folder, "import", path, file), plant), time.monotonic()
    assert calm.wait() == 0
    seconds, unbroken, seen = time.monotonic() - started, contents(plant), set()
    plant.data_dir.rename(folder / "unbroken")
    for tenth in range(10):
        with from_its_first_write(Command(folder, "import", path, file), plant):
            time.sleep(seconds * (tenth + chance.random()) ** 2 / 100)  # more often early, while it stores readings
        seen.add(progress(plant))
    assert Command(folder, "import", path, file).wait() == 0
    assert_same(contents(plant), unbroken)
    return seen
