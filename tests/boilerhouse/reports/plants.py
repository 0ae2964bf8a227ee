"""Small plants with readings made by hand, so that what a report must say can be worked out on paper."""

import numpy as np
import pandas as pd

from boilerhouse.reports.as_json import as_json
from boilerhouse.reports.build import build_report
from boilerhouse.reports.periods import period_holding
from engine.series import HOUR
from ingest.store import Store
from tests.support.plants import import_files, plant_of

LATER = 1_900_000_000_000  # in 2030, when every period here has ended
METHANE_MWH_PER_NM3 = 35_818 / 3.6e6
MAP = 'regime = [{ load = "4 MW", efficiency = 90.0 }, { load = "10 MW", efficiency = 93.0 }]'
ANALYSER = 'o2 = { tag = "o2", unit = "%" }\nflue_temp = { tag = "flue", unit = "degC" }'
METER = 'fuel_flow = { tag = "gas", unit = "Nm3/h" }'


def plant_text(plant="", boiler="", signals="", more="", zone="UTC", name="B1", title="Works", analyser=True):
    return f"""
[plant]
name = '{title}'
timezone = "{zone}"
step = "1 h"
currency = "EUR"
{plant}

[fuels.gas]
kind = "gas"
composition = {{ CH4 = 100 }}
price = {{ value = 400, per = "1000 Nm3" }}

[boilers.'{name}']
kind = "hot_water"
fuel = "gas"
rated_output = "10 MW"
q5_rated = 1.0
start_up = "0 min"
{boiler}

[boilers.'{name}'.signals]
running = {{ tag = "on", above = 0.5 }}
{ANALYSER if analyser else ""}
air_temp = {{ value = 20, unit = "degC" }}
heat_output = {{ tag = "heat", unit = "MW" }}
{signals}
{more}
"""


def readings(start, hours, heat=7.0):
    """Hourly, from a time in UTC. They waver about their means in pairs, so that none looks frozen."""
    waver = np.resize([0.01, -0.01], hours)
    times = pd.date_range(start, periods=hours, freq="h", tz="UTC")
    return pd.DataFrame({"on": 1, "o2": 3 + waver, "flue": 140 + 10 * waver, "heat": heat + waver}, index=times)


def load(plant, store, frame):
    path = plant.path.with_name("readings.csv")
    frame.to_csv(path, index_label="time", date_format="%Y-%m-%dT%H:%M:%SZ")
    import_files(plant, store, [path], "test", LATER)


class Works:
    """A plant and its store."""

    def __init__(self, folder, frame, **settings):
        folder.mkdir(exist_ok=True)
        text = plant_text(**settings)
        self.plant = plant_of(text, folder)
        self.plant.path.write_text(text, encoding="utf-8")
        self.store = Store.open(self.plant)
        load(self.plant, self.store, frame)

    def at(self, text, hours=0):
        return self.plant.calendar.parse(text) + round(hours * HOUR)

    def report(self, kind, when, now=LATER):
        return build_report(self.plant, self.store, kind, period_holding(self.plant, kind, when, "WHEN"), now)

    def json(self, kind, when, now=LATER):
        return as_json(self.report(kind, when, now))


def remarks(data):
    return " ".join(remark["text"] for remark in data["remarks"])
