"""Random lives of a plant, played through the commands and held against a book of what each act was aimed at.

`python -m tests.support.chronicle FIRST LAST` plays those seeds, and prints the shortest form of each that fails.
"""

import csv
import json
import random
import signal
import sys
import tempfile
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from iapws import IAPWS97

from tests.support.invoke import succeed
from tests.support.processes import Command

START, HOURS = datetime(2026, 1, 12, tzinfo=UTC), 8 * 24
TONNES = {"t/h": 1, "klb/h": 0.45359237}
MW_PER_TONNE = (IAPWS97(P=4, T=713.15).h - IAPWS97(P=4, T=377.15).h) / 3600
# Made-up readings: a level, a scatter and a unit.
SENSORS = {
    "o2": (3.4, 0.1, 'unit = "%", basis = "{basis}"'),
    "flue_temp": (138, 1, 'unit = "degC"'),
    "air_temp": (10, 0.3, 'unit = "degC"'),
    "steam_flow": (40, 2, 'unit = "{unit}"'),
    "steam_pressure": (4, 0.01, 'unit = "MPa", gauge = false'),
    "steam_temp": (440, 0.5, 'unit = "degC"'),
    "feedwater_temp": (104, 0.2, 'unit = "degC"'),
}
EDITS = {"unit": list(TONNES), "basis": ["dry", "wet"], "tag": ["steam_flow", "FT2"], "q5": [0.95, 1.6]}
SHIFTS = ['["08:00", "20:00"]', '["06:00", "14:00", "22:00"]']
STANDS_FOR = 3  # h; an hour with no reading of its own may borrow its neighbour's


@dataclass(frozen=True)
class Settings:
    unit: str = "t/h"
    basis: str = "dry"
    tag: str = "steam_flow"
    q5: float = 0.95


@dataclass
class Boiler:
    names: list  # the last is the present one
    settings: Settings = Settings()
    in_file: bool = True
    held: dict = field(default_factory=dict)  # the settings that each imported hour should have
    steam: dict = field(default_factory=dict)  # readings by tag and hour


def when(hour):
    return f"{START + timedelta(hours=hour):%Y-%m-%dT%H:%M}"


def named(names):
    return f"former_names = {json.dumps(names[:-1])}" if names[:-1] else ""


