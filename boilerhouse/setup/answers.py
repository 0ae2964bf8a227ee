"""A new plant: what the user has said so far, with our guess for all the rest."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from boilerhouse.output.fuel_names import FUEL_NAMES
from boilerhouse.output.units import System
from boilerhouse.setup.renaming import with_new_names
from boilerhouse.setup.rewriting import Tables
from config.channel import Channel
from config.fuels import bundled_fuels
from engine.messages import Message
from ingest.onboarding import BoilerChoice, ColumnChoice, Guess, guess_plant, plant_tables, step_for
from ingest.onboarding.tables import BUNDLED
from ingest.sources.files import Survey

_FAMILIES = {"gas": "gas", "liquid": "oil", "solid": "coal"}


@dataclass
class Answers:
    """Boilers go by their guessed names and fuels by their bundled ones, until `final_tables`."""

    plant: Tables
    survey: Survey | None = None
    columns: dict[Channel, ColumnChoice] = field(default_factory=dict)
    boilers: dict[str, Tables] = field(default_factory=dict)  # keys over the guessed ones
    constants: dict[str, Tables] = field(default_factory=dict)  # by boiler, the signals that have no column
    fuels: dict[str, Tables] = field(default_factory=dict)
    renames: dict[tuple[str, str], str] = field(default_factory=dict)
    _guessed: tuple[object, Survey, Guess] | None = None

    @property
    def guess(self) -> Guess:
        assert self.survey is not None
        boilers = {name: _choice(said) for name, said in self.boilers.items()}
        asked = dict(self.columns), boilers, system_of(self.plant)
        if self._guessed is None or self._guessed[0] != asked or self._guessed[1] is not self.survey:
            self._guessed = asked, self.survey, guess_plant(self.survey, *asked)
        return self._guessed[2]

    def choose(self, channel: Channel, **changes: Any) -> None:
        self.columns[channel] = replace(self.columns.get(channel, ColumnChoice()), **changes)

    def add_boiler(self) -> None:
        names = [boiler.name for boiler in self.guess.boilers]
        for name in (*names, spare_name([*names, *self.renames.values()])):
            self.boilers.setdefault(name, {})

    def remove_boiler(self, name: str) -> None:
        for column in self.guess.columns:
            if column.boiler == name:
                self.choose(column.found.channel, use=False, boiler=None)
        self.boilers.pop(name, None)
        self.constants.pop(name, None)
        self.renames.pop(("boilers", name), None)

    def tables(self) -> Tables:
        assert self.survey is not None
        tables: Tables = {"plant": self.plant | {"step": step_for(self.survey.interval)}} | plant_tables(self.guess)
        for boiler in self.guess.boilers:
            table = tables["boilers"][boiler.name]
            if "fuel" in table:
                table["fuel"] = self.boilers.get(boiler.name, {}).get("fuel") or BUNDLED[boiler.fuel]
            constants = self.constants.get(boiler.name, {})
            table["signals"] |= {name: one for name, one in constants.items() if name not in boiler.signals}
        burnt = (table["fuel"] for table in tables["boilers"].values() if "fuel" in table)
        return tables | {"fuels": {name: self.fuels.setdefault(name, {"like": name}) for name in burnt}}

    def final_tables(self, say: Callable[[Message], str]) -> Tables:
        """With the names that the user gave, and each fuel named in the user's language."""
        tables = self.tables()
        renames = {("fuels", name): say(FUEL_NAMES[name]) for name in tables["fuels"]} | self.renames
        present = {(section, old): new for (section, old), new in renames.items() if old in tables[section]}
        return with_new_names(tables, present, {})


def system_of(plant: Tables) -> System:
    """The units that `[plant]` stands for."""
    return plant.get("units") or ("ru" if plant.get("language") == "ru" else "si")


def spare_name(taken: list[str]) -> str:
    return next(name for number in range(1, len(taken) + 2) if (name := f"B{number}") not in taken)


def _choice(said: Tables) -> BoilerChoice:
    family = _FAMILIES[bundled_fuels()[said["fuel"]]["kind"]] if said.get("fuel") else None
    others = {key: value for key, value in said.items() if key not in ("kind", "fuel", "rated_output")}
    return BoilerChoice(said.get("kind"), family, said.get("rated_output"), others)
