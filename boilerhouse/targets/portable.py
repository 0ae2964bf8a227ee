"""Portable tests of O2 and CO: entering, listing and withdrawing them, and what each says of the probe."""

import hashlib
import math
from typing import NamedTuple

import numpy as np

from config.plant import Plant
from engine.combustion.products import o2_reading
from engine.errors import InputError
from engine.messages import Amount, Message, Moment, Value, msg
from engine.series import MINUTE, Millis
from engine.signals import SIGNALS
from engine.targets.air import Test
from engine.targets.witnesses import as_the_probe_reads
from ingest.columns import take
from ingest.store import Store
from ingest.store.audit import log_change
from ingest.store.filters import settled, stopped_or_starting
from ingest.store.records import Record
from ingest.store.store import QUARTER

_KIND = "portable_test"
_TAKES = 10 * MINUTE  # the probe is averaged over this long before the test was read
_AIR_ABOVE = 18.0  # % O2


class PortableTest(NamedTuple):
    """As it was typed."""

    boiler: str
    time: Millis
    o2: float  # % of dry gas
    co: float | None = None  # ppm
    probe: float | None = None  # what the fixed probe showed; by default it is taken from the results
    who: str = ""

    @property
    def id(self) -> str:
        return hashlib.sha256(f"{self.boiler}/{self.time}".encode()).hexdigest()[:8]


def portable_tests(store: Store, boiler: str | None = None) -> dict[str, PortableTest]:
    """By id, oldest first."""
    return {record.key: _entered(record) for record in store.records.all(_KIND, boiler)}


def _entered(record: Record) -> PortableTest:
    return PortableTest(record.boiler, record.start, **record.body)


def enter_test(plant: Plant, store: Store, test: PortableTest, now: Millis) -> str:
    """One at the same time on the same boiler is corrected. Returns the id."""
    _check(plant, test, now)
    body = {name: getattr(test, name) for name in ("o2", "co", "probe", "who")}
    with store.transaction():
        earlier = (key for key, one in portable_tests(store, test.boiler).items() if one.time == test.time)
        key = next(earlier, test.id)
        store.records.put(_KIND, key, body, test.boiler, test.time, test.time)
        log_change(store, now, test.who, _logged(test), test.boiler)
    return key


def withdraw_test(store: Store, key: str, who: str, now: Millis) -> PortableTest:
    with store.transaction():
        if (record := store.records.get(_KIND, key)) is None:
            raise InputError(key, msg("No entry has this id"), msg("List them with `boilerhouse probe`"))
        store.records.delete(_KIND, key)
        log_change(store, now, who, msg("Withdrawn: {entry}", entry=_logged(_entered(record))), record.boiler)
    return _entered(record)


def _check(plant: Plant, test: PortableTest, now: Millis) -> None:
    if plant.boiler(test.boiler, test.time).fuel is None:
        raise InputError(test.boiler, msg("It burns no fuel"), msg("Choose a fired boiler"))
    if test.time > now:
        raise InputError(test.boiler, msg("This time is in the future"), msg("Check the date and the time"))
    for name, value, highest in (
        ("O2", test.o2, _AIR_ABOVE),
        ("O2", test.probe, 21),
        ("CO", test.co, SIGNALS["co"].high),
    ):
        if value is not None and not 0 <= value <= highest:
            cause = msg("No flame gives {gas} of {value}", gas=name, value=f"{value:g}")
            raise InputError(test.boiler, cause, msg("Give O2 in % and CO in ppm, with the burner firing"))


def _logged(test: PortableTest) -> Message:
    co: Value = "–" if test.co is None else Amount(test.co, "ppm", 0)
    return msg("Portable test of {time}: O2 {o2}, CO {co}", time=Moment(test.time), o2=Amount(test.o2, "%"), co=co)


def beside_probe(plant: Plant, store: Store, test: PortableTest) -> Test:
    """Set against the steps that had ended by its time, so that later readings never change what it says."""
    setup, (probe, load) = plant.equipped(test.boiler, test.time), _shown(plant, store, test.boiler, test.time)
    o2 = as_the_probe_reads(setup.model, setup.fuel, test.o2) if setup.fuel else math.nan
    co = math.nan if test.co is None else test.co
    return Test(test.time, o2, co, probe if test.probe is None else test.probe, load)


def _shown(plant: Plant, store: Store, boiler: str, time: Millis) -> tuple[float, float]:
    """The probe's reading and the load. Quarters stand in for steps that are no longer kept."""
    names, setup = ["o2", "probe_alpha", "load"], plant.equipped(boiler, time)
    end = time - plant.step + 1
    rows = store.results.read(boiler, end - max(_TAKES, plant.step), end, [*names, "status", "starting"], True)
    if len(rows["time"]):
        rows = take(rows, ~stopped_or_starting(rows))
    else:
        end = plant.calendar.floor(time) - QUARTER + 1
        rows = store.sums.read(boiler, end - QUARTER, end, [*names, "hours_off", "hours_starting"], True)
        rows = take(rows, settled(rows))
    o2 = rows["o2"].astype(float)
    if "o2" not in setup.signals and setup.fuel:
        o2 = o2_reading(setup.fuel, rows["probe_alpha"].astype(float))
    probe, load = (float(np.nanmean(v)) if np.isfinite(v).any() else math.nan for v in (o2, rows["load"]))
    return probe, load


def verdict(test: Test) -> Message:
    probe, error = Amount(test.probe, "%"), Amount(abs(test.error), "points")
    if test.confirms:
        return msg("The probe is confirmed: it read {probe}.", probe=probe)
    if not test.refutes:
        return msg("Not compared: no reading of the probe is stored for that time, with the burner firing.")
    if test.error > 0:
        return msg("The probe reads high by {error}: it read {probe}.", error=error, probe=probe)
    return msg("The probe reads low by {error}: it read {probe}.", error=error, probe=probe)