class Chronicle:
    """Each act is a method. It does the deed, writes it in the book, and has `settle` compare."""

    def __init__(self, folder):
        self.folder, self.path = folder, folder / "plant.toml"
        self.boilers = {key: Boiler([key]) for key in ("A", "B")}
        self.fuel, self.shifts, self.figures, self.dies_at, self.kills = ["gas"], SHIFTS[0], {}, None, 0
        self.analyses = {}  # the end of each, by its start
        self.write_plant_file()

    @property
    def present(self):
        return {key: boiler for key, boiler in self.boilers.items() if boiler.in_file}

    def write_plant_file(self):
        lines = ["[plant]", 'name = "Works"', 'timezone = "UTC"', 'step = "1 h"', f"shifts = {self.shifts}"]
        lines += ["[reports]", "periods = []", f"[fuels.{self.fuel[-1]}]", 'kind = "gas"', named(self.fuel)]
        lines += ["composition = { CH4 = 95.5, C2H6 = 3.2, N2 = 1.3 }"]
        for key, boiler in self.present.items():
            name, settings = boiler.names[-1], boiler.settings
            lines += [f"[boilers.{name}]", 'kind = "steam"', f'fuel = "{self.fuel[-1]}"', 'rated_output = "50 t/h"']
            lines += ["blowdown = 0", f"q5_rated = {settings.q5}", named(boiler.names), f"[boilers.{name}.signals]"]
            for sensor, (_, _, unit) in SENSORS.items():
                lines.append(f'{sensor} = {{ tag = "{self.tag(key, sensor)}", {unit.format(**vars(settings))} }}')
        self.path.write_text("\n".join(lines), encoding="utf-8")

    def tag(self, key, sensor):
        return f"{key}_{self.boilers[key].settings.tag if sensor == 'steam_flow' else sensor}"

    def edited(self, report=False):
        self.write_plant_file()
        self.settle()
        if report:
            self.check_report()

    def edit(self, key, setting):
        boiler = self.boilers[key]
        [other] = (value for value in EDITS[setting] if value != getattr(boiler.settings, setting))
        boiler.settings = replace(boiler.settings, **{setting: other})
        self.edited()

    def change_shifts(self):
        [self.shifts] = set(SHIFTS) - {self.shifts}
        self.edited()

    def remove_or_return(self):
        self.boilers["B"].in_file ^= True
        self.edited(report=True)

    def rename(self, key):
        names = self.fuel if key == "fuel" else self.boilers[key].names
        names.append(f"{names[0]}{len(names)}")
        self.edited(report=key != "fuel")

    def kill_next(self, commit):
        self.dies_at = commit

    def catch_up(self):
        self.command(set(), "run", "--once")
        self.settle()

    def import_file(self, start, end, seed, blanks, replacing):
        noise, hours = random.Random(seed), range(start, end)
        rows = {hour: {"time": when(hour)} for hour in hours}
        for key, boiler in self.present.items():
            for hour, row in rows.items():
                row |= {self.tag(key, name): round(noise.gauss(*SENSORS[name][:2]), 3) for name in SENSORS}
                tag, place = self.tag(key, "steam_flow"), (boiler.settings.tag, hour)
                if blanks and start + 2 <= hour < start + 4:
                    row[tag] = ""
                    if replacing:
                        boiler.steam.pop(place, None)
                else:
                    boiler.steam[place] = row[tag]
                boiler.held[hour] = boiler.settings
        with (file := self.folder / "export.csv").open("w", newline="") as out:
            writer = csv.DictWriter(out, rows[start])
            writer.writeheader()
            writer.writerows(rows.values())
        aim = self.around({(key, hour) for key in self.present for hour in hours})
        self.command(aim, "import", file, *["--replace"] * replacing)
        self.settle(aim)

    def recompute(self, start, end, key):
        chosen = {key: self.boilers[key]} if key in self.present else self.present
        aim = set()  # where the settings are the same, even this must move nothing
        for one, boiler in chosen.items():
            for hour in range(start, end):
                if boiler.held.get(hour, boiler.settings) != boiler.settings:
                    boiler.held[hour] = boiler.settings
                    aim.add((one, hour))
        only = ["--boiler", chosen[key].names[-1]] if key in self.present else []
        self.command(aim := self.around(aim), "recompute", "--from", when(start), "--to", when(end), *only)
        self.settle(aim)

    def price(self, start, value):
        price = f'price={{ value = {value}, per = "1000 Nm3" }}'
        self.command(set(), "lab", "--fuel", self.fuel[-1], "--from", when(start), price)
        self.settle()

    def analysis(self, start, end, lhv):
        reach = max(end, self.analyses.get(start, end))  # it corrects one with the same start, to that one's end
        aim, before = {(key, hour) for key in self.boilers for hour in range(start, reach)}, self.figures
        self.analyses[start] = end
        span = ("--from", when(start), "--until", when(end))
        self.command(aim, "lab", "--fuel", self.fuel[-1], *span, f"lhv={lhv} MJ/Nm3")
        self.settle(aim, heat_too=False)
        for key in self.present:
            if before.get((key, start), (None, None))[1] is not None:
                assert self.figures[key, start] != before[key, start], f"the analysis missed {key} at {when(start)}"

    def own_reading(self, key, hour):
        boiler = self.boilers[key]
        return boiler.steam.get((boiler.held[hour].tag, hour)) if hour in boiler.held else None

    def around(self, aim):
        near = {(key, hour + by) for key, hour in aim for by in range(-STANDS_FOR, STANDS_FOR + 1)}
        return aim | {place for place in near if self.own_reading(*place) is None}

    def command(self, aim, name, *options):
        """One that is killed must leave the rest of the past alone, and is then run again."""
        if self.dies_at:
            process, self.dies_at = Command(self.folder, name, self.path, *options, dies_at=self.dies_at), None
            if process.wait() == 0:
                return
            assert process.wait() == -signal.SIGKILL, process.output
            self.kills += 1
            self.assert_unmoved(self.exported(), aim, heat_too=True)
        succeed(name, self.path, *options)

    def exported(self):
        """Heat and efficiency by boiler and hour."""
        succeed("export", self.path, "--out", out := self.folder / "results.csv")
        keys, figures = {name: key for key, boiler in self.boilers.items() for name in boiler.names}, {}
        for row in csv.DictReader(out.read_text(encoding="utf-8-sig").splitlines()):
            place = keys[row["boiler"]], (datetime.fromisoformat(row["time"]) - START) // timedelta(hours=1)
            assert place not in figures, f"{row['boiler']} is there twice at {row['time']}"
            figures[place] = tuple(float(row[name]) if row[name] else None for name in ("heat_output_mw", "efficiency"))
        return figures

    def assert_unmoved(self, figures, aim, heat_too):
        for place in sorted({*self.figures, *figures}):
            was, found = self.figures.get(place, (None, None)), figures.get(place, (None, None))
            kept = 2 if place not in aim else 0 if heat_too else 1
            assert found[:kept] == was[:kept], f"{place[0]} at {when(place[1])} moved from {was} to {found}"

    def settle(self, aim=frozenset(), heat_too=True):
        figures = self.exported()
        self.assert_unmoved(figures, aim, heat_too)
        self.figures = figures
        for key, boiler in self.boilers.items():
            for hour, settings in boiler.held.items():
                if (reading := self.own_reading(key, hour)) is not None:
                    heat, efficiency = figures.get((key, hour), (None, None))
                    due = reading * TONNES[settings.unit] * MW_PER_TONNE
                    assert heat == pytest.approx(due, rel=0.005), f"{key} at {when(hour)} has {heat} MW, not {due}"
                    assert efficiency is not None, f"{key} at {when(hour)} has no efficiency"

    def check_report(self):
        """The month is made from the sums, which are stored apart from the steps that `export` gives."""
        succeed("report", self.path, "month", when(0)[:7], "--out", out := self.folder / "month.json")
        report = json.loads(out.read_text(encoding="utf-8"))
        for key, boiler in self.boilers.items():
            due = sum(heat or 0 for (one, _), (heat, _) in self.figures.items() if one == key)
            found = sum(report["boilers"].get(name, {}).get("heat_output_mwh") or 0 for name in boiler.names)
            assert found == pytest.approx(due, rel=1e-4), f"the month has {found} MWh for {key}, not {due}"


