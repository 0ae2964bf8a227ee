"""Makes the fixture of the present format, `tests/data/releases/N`: `python -m tests.make_release`.

It holds a simulated day, and one of everything that is stored. Run it only until that format is released.
"""

import os
import shutil
import tempfile
from pathlib import Path
from unittest import mock

import pandas as pd

import boilerhouse
from boilerhouse.alarms import alarms_between
from boilerhouse.sharing.outages import take_out
from boilerhouse.shifts.log import write_note
from engine.series import EVER, HOUR, NEVER
from ingest.store import Store, schema
from tests.support.invoke import succeed
from tests.support.needs import DATA
from tests.support.plants import NOW

COLUMNS = ["time", "boiler", "status", "notes", "efficiency", "heat_output_mw", "fuel_input_mw", "settings"]
READINGS = "time,B3_TFLUE\n2026-03-11T02:00:00+02:00,171.5\n2026-03-11T14:40:00+02:00,172.25\n"


def as_user(who, *arguments):
    with mock.patch.dict(os.environ, LOGNAME=who):
        return succeed(*arguments)


def live_a_day(path):
    plant, readings = boilerhouse.load_plant(path), path.with_name("flue.csv")
    readings.write_text(READINGS)
    succeed("run", path, "--once")
    as_user("engineer", "import", path, readings)
    as_user("chemist", "lab", path, "--fuel", "gas", "--from", "2026-03-11T12:00", "lhv=36.2 MJ/Nm3")
    with Store.open(plant) as store:  # only the pages do these
        write_note(plant, store, NOW - HOUR, "B1", "Обдувка экономайзера", "operator", NOW)
        take_out(store, "B2", "foreman", NOW)
    succeed("run", path, "--once")
    with Store.open(plant) as store:
        alarm = alarms_between(store, EVER, NEVER)[0]
    as_user("operator", "alarms", path, "--acknowledge", alarm.id)


def main():
    target = DATA / "releases" / str(schema.VERSION)
    with tempfile.TemporaryDirectory() as name, mock.patch("time.time_ns", return_value=NOW * 1_000_000):
        folder = Path(name)
        path = shutil.copyfile(DATA / "releases" / "1" / "plant.toml", folder / "plant.toml")
        live_a_day(path)
        succeed("export", path, "--out", folder / "all.csv")
        pd.read_csv(folder / "all.csv", dtype=str)[COLUMNS].to_csv(folder / "results.csv", index=False)
        succeed("backup", path, "--out", folder / "boilerhouse.db")
        target.mkdir(exist_ok=True)
        for file in ("plant.toml", "results.csv", "boilerhouse.db"):
            shutil.copyfile(folder / file, target / file)


if __name__ == "__main__":
    main()
