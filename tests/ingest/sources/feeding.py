"""A small plant fed by any source, and the results that a file of the same readings gives."""

from contextlib import ExitStack
from datetime import UTC, datetime
from threading import Event

import numpy as np

from boilerhouse.jobs.calculate import calculate
from boilerhouse.jobs.collect import Collector
from boilerhouse.jobs.rounds import Job, Rounds
from config.load import load_plant
from engine.series import EVER, HOUR, MINUTE, NEVER, SECOND
from ingest.sources.registry import COLLECTED, open_source
from ingest.store import Store
from tests.support.plants import NOW, STEAM_TOML, import_files

START = NOW - 6 * HOUR
UNITS = {
    "o2": '"%"',
    "flue_temp": '"degC"',
    "air_temp": '"degC"',
    "steam_flow": '"t/h"',
    "steam_pressure": '"MPa", gauge = true',
    "feedwater_temp": '"degC"',
}
_USUAL = dict(zip(UNITS, (3.0, 140.0, 20.0, 40.0, 3.9, 104.0), strict=True))


def row(minute):
    """No two minutes or signals are alike, so a reading in the wrong place changes the results."""
    return {
        name: round(usual * (1 + 0.02 * np.sin(minute / 7 + n)).item(), 3)
        for n, (name, usual) in enumerate(_USUAL.items())
    }


def at(minute):
    return START + minute * MINUTE


def moment(minute):
    return datetime.fromtimestamp(at(minute) / SECOND, UTC)


def write_plant(folder, sources="", place=lambda name: f'tag = "{name}"', plant_keys=""):
    head = STEAM_TOML.split("o2 = {")[0].replace('step = "1 h"', f'step = "1 min"\n{plant_keys}')
    signals = "".join(f"{name} = {{ {place(name)}, unit = {unit} }}\n" for name, unit in UNITS.items())
    folder.mkdir(exist_ok=True)
    (folder / "plant.toml").write_text(f"{head}{signals}\n{sources}\n", encoding="utf-8")
    return folder / "plant.toml"


def csv_text(rows):
    lines = [f"{moment(m).isoformat()},{','.join(str(one.get(name, '')) for name in UNITS)}" for m, one in rows.items()]
    return "\n".join([f"time,{','.join(UNITS)}", *lines, ""])


def rows_of(minutes):
    return {minute: row(minute) for minute in minutes}


def results(path):
    with Store.open(load_plant(path)) as store:
        return store.results.frame("B1", EVER, NEVER).drop(columns="settings").set_index("time")


def assert_as_from_a_file(path, rows):
    """`rows` is by minute. Up to the last of them, since a live plant has no results for the time to come."""
    twin = write_plant(path.parent / "from-a-file")
    (export := twin.parent / "export.csv").write_text(csv_text(dict(sorted(rows.items()))))
    with Store.open(plant := load_plant(twin)) as store:
        import_files(plant, store, [export], "test", NOW)
    expected, found = (results(one).loc[: at(max(rows))] for one in (twin, path))
    assert (expected["status"] == "ok").sum() > len(rows) / 3
    assert found.index.tolist() == expected.index.tolist()
    for name in expected:
        np.testing.assert_array_equal(found[name], expected[name], name)
    return found


class Service(ExitStack):
    """The service's collecting and calculating, by a clock that the test moves."""

    def __init__(self, path):
        super().__init__()
        self.plant, self.now = load_plant(path), START
        self.live = self.enter_context(open_source(self.plant))
        names = [name for name, setup in self.live.setups.items() if setup.kind in COLLECTED]
        self.collectors = [Collector(self.plant, self.live, name, lambda: self.now) for name in names]
        for collector in self.collectors:
            self.callback(collector.close)

    def collect(self, minute):
        self.now = at(minute)
        for collector in self.collectors:
            collector.collect(self.now)
            collector.store_polls()

    def calculate(self, minute):
        """The errors that it would show."""
        outcomes = {}
        jobs, now = [Job("calculate", calculate)], at(minute)
        Rounds(self.plant, self.live, jobs, lambda: now, outcomes.__setitem__, Event()).catch_up()
        return [str(error) for errors in outcomes.values() for error in errors]

    def turn(self, minute):
        self.collect(minute)
        return self.calculate(minute + 1)


def poll_through_outages(path, server, state_of):
    """An hour of polls, with the server stopped for twelve minutes and hung for one. Returns the rows it served."""
    served = {}
    with Service(path) as service:

        def poll(minutes):
            for minute in minutes:
                server.show(state_of(minute))
                service.collect(minute)
                served[minute] = row(minute)
            assert service.calculate(minutes[-1] + 1) == []

        poll(range(15))
        with server.stopped():
            for minute in (15, 26):
                (error,) = service.turn(minute)
                assert error.startswith("sources.plc: ") and "no connection could be made" in error
        poll(range(27, 40))
        with server.hung():
            (error,) = service.turn(40)
            assert "no answer came in time" in error
        poll(range(41, 60))
    return served
