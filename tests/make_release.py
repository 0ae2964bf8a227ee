"""Makes the fixture of the present format, `tests/data/releases/N`: `python -m tests.make_release`.

It holds a simulated day, and one of everything that is stored. Run it only until that format is released.
"""

import os
import shutil
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

import boilerhouse
from boilerhouse.alarms import alarms_between
from boilerhouse.alarms.handling import shelve
from boilerhouse.answers.pieces import Piece
from boilerhouse.answers.records import decline
from boilerhouse.sharing.outages import take_out
from boilerhouse.shifts.handover import Handover, accept_shift
from boilerhouse.shifts.log import write_note
from boilerhouse.targets.actions import plan_action, record_action
from boilerhouse.targets.learned import relearn
from boilerhouse.targets.portable import PortableTest, enter_test
from config.channel import Channel
from config.dated import Change
from engine.messages import msg
from engine.series import DAY, EVER, HOUR, NEVER, Series
from ingest.pipeline import collecting
from ingest.pipeline.hand_readings import enter_readings, hand_readings, withdraw_reading
from ingest.store import Store, changes, schema
from tests.support.invoke import succeed
from tests.support.needs import DATA
from tests.support.plants import NOW

COLUMNS = ["time", "boiler", "status", "notes", "efficiency", "heat_output_mw", "fuel_input_mw", "settings"]
COLUMNS += ["cost_per_h", "efficiency_fuel_hhv", "firing_share", "cycling_loss_mw", "shared_fuel_flow"]
READINGS = "time,B3_TFLUE\n2026-03-11T02:00:00+02:00,171.5\n2026-03-11T14:40:00+02:00,172.25\n"
CORRECTED = "time,B1_AUX\n2026-03-11T05:00:00+02:00,210\n2026-03-11T05:30:00+02:00,215\n"
EDITED = NOW - 4 * HOUR
CYCLING_BOILER_AND_SHARED_METER = """
[boilers.K5]
kind = "hot_water"
fuel = "gas"
control = "on_off"
header = "taps"
rated_output = "2 MW"
q5_rated = 1.2
rated = { water_in_temp = "60 degC", air_temp = "20 degC" }

[boilers.K5.signals]
running = { tag = "B5_FLAME" }
o2 = { tag = "B5_O2", unit = "%" }
flue_temp = { tag = "B5_TFLUE", unit = "degC" }
air_temp = { tag = "B5_TAIR", unit = "degC" }
water_flow = { tag = "B5_WATER", unit = "m3/h" }
water_in_temp = { tag = "B5_TRETURN", unit = "degC" }
water_out_temp = { tag = "B5_TSUPPLY", unit = "degC" }

[meters]
house_gas = { measures = "fuel", fuel = "gas", tag = "HOUSE_GAS", unit = "Nm3/h" }
"""
EDITS = {
    "blowdown = 3": "blowdown = 4",
    'currency = "EUR"': 'currency = "EUR"\nshifts = ["07:00", "19:00"]',
    "[boilers.K5]": '[boilers.B5]\nformer_names = ["K5"]',
    "[boilers.K5.signals]": "[boilers.B5.signals]",
}


def clock_at(now):
    return mock.patch("time.time_ns", return_value=now * 1_000_000)


def as_user(who, *arguments):
    with mock.patch.dict(os.environ, LOGNAME=who):
        return succeed(*arguments)


def live_until_an_edit(path):
    text = (DATA / "releases" / "1" / "plant.toml").read_text(encoding="utf-8") + CYCLING_BOILER_AND_SHARED_METER
    path.write_text(text, encoding="utf-8")
    with clock_at(EDITED):
        succeed("run", path, "--once")
    for old, new in EDITS.items():
        text = text.replace(old, new)
    path.write_text(text, encoding="utf-8")


def bring_readings(plant):
    for name, text, options in (("flue.csv", READINGS, ()), ("aux.csv", CORRECTED, ("--replace",))):
        plant.path.with_name(name).write_text(text)
        as_user("engineer", "import", plant.path, plant.path.with_name(name), *options)
    with Store.open(plant) as store:
        enter_readings(plant, store, "B2", NOW - 2 * HOUR, {"flue_temp": 176.5, "air_temp": 21.0}, "operator", NOW)
        (slip,) = (one for one in hand_readings(plant, store) if one.signal == "air_temp")
        withdraw_reading(plant, store, slip.id, "operator", NOW)
        # A simulated plant can have no other source, so these are as a source that has left the plant file left them.
        copied = {Channel("B4_O2"): Series(np.array([NOW - 2 * HOUR, NOW - HOUR]), np.array([3.25, 3.5]))}
        collecting.keep(plant, store, "historian", copied, {"until": NOW - HOUR}, None)


def use_the_pages(plant, store):
    write_note(plant, store, NOW - HOUR, "B1", "Обдувка экономайзера", "operator", NOW)
    take_out(store, "B2", "foreman", NOW)
    enter_test(plant, store, PortableTest("B3", NOW - 3 * HOUR, 3.4, 25.0, None, "engineer"), NOW)
    record_action(plant, store, "B3", "tuning", NOW - 2 * HOUR, "engineer", NOW, "Наладка горелки")
    plan_action(plant, store, "B1", "cleaning", "day shift", NOW + 7 * DAY, "foreman", NOW)
    relearn(store, "B4", NOW - DAY, "engineer", NOW)
    advice = Piece("B3", "less_air", msg("Cut the air"), 12.5, 0.3, kind="less_air")
    decline(store, advice, "Шибер заклинило", "operator", NOW)
    night = plant.calendar.period("shift", EDITED - 2 * HOUR)
    accept_shift(store, Handover(EDITED, night, "night shift", "day shift", "No remarks", [advice.words], "operator"))


def live_the_rest(plant):
    succeed("run", plant.path, "--once")
    bring_readings(plant)
    as_user("chemist", "lab", plant.path, "--fuel", "gas", "--from", "2026-03-11T12:00", "lhv=36.2 MJ/Nm3")
    with Store.open(plant) as store:
        use_the_pages(plant, store)
    succeed("run", plant.path, "--once")
    with Store.open(plant) as store:
        alarm = alarms_between(store, EVER, NEVER)[0]
    as_user("operator", "alarms", plant.path, "--acknowledge", alarm.id)
    with Store.open(plant) as store:
        shelve(store, alarm.id, 8 * HOUR, "The fitter is on the way", "operator", NOW)
        price = Change("fuels", "oil", NOW - DAY, {"price": {"value": 630, "per": "t"}})
        changes.enter(plant, store, price, "foreman", NOW)  # left owed, as by a process that was killed here


def main():
    target = DATA / "releases" / str(schema.VERSION)
    with tempfile.TemporaryDirectory() as name, clock_at(NOW):
        folder = Path(name)
        live_until_an_edit(path := folder / "plant.toml")
        live_the_rest(boilerhouse.load_plant(path))
        succeed("export", path, "--all", "--out", folder / "all.csv")
        pd.read_csv(folder / "all.csv", dtype=str)[COLUMNS].to_csv(folder / "results.csv", index=False)
        succeed("backup", path, "--out", folder / "boilerhouse.db")
        target.mkdir(exist_ok=True)
        for file in ("plant.toml", "results.csv", "boilerhouse.db"):
            shutil.copyfile(folder / file, target / file)


if __name__ == "__main__":
    main()
