"""A small plant on a real influxd, and the unbroken run that each fault is compared with."""

import json
import re
import tempfile
import time
import urllib.request
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from pandas.testing import assert_frame_equal

from config.load import load_plant
from engine.series import EVER, HOUR, NEVER, Series
from ingest.pipeline.columns import published_rows
from ingest.store import Store
from tests.support.plants import STEAM_TOML, catch_up
from tests.support.processes import Command, eventually

# Made-up readings: a level and a scatter for each tag of steam.toml.
SENSORS = {
    "O2": (3.4, 0.1),
    "CO": (30, 3),
    "TFLUE": (138, 1),
    "TAIR": (10, 0.3),
    "STEAM": (38, 0.5),
    "PSTEAM": (39, 0.1),
    "TSTEAM": (440, 1),
    "TFEED": (104, 0.2),
    "GAS": (3500, 30),
}


def now():
    return time.time_ns() // 1_000_000


def answers(port):
    """Whether a dashboard is up."""
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with direct.open(f"http://127.0.0.1:{port}/_stcore/health", timeout=5) as reply:
            return reply.status == 200
    except OSError:
        return False


def plant_text(boilers, step, source="", settings=""):
    head, boiler = STEAM_TOML.replace('"1 h"', f'"{step}"\n{settings}').split("[boilers.B1]")
    tables = []
    for name in boilers:
        key = json.dumps(name, ensure_ascii=False)
        table = f"[boilers.B1]{boiler}".replace("boilers.B1", f"boilers.{key}")
        picked = (lambda m, key=key: f'"{m[1]}", where = {{ boiler = {key} }}') if source else rf'"{name}_\1"'
        tables.append(re.sub(r'"B1_(\w+)"', picked, table))
    return "\n".join([head, source, *tables, "[reports]\nperiods = []"])


def made_up(times, seed):
    noise = np.random.default_rng([seed, int(times[0])])
    columns = {tag: noise.normal(*sensor, len(times)).round(2) for tag, sensor in SENSORS.items()}
    return pd.DataFrame(columns, index=times)


def contents(plant):
    """Every boiler's stored results and sums."""
    with Store.open(plant) as store:
        return {
            (name, kind): table.frame(name, EVER, NEVER)
            for name in plant.boilers
            for kind, table in {"results": store.results, "sums": store.sums}.items()
        }


def assert_same(found, expected):
    for key, frame in expected.items():
        assert len(frame), f"the unbroken run has no {key}"
        assert_frame_equal(found[key], frame, check_exact=True, check_like=True, obj=str(key))


class Site:
    """By default it has a step of a second, so that the service runs a round every second."""

    def __init__(self, folder, influxd, boilers=("B1", "B2"), step="1 s", url=None, source="", settings=""):
        self.folder, self.influxd, self.database = folder, influxd, influxd.new_database()
        self.path, self.environment = folder / "plant.toml", {}
        table = f"""[source]\nurl = "{url or influxd.url}"\ndatabase = "{self.database}"\n{source}\n"""
        table += 'measurement = "plant"\nresults_measurement = "results"\n'
        self.path.write_text(plant_text(boilers, step, table, settings), encoding="utf-8")
        self.plant = load_plant(self.path)
        self.readings = {name: [] for name in boilers}
        self.fed_until = (now() - 2 * HOUR) // HOUR * HOUR

    def feed(self, steps=60):
        """The next readings of every boiler, one a step."""
        times = self.fed_until + self.plant.step * np.arange(steps)
        for seed, name in enumerate(self.readings):
            self.write(name, made_up(times, seed))
        self.fed_until += steps * self.plant.step

    def write(self, boiler, frame):
        self.readings[boiler].append(frame)
        key = "plant,boiler=" + re.sub(r"[ ,=]", r"\\\g<0>", boiler)
        line = ",".join(f"{tag}={{}}" for tag in frame)
        rows = zip(frame.index, frame.to_numpy().tolist(), strict=True)
        self.influxd.write(self.database, [f"{key} {line.format(*row)} {time}" for time, row in rows])

    def command(self, name, *options, **settings):
        return Command(self.folder, name, self.path, *options, environment=self.environment, **settings)

    def service(self):
        return self.command("run", "--no-dashboard")

    def outcome(self, name, *options, **settings):
        """The exit code and the output of a command."""
        command = self.command(name, *options, **settings)
        return command.wait(), command.output

    def read(self, channels, start, end):
        """With `next_reading`, a source that holds what was fed, and needs no server."""
        return {channel: self._series(channel).between(start, end) for channel in channels}

    def next_reading(self, channels, start):
        times = (series.times[0] for series in self.read(channels, start, NEVER).values() if len(series.times))
        return min(map(int, times), default=None)

    def _series(self, channel):
        frames = (frame for frame in self.readings[channel.where[0][1]] if channel.tag in frame)
        return Series.merged(Series(f.index.to_numpy(), f[channel.tag].to_numpy(float)) for f in frames)

    def published(self, boiler):
        literal = boiler.replace("\\", "\\\\").replace("'", "\\'")
        return self.influxd.query(f"SELECT *::field FROM results WHERE boiler = '{literal}'", self.database)

    def comes_right(self, boilers=None, publishes=True):
        """Waits until the store and InfluxDB hold what one calm run over all the readings gives."""
        boilers = {name: self.plant.boilers[name] for name in boilers or self.readings}
        with tempfile.TemporaryDirectory() as folder:
            calm = replace(self.plant, path=Path(folder) / "plant.toml", boilers=boilers)
            with Store.open(calm) as store:
                catch_up(calm, store, self, now())
                rows = {
                    name: pd.DataFrame(published_rows(store, name, EVER, NEVER)).to_dict("records") for name in boilers
                }
            expected = contents(calm)
        eventually(lambda: assert_same(contents(self.plant), expected))
        for name in boilers if publishes else ():
            assert {"ok"} <= {row["status"] for row in rows[name]}
            points = [{key: value for key, value in row.items() if value == value} for row in rows[name]]
            eventually(lambda name=name, points=points: self.published(name) == points)
