"""One steam boiler whose readings a test writes by hand."""

import numpy as np

from boilerhouse.alarms import alarms_between
from boilerhouse.targets.frames import gap_columns, gaps
from engine.series import DAY, EVER, HOUR, MINUTE, NEVER, Series
from ingest.pipeline.batch import recalculate_owed
from ingest.store import Store
from tests.support.plants import NOW, catch_up, plant_of

START = NOW // DAY * DAY - 100 * DAY
GAS = 'like = "natural_gas"\nprice = { value = 350, per = "1000 Nm3" }'
OIL = 'like = "fuel_oil"\nprice = { value = 420, per = "t" }'
RATED = 'rated = { feedwater_temp = "104 degC", air_temp = "20 degC" }\n'
MAP = (
    RATED
    + 'regime = [{ load = "20 t/h", o2 = 4.0, flue_temp = "120 degC" },'
    + ' { load = "50 t/h", o2 = 2.5, flue_temp = "150 degC" }]\n'
)
UNITS = {
    "o2": "%",
    "co": "ppm",
    "steam_flow": "t/h",
    "steam_pressure": "barg",
    **dict.fromkeys(("flue_temp", "air_temp", "feedwater_temp"), "degC"),
}


def mapped_o2(steam):
    return 4.0 - 0.05 * (steam - 20)


def mapped_flue(steam):
    return 100.0 + steam


class House:
    """It runs on its map until `readings` are changed. A little jitter keeps the sensors from looking frozen."""

    def __init__(self, folder, keys=MAP, *, hours=6, step=MINUTE, steam=35.0, fuel=GAS, units=None, more=""):
        units = UNITS | (units or {})
        signals = "\n".join(f'{name} = {{ tag = "{name}", unit = "{unit}" }}' for name, unit in units.items() if unit)
        self.text = (
            f'[plant]\nname = "Test"\ntimezone = "UTC"\nstep = "{step // MINUTE} min"\ncurrency = "EUR"\n'
            f'[fuels.main]\n{fuel}\n[boilers.B]\nkind = "steam"\nfuel = "main"\nrated_output = "50 t/h"\n{keys}\n'
            f"[boilers.B.signals]\n{signals}\n{more}\n"
        )
        folder.mkdir(exist_ok=True)
        (folder / "plant.toml").write_text(self.text, encoding="utf-8")
        self.plant, self.end = plant_of(self.text, folder), START + hours * HOUR
        self.store, self.times = Store.open(self.plant), np.arange(START, self.end, step)
        self.minute, self.day = (self.times - START) / MINUTE, (self.times - START) / DAY
        steam = np.zeros(len(self.times)) + (steam(self.day) if callable(steam) else steam)
        usual = {"steam_flow": steam, "o2": mapped_o2(steam), "flue_temp": mapped_flue(steam), "co": 20}
        usual |= {"air_temp": 20, "feedwater_temp": 104, "steam_pressure": 13}
        self.readings = {name: np.zeros(len(self.times)) + usual.get(name, 0) for name in units}
        self.jitter = {name: 0.001 * (1 + np.sin(np.arange(len(self.times)))) for name in units}

    def put(self, name, value, start=0, end=np.inf):
        """Minutes from the start. NaN is no reading."""
        self.readings[name][(self.minute >= start) & (self.minute < end)] = value

    def freeze(self, name, value, start, end):
        self.put(name, value, start, end)
        self.jitter[name][(self.minute >= start) & (self.minute < end)] = 0

    def stop(self, start, end):
        for name, value in (("steam_flow", 0), ("o2", 20.9), ("flue_temp", 60)):
            self.put(name, value, start, end)

    def fall_silent(self, start, end=np.inf):
        for name in self.readings:
            self.put(name, np.nan, start, end)

    def read(self, channels, start, end):
        found = {}
        for channel in channels:
            values = self.readings[channel.tag] + self.jitter[channel.tag]
            found[channel] = Series(self.times[~np.isnan(values)], values[~np.isnan(values)]).between(start, end)
        return found

    def next_reading(self, channels, start):
        return min((int(s.times[0]) for s in self.read(channels, start, NEVER).values() if len(s.times)), default=None)

    def run(self, until=None):
        """As a live source."""
        catch_up(self.plant, self.store, self, until or self.end)
        return self

    def bring_file(self, start, end):
        with self.store.transaction():
            for channel, series in self.read(self.plant.channels, start, end).items():
                self.store.readings.add(channel, series)
            self.store.work.recalculate("B", start - DAY, end + DAY)
        recalculate_owed(self.plant, self.store, NOW)
        return self

    def gaps(self, start=EVER, end=NEVER):
        return stored_gaps(self.plant, self.store, "B", start, end)

    def alarms(self):
        """Each as its kind and the minutes at which it was raised and ended."""
        return [
            (one.kind, (one.start - START) / MINUTE, one.end and (one.end - START) / MINUTE)
            for one in alarms_between(self.store, EVER, NEVER)
        ]


def stored_gaps(plant, store, boiler, start, end):
    """By quarter of an hour."""
    return gaps(plant, store, boiler, store.sums.frame(boiler, start, end, gap_columns(plant.boiler(boiler))))
