"""What a new demo is given before its service starts: its distant past, and what its simulated staff entered."""

import tomllib

import numpy as np

from boilerhouse.shifts.handover import Handover, accept_shift
from boilerhouse.targets.actions import record_action
from boilerhouse.targets.portable import PortableTest, enter_test
from config.load import plant_from
from config.plant import Plant
from engine.series import DAY, HOUR, MINUTE, Millis
from ingest.pipeline.runner import Runner
from ingest.sources.simulator.source import Simulator
from ingest.store import Store
from ingest.store.locks import sole_service

_DETAILED = 3 * DAY  # only this much of the past is at the plant's own step
_LONG_STEP = 15 * MINUTE
_TESTED_AFTER = (-14 * HOUR, 19 * DAY + 10 * HOUR)  # from when a probe begins to drift
_WHO = "simulator"
_KIND, _KEY = "demo", "prepared"


def prepare(plant: Plant, now: Millis) -> None:
    """Once for a store, so that what a visitor withdraws stays withdrawn. If it is cut short, the next call goes on."""
    with Store.open(plant) as store, sole_service(plant):
        if plant.file.simulation is None or store.records.get(_KIND, _KEY):
            return
        _calculate_at_long_steps(plant, store, detailed_from(now))
        with store.transaction():
            _enter_records(plant, store, now)
            last = plant.calendar.period("shift", plant.calendar.period("shift", now).start - 1)
            accept_shift(store, Handover(last.end, last, "", _WHO, "", [], _WHO))
            store.records.put(_KIND, _KEY, {})


def detailed_from(now: Millis) -> Millis:
    return (now - _DETAILED) // DAY * DAY


def at_long_steps(plant: Plant) -> Plant:
    raw = tomllib.loads(plant.path.read_text(encoding="utf-8-sig"))
    raw["plant"]["step"] = f"{max(plant.step, _LONG_STEP) // 1000} s"
    return plant_from(raw, plant.path)


def _calculate_at_long_steps(plant: Plant, store: Store, until: Millis) -> None:
    coarse = at_long_steps(plant)
    assert coarse.file.simulation
    runner = Runner(coarse, store, Simulator(coarse, coarse.file.simulation), until)
    for boiler in coarse.boilers:
        if (store.work.mark(boiler) or 0) < until:
            list(runner.advance(boiler))


def _enter_records(plant: Plant, store: Store, now: Millis) -> None:
    """Each follows from an event of the plant file."""
    assert plant.file.simulation
    simulator = Simulator(plant, plant.file.simulation)
    for event in plant.file.simulation.events:
        if event.kind == "probe_drift":
            for time in (plant.calendar.parse(event.start) + later for later in _TESTED_AFTER):
                if time <= now:
                    o2 = simulator.state(event.boiler, np.array([time - 5 * MINUTE]))["o2"][0]
                    enter_test(plant, store, PortableTest(event.boiler, time, round(float(o2), 1), who=_WHO), time)
        elif event.kind == "high_o2" and event.until and (time := plant.calendar.parse(event.until)) <= now:
            record_action(plant, store, event.boiler, "tuning", time, _WHO, time)