def acts_of(seed, count=16):
    dice = random.Random(seed)

    def span():
        start = dice.choice([dice.randrange(0, HOURS - 24, 24), dice.randrange(HOURS - 6)])
        return start, min(start + dice.choice([6, 24, 48, 77]), HOURS)

    kinds = [
        (5, lambda: ("import_file", *span(), dice.randrange(1000), dice.random() < 0.3, dice.random() < 0.4)),
        (6, lambda: ("edit", dice.choice("AB"), dice.choice(list(EDITS)))),
        (1, lambda: ("change_shifts",)),
        (1, lambda: ("remove_or_return",)),
        (2, lambda: ("rename", dice.choice(["A", "B", "fuel"]))),
        (2, lambda: ("price", span()[0], dice.randrange(300, 400))),
        (2, lambda: ("analysis", *span(), round(dice.uniform(34.5, 37.5), 4))),
        (2, lambda: ("recompute", *span(), dice.choice(["A", "B", None]))),
        (1, lambda: ("catch_up",)),
        (3, lambda: ("kill_next", dice.randint(1, 4))),
    ]
    weights, makers = zip(*kinds, strict=True)
    return [("import_file", 24, 120, seed, False, False), *(make() for make in dice.choices(makers, weights, k=count))]


def play(acts, folder):
    chronicle = Chronicle(folder)
    for number, (name, *arguments) in enumerate(acts, 1):
        try:
            getattr(chronicle, name)(*arguments)
        except AssertionError as error:
            raise AssertionError(f"{error}\nafter {acts[:number]}") from error
    chronicle.check_report()
    return chronicle


def failure_of(acts):
    with tempfile.TemporaryDirectory() as folder:
        try:
            play(acts, Path(folder))
        except AssertionError as error:
            return str(error)
    return None


def shortest(acts):
    """No one act can be left out of it, but for the first import, which makes the store."""
    for index in reversed(range(1, len(acts))):
        if failure_of(shorter := acts[:index] + acts[index + 1 :]):
            acts = shorter
    return acts


if __name__ == "__main__":
    for seed in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
        acts = acts_of(seed)
        print(seed, failure_of(shortest(acts)) if failure_of(acts) else "passes", flush=True)
