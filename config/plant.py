"""A plant: its calendar, its fuels and its boilers, now and at any date."""

from __future__ import annotations

import os
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

from config.boilers import BoilerSetup, build_boiler
from config.calendar import Calendar
from config.channel import Channel
from config.dated import Change, in_force, with_values
from config.editions import EDITION, as_meant
from config.fields import Table
from config.former_names import FormerNames
from config.fuels import RawTable, build_fuel, bundled_fuels, revised
from config.made_once import made_once
from config.mistakes import Mistake, check_known, reported_in, under
from config.plant_table import PlantFile
from config.settings import Era, Settings
from engine.combustion.fuel import Fuel
from engine.errors import InputError
from engine.messages import Message, msg
from engine.series import EVER, HOUR, NEVER, Millis


class Segment(NamedTuple):
    start: Millis
    end: Millis
    setup: BoilerSetup


def side_by_side(old: list[Segment], new: list[Segment]) -> Iterator[tuple[Millis, Millis, BoilerSetup, BoilerSetup]]:
    """Two cuttings of one span, cut wherever either is."""
    was, becomes = ({segment.start: segment.setup for segment in segments} for segments in (old, new))
    pair = old[0].setup, new[0].setup
    for first, after in pairwise([*sorted(was.keys() | becomes.keys()), new[-1].end]):
        pair = was.get(first, pair[0]), becomes.get(first, pair[1])
        yield first, after, *pair


