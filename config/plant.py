"""A plant: its calendar, its fuels and its boilers, now and at any date."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from config.boilers import BoilerSetup, build_boiler
from config.calendar import Calendar
from config.channel import Channel
from config.dated import Change, in_force
from config.fields import Table
from config.fuels import RawTable, build_fuel, revised
from config.mistakes import check_known, reported_in, under
from config.plant_table import PlantFile
from engine.combustion.fuel import Fuel
from engine.errors import InputError
from engine.series import EVER, NEVER, Millis


class Segment(NamedTuple):
    start: Millis
    end: Millis
    setup: BoilerSetup


class SourceSetup(NamedTuple):
    """What feeds the plant live, whichever table of the plant file says so."""

    kind: str  # its entry in the registry of sources
    table: Table  # only the kind's own module looks inside
    since: Millis = 0  # earlier readings are left alone
    publishes_to: str | None = None  # the name under which results are written back to it


@dataclass(frozen=True, eq=False)
class Plant:
    path: Path
    file: PlantFile
    calendar: Calendar
    fuel_tables: Mapping[str, RawTable]  # the plant's own and the bundled ones
    boilers: Mapping[str, BoilerSetup]  # as the plant file has them, before any dated change
    changes: tuple[Change, ...] = ()
    broken: Mapping[str, InputError] = field(default_factory=dict)  # boilers left out for a mistake
    warnings: tuple[str, ...] = ()
    source: SourceSetup | None = None

    @property
    def name(self) -> str:
        return self.file.plant.name

    @property
    def currency(self) -> str:
        return self.file.plant.currency

    @property
    def fed_live(self) -> bool:
        """Readings arrive by themselves, so "now" is the clock's time and silence is a fault. Otherwise, by files."""
        return self.source is not None

    @property
    def publishes_to(self) -> str | None:
        return self.source.publishes_to if self.source else None

    @property
    def simulated(self) -> bool:
        """Its figures must be labelled as made up. To ask whether readings arrive, use `fed_live`."""
        return self.file.simulation is not None

    @property
    def step(self) -> Millis:
        return self.calendar.step

    @property
    def data_dir(self) -> Path:
        return self.path.parent / self.file.plant.data_dir

    @property
    def channels(self) -> list[Channel]:
        return list(dict.fromkeys(channel for setup in self.boilers.values() for channel in setup.channels))

    def secret(self, key: str, variable: str | None) -> str | None:
        """The value of the environment variable that a key of the plant file names, if it names one."""
        if variable and not os.environ.get(variable):
            cure = "Set it in the environment of this command; the key holds the variable's name, not the secret"
            raise InputError(f"{self.path}: {key}", f"the environment variable {variable:.40} is not set", cure)
        return os.environ[variable] if variable else None

    def time(self, text: str, place: str) -> Millis:
        """A time that the user gave at `place`, such as an option."""
        with reported_in(place):
            return self.calendar.parse(text)

    def span(self, start: str | None, end: str | None) -> tuple[Millis, Millis]:
        """From the options --from and --to; one that is not given sets no limit."""
        first, after = self.time(start, "--from") if start else EVER, self.time(end, "--to") if end else NEVER
        if first >= after:
            raise InputError("--to", f"{end} is not after {start}", "The end is not included, so give a later one")
        return first, after

    def boiler(self, name: str, time: Millis | None = None) -> BoilerSetup:
        """A boiler by a name that the user gave, with the dated changes in force at a time."""
        with reported_in(self.path):
            check_known(name, self.boilers, f'no boiler is called "{name}"')
            base = self.boilers[name]
            changes = [] if time is None else in_force(self._changes_of(name), time)
            if not changes:
                return base
            raw, fuels = dict(base.settings["boiler"]), self._fuel_tables_with(changes)
            for values in (change.values for change in changes if change.section == "boilers"):
                switched = str(values.get("fuel"))
                if base.fuel and switched in fuels and build_fuel(switched, fuels)[0].kind != base.fuel.kind:
                    raw = {key: value for key, value in raw.items() if key not in ("q3", "q4")}  # set for the old kind
                raw |= values
            return build_boiler(name, raw, fuels, self.step, self.file.plant.barometric, base.table.fuel)

    def fuel(self, name: str, time: Millis | None = None) -> Fuel:
        with reported_in(self.path):
            check_known(name, self.fuel_tables, f'no fuel is called "{name}"')
            changes = [] if time is None else in_force(self.changes, time)
            return build_fuel(name, self._fuel_tables_with(changes))[0]

    def segments(self, name: str, start: Millis, end: Millis) -> list[Segment]:
        """A span cut wherever a boiler's settings change. A change counts from the first step that starts in it."""
        times = (time for change in self._changes_of(name) for time in (change.start, change.end) if time)
        on_steps = {self.calendar.ceil(time) for time in times if start - self.step < time < end}
        cuts = sorted(cut for cut in on_steps if start < cut < end)
        return [Segment(first, after, self.boiler(name, first)) for first, after in pairwise([start, *cuts, end])]

    def with_changes(self, changes: Iterable[Change]) -> Plant:
        """With these dated changes in place of any entered before. On one date they win over the plant file's."""
        return replace(self, changes=(*(change for change in self.changes if not change.id), *changes))

    def _changes_of(self, boiler: str) -> list[Change]:
        """A boiler's own changes, and those of every fuel that it ever burns."""
        own = [change for change in self.changes if change.section == "boilers" and change.name == boiler]
        fuels = {self.boilers[boiler].table.fuel, *(str(change.values.get("fuel")) for change in own)}
        blends = [table for name, table in self.fuel_tables.items() if name in fuels]
        blends += [change.values for change in self.changes if change.section == "fuels" and change.name in fuels]
        fuels |= {part for table in blends if isinstance(table.get("parts"), dict) for part in table["parts"]}
        return own + [change for change in self.changes if change.section == "fuels" and change.name in fuels]

    def _fuel_tables_with(self, changes: Iterable[Change]) -> dict[str, RawTable]:
        tables = dict(self.fuel_tables)
        for change in changes:
            if change.section == "fuels" and change.name in tables:
                written = self.fuel_tables[change.name].get("basis", "as_received")
                basis = {"basis": written} if "composition" in change.values else {}
                with under(f"fuels.{change.name}"):
                    tables[change.name] = revised(tables[change.name], basis | dict(change.values))
        return tables
