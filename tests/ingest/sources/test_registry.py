"""A new kind of source is one module and one entry. This file is such a module."""

import subprocess
import sys
from dataclasses import replace
from threading import Event

import numpy as np
import pytest

from boilerhouse.cli.checking import check_plant
from boilerhouse.jobs.rounds import Rounds
from boilerhouse.jobs.status import WHOLE_JOB, job_runs
from boilerhouse.service.job_table import JOBS
from config.plant import SourceSetup
from engine.errors import InputError
from engine.messages import msg
from engine.series import HOUR, Series
from ingest.sources import registry
from ingest.sources.protocol import LiveSource, Receipt, SourceUnavailable
from ingest.store import Store
from tests.support.plants import NOW, STEAM_TOML, plant_of

VALUES = {"o2": 3, "flue_temp": 140, "air_temp": 20, "steam_flow": 40, "steam_pressure": 3.9, "feedwater_temp": 104}
TIMES = np.arange(NOW - 2 * HOUR, NOW, HOUR)  # the plant has hourly steps
INFLUX = '\n[source]\nurl = "http://127.0.0.1:1"\ndatabase = "d"\nmeasurement = "m"\n'


class Gauges(LiveSource):
    """Two hours of steady readings. Its table is the test's handle on it."""

    def __init__(self, plant, table):
        self.table = table
        self.values = {
            signal.channels[0]: VALUES[name] for name, signal in plant.boilers["B1"].signals.items() if name in VALUES
        }

    def describe(self):
        if self.table.get("down"):
            raise SourceUnavailable("gauges", "No answer")
        return "gauges 1.0"

    def next_reading(self, channels, start):
        self.describe()
        return next((int(time) for time in TIMES if time >= start), None)

    def read(self, channels, start, end):
        return {
            channel: Series(TIMES, np.full(len(TIMES), float(value))).between(start, end)
            for channel, value in self.values.items()
        }

    def problems(self, channels):
        return {channel: msg("The field holds no readings") for channel in channels if channel not in self.values}

    def publish(self, measurement, boiler, rows, replacing, settled):
        self.table.setdefault("published", []).append((measurement, boiler, rows["time"].tolist()))
        return Receipt()


@pytest.fixture
def plant(tmp_path, monkeypatch):
    monkeypatch.setitem(registry.KINDS, "gauges", f"{__name__}:Gauges")
    return replace(plant_of(STEAM_TOML, tmp_path), source=SourceSetup("gauges", {}, publishes_to="results"))


def round_of_jobs(plant):
    """The errors of the jobs that had any."""
    outcomes = {}
    with registry.open_source(plant) as live:
        Rounds(plant, live, JOBS, lambda: NOW, outcomes.__setitem__, Event()).catch_up()
    return {job: [str(error) for error in errors] for job, errors in outcomes.items() if errors}


def test_a_new_kind_is_calculated_and_published_after_an_outage(plant):
    plant.source.table["down"] = True
    assert round_of_jobs(plant) == {"calculate": ["gauges: No answer."]}
    with Store.open(plant) as store:
        assert list(job_runs(store)["calculate"].problems) == [WHOLE_JOB]  # an outage is no one boiler's fault

    plant.source.table["down"] = False
    assert round_of_jobs(plant) == {}
    with Store.open(plant) as store:
        assert store.results.read("B1", 0, NOW)["o2"].tolist() == [3, 3]
    assert plant.source.table["published"] == [("results", "B1", TIMES.tolist())]


def test_a_new_kind_is_checked(plant, capsys):
    with pytest.raises(InputError, match=r"signals\.steam_temp.*holds no readings"):
        check_plant(plant, [], NOW)
    assert "Source: gauges 1.0" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("table", "kind"), [("", None), (INFLUX, "InfluxSource"), ('\n[simulation]\nstart = "2026-01-01"\n', "Simulator")]
)
def test_a_plant_is_fed_live_exactly_when_a_source_opens(tmp_path, table, kind):
    plant = plant_of(STEAM_TOML + table, tmp_path)
    with registry.open_source(plant) as live:
        assert (plant.fed_live, live and type(live).__name__) == (kind is not None, kind)


def test_the_jobs_and_check_load_no_kind_of_source_by_themselves():
    code = "import sys, boilerhouse.service.job_table, boilerhouse.cli.checking, boilerhouse.api; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"pymodbus", "asyncua", "sqlalchemy"} & set(loaded)
    assert not {"influxdb_client", "ingest.sources.influx", "ingest.sources.simulator"} & set(loaded)