def _grid(settings: Settings) -> tuple[Millis, bool]:
    """The step, and whether it keeps to winter time: release 1's long steps did, and its results stay on them."""
    return settings.step, settings.step > HOUR and settings.edition == 1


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
    cautions: tuple[Message, ...] = ()  # figures that can be used, but look wrong
    source: SourceSetup | None = None
    former_names: FormerNames = field(default_factory=dict)
    # What a store adds. `eras` has removed boilers too, and leaves out one whose settings never changed.
    eras: Mapping[str, tuple[Era, ...]] = field(default_factory=dict)
    entered_fuels: Mapping[str, RawTable] = field(default_factory=dict)  # as they were when an entry named them
    # These differ only in a plant of the past; see `under`.
    edition: int = EDITION
    judged_by: RawTable | None = None

    @property
    def name(self) -> str:
        return self.file.plant.name

    @property
    def warnings(self) -> tuple[str, ...]:
        """The cautions in English."""
        return tuple(map(str, self.cautions))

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
        """All that the plant file names, for any date."""
        present = self.present
        return list(dict.fromkeys(channel for name in self.boilers for channel in present.channels_of(name)))

    @property
    def removed(self) -> list[str]:
        """Boilers that have stored results and have left the plant file. `boiler` and `segments` still know them."""
        return [name for name in self.eras if name not in self.boilers and name not in self.broken]

    def secret(self, key: str, variable: str | None) -> str | None:
        """The value of the environment variable that a key of the plant file names, if it names one."""
        if variable and not os.environ.get(variable):
            cure = msg("Set it in the environment of this command; the key holds the variable's name, not the secret")
            raise InputError(
                f"{self.path}: {key}",
                msg("the environment variable {variable} is not set", variable=f"{variable:.40}"),
                cure,
            )
        return os.environ[variable] if variable else None

    def time(self, text: str, place: str) -> Millis:
        """A time that the user gave at `place`, such as an option."""
        with reported_in(place):
            return self.calendar.parse(text)

    def span(self, start: str | None, end: str | None) -> tuple[Millis, Millis]:
        """From the options --from and --to; one that is not given sets no limit."""
        first, after = self.time(start, "--from") if start else EVER, self.time(end, "--to") if end else NEVER
        if first >= after:
            raise InputError(
                "--to",
                msg("{end} is not after {start}", end=str(end), start=str(start)),
                msg("The end is not included, so give a later one"),
            )
        return first, after

    def boiler(self, name: str, time: Millis | None = None) -> BoilerSetup:
        """A boiler by a name that the user gave: as the plant file has it, or with the settings that held at a time."""
        if name in self.boilers and (time is None or self._never_changed(name)):
            return self.boilers[name]
        with reported_in(self.path):
            check_known(name, [*self.boilers, *self.eras], msg('no boiler is called "{name}"', name=name))
            if time is None:
                return self.as_of(name, NEVER).boilers[name]
            then = self.as_of(name, time)
            return then._built(name, in_force(then._changes_of(name), time))

    def fuel(self, name: str, time: Millis | None = None) -> Fuel:
        """At a time, as the first boiler that was set up for it had it then."""
        with reported_in(self.path):
            check_known(name, self.fuel_tables, msg('no fuel is called "{name}"', name=name))
            past = () if time is None else ((one, self.as_of(one, time)) for one in self.eras)
            then = next((plant for one, plant in past if name in plant._fuels_of(one)), self)
            changes = [] if time is None else in_force(then.changes, time)
            tables = then._fuel_tables_with(changes)
            return build_fuel(name, {one: as_meant("fuels", table, then.edition) for one, table in tables.items()})[0]

    def segments(self, name: str, start: Millis, end: Millis) -> list[Segment]:
        """A span cut wherever a boiler's settings change. A change counts from the first step that starts in it."""
        if self._never_changed(name):
            return [Segment(start, end, self.boilers[name])]
        return [
            Segment(first, after, then.boiler(name, first))
            for begins, ends, then in self._by_era(name, start, end)
            for first, after in then._cut(then._changes_of(name), begins, ends)
        ]

    def instruments(self, name: str, start: Millis, end: Millis) -> list[Segment]:
        """A span cut only where a boiler's signals may change. These setups heed no analysis or fuel switch."""
        if self._never_changed(name):
            return [Segment(start, end, self.boilers[name])]
        found = []
        for begins, ends, then in self._by_era(name, start, end):
            dated = [replace(one, values=one.of_signals) for one in then._own_changes(name) if one.of_signals]
            with reported_in(self.path):
                found += [
                    Segment(*cut, then._built(name, in_force(dated, cut[0]))) for cut in then._cut(dated, begins, ends)
                ]
        return found

    def equipped(self, name: str, time: Millis) -> BoilerSetup:
        """A boiler as the plant file has it, with the signals that it dates for a time. A removed one is as it was."""
        return (self.present if name in self.boilers else self).instruments(name, time, time + 1)[0].setup

    def channels_of(self, name: str, start: Millis = EVER, end: Millis = NEVER) -> list[Channel]:
        """All that a boiler was read from at any time in a span."""
        return list(dict.fromkeys(one for part in self.instruments(name, start, end) for one in part.setup.channels))

    def signals_of(self, name: str, start: Millis = EVER, end: Millis = NEVER) -> list[str]:
        """The names of all the signals that a boiler had at any time in a span."""
        return list(dict.fromkeys(one for part in self.instruments(name, start, end) for one in part.setup.signals))

    def settings(self, name: str) -> Settings:
        """What the plant file now says about a boiler's results."""
        return self._settings[name]

    def as_of(self, name: str, time: Millis) -> Plant:
        """The plant file that held for one boiler at a time, with the entries. Ask it about no other boiler."""
        eras = self.eras.get(name)
        if not eras:
            return self
        return self.under(name, eras[max(bisect_right(eras, time, key=lambda era: era.start) - 1, 0)].settings)

    def under(self, name: str, settings: Settings) -> Plant:
        """One boiler, as if these settings had always held. It is still judged by the present map and limits."""
        if (name, settings.key) not in self._under:
            self._under[name, settings.key] = self._made_under(name, settings)
        return self._under[name, settings.key]

    def by_step(self, name: str, start: Millis, end: Millis) -> list[tuple[Millis, Millis, Plant]]:
        """A span cut where a boiler's step changed. Each part has a plant of that step, which knows no other."""
        runs = [list(run) for _, run in groupby(self.eras.get(name, ()), key=lambda era: _grid(era.settings))]
        if all(_grid(run[0].settings) == (self.step, self.calendar.winter_steps) for run in runs):
            return [(start, end, self)]
        parts = []
        for run, after in zip(runs, [*(run[0].start for run in runs[1:]), NEVER], strict=True):
            if max(start, run[0].start) < min(end, after):
                calendar = self._calendar_for(run[0].settings)
                plant = replace(self, calendar=calendar, eras={name: (run[0]._replace(start=EVER), *run[1:])})
                parts.append((max(start, run[0].start), min(end, after), plant))
        return parts

    @cached_property
    def present(self) -> Plant:
        """Without its past: the plant file and the entries, at all times."""
        return replace(self, eras={}) if self.eras else self

    def with_changes(self, changes: Iterable[Change]) -> Plant:
        """With these dated changes in place of any entered before. On one date they win over the plant file's."""
        return replace(self, changes=(*(change for change in self.changes if not change.id), *changes))

    @cached_property
    def _under(self) -> dict[tuple[str, str], Plant]:
        return {}

    @cached_property
    def _settings(self) -> dict[str, Settings]:
        fuels = {
            name: table
            for name, table in self.fuel_tables.items()
            if name in self.file.fuels or name in bundled_fuels()
        }
        in_file = [one for one in self.changes if not one.id]
        settings = {}
        for name, setup in self.boilers.items():
            dated = tuple(one for one in in_file if one.section == "fuels" or one.name == name)
            given = setup.settings["boiler"], fuels, dated, setup.step, self.file.plant.barometric, self.edition
            settings[name] = made_once(setup, given, partial(Settings, *given))
        return settings

    def _made_under(self, name: str, settings: Settings) -> Plant:
        present = self.boilers.get(name)
        if present and settings.key == self.settings(name).key:
            return self.present
        former = {old: new for (section, old), new in self.former_names.items() if section == "fuels"}
        settings = settings.under_names(name, former)
        then = replace(
            self,
            file=self.file.model_copy(
                update={"plant": self.file.plant.model_copy(update={"barometric": settings.barometric})}
            ),
            calendar=self._calendar_for(settings),
            fuel_tables={**self.fuel_tables, **self.entered_fuels, **settings.fuels},
            changes=(*settings.dated, *(one for one in self.changes if one.id)),
            edition=settings.edition,
            judged_by=present.settings["boiler"] if present else None,
            eras={},
        )
        with reported_in(self.path):
            return replace(then, boilers={name: then._build(name, settings.boiler, then.fuel_tables, None)})

    def _calendar_for(self, settings: Settings) -> Calendar:
        step, winter_steps = _grid(settings)
        return replace(self.calendar, step=step, winter_steps=winter_steps)

    def _never_changed(self, name: str) -> bool:
        return not self.changes and name not in self.eras and name in self.boilers

    def _by_era(self, name: str, start: Millis, end: Millis) -> list[tuple[Millis, Millis, Plant]]:
        cuts = [era.start for era in self.eras.get(name, ()) if start < era.start < end]
        return [(first, after, self.as_of(name, first)) for first, after in pairwise([start, *cuts, end])]

    def _cut(self, changes: Iterable[Change], start: Millis, end: Millis) -> Iterable[tuple[Millis, Millis]]:
        times = (time for change in changes for time in (change.start, change.end) if time)
        on_steps = {self.calendar.ceil(time) for time in times if start - self.step < time < end}
        return pairwise([start, *sorted(cut for cut in on_steps if start < cut < end), end])

    def _built(self, name: str, changes: list[Change]) -> BoilerSetup:
        base = self.boilers[name]
        if not changes:
            return base
        given = changes, self.fuel_tables, self.step, self.file.plant.barometric, self.edition, self.judged_by
        return made_once(base, given, lambda: self._changed(base, changes))

    def _changed(self, base: BoilerSetup, changes: list[Change]) -> BoilerSetup:
        raw, fuels = dict(base.settings["boiler"]), self._fuel_tables_with(changes)
        for values in (change.values for change in changes if change.section == "boilers"):
            switched = str(values.get("fuel"))
            if base.fuel and switched in fuels and build_fuel(switched, fuels)[0].kind != base.fuel.kind:
                raw = {key: value for key, value in raw.items() if key not in ("q3", "q4")}  # set for the old kind
            raw = with_values(raw, values)
        return self._build(base.name, raw, fuels, base.table.fuel)

    def _build(self, name: str, raw: RawTable, fuels: Mapping[str, RawTable], metered: str | None) -> BoilerSetup:
        given = (name, raw, fuels, self.step, self.file.plant.barometric, metered, self.edition)
        if self.judged_by is not None:
            with suppress(Mistake, InputError):  # today's map or limits may not fit the boiler as it was
                return build_boiler(*given, self.judged_by)
        return build_boiler(*given)

    def _own_changes(self, boiler: str) -> list[Change]:
        return [change for change in self.changes if change.section == "boilers" and change.name == boiler]

    def _fuels_of(self, boiler: str) -> set[str | None]:
        """Every fuel that a boiler ever burns."""
        fuels = {self.boilers[boiler].table.fuel, *(str(one.values.get("fuel")) for one in self._own_changes(boiler))}
        blends = [table for name, table in self.fuel_tables.items() if name in fuels]
        blends += [change.values for change in self.changes if change.section == "fuels" and change.name in fuels]
        return fuels | {part for table in blends if isinstance(table.get("parts"), dict) for part in table["parts"]}

    def _changes_of(self, boiler: str) -> list[Change]:
        """A boiler's own changes, and those of its fuels."""
        fuels = self._fuels_of(boiler)
        return self._own_changes(boiler) + [one for one in self.changes if one.section == "fuels" and one.name in fuels]

    def _fuel_tables_with(self, changes: Iterable[Change]) -> dict[str, RawTable]:
        tables = dict(self.fuel_tables)
        for change in changes:
            if change.section == "fuels" and change.name in tables:
                written = self.fuel_tables[change.name].get("basis", "as_received")
                basis = {"basis": written} if "composition" in change.values else {}
                with under(f"fuels.{change.name}"):
                    tables[change.name] = revised(tables[change.name], basis | dict(change.values))
        return tables
