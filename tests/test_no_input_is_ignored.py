"""Each key and signal changes a result, or is refused, or `check` says that it is unused and why."""

import ast
import copy
from functools import cache
from pathlib import Path
from typing import get_args

import numpy as np
import pytest
from pydantic import BaseModel

from boilerhouse.diagnostics.fouling import watches
from boilerhouse.diagnostics.rebalanced import Replay
from config import sources
from config.boiler_table import BoilerTable
from config.fields import Table
from config.fuels import FuelTable
from config.headers import header_of
from config.load import plant_from
from config.meters import MeterTable
from config.notices import notices
from config.plant_table import PlantFile
from config.signals import SIGNAL_KEYS
from engine.balance.output import blowdown_worth
from engine.balance.solve import heat_balance
from engine.errors import InputError
from engine.signals import SIGNALS
from ingest.pipeline.figures import figures
from tests.support.inputs_table import (
    BOILER_VALUES,
    BOILERS,
    ELSEWHERE,
    FUEL_VALUES,
    FUELS,
    READINGS,
    SENSORS,
    SIGNAL_VALUES,
    signals,
)

ROOT = Path(__file__).parent.parent
# Some inputs are there for a cold flue, a lost reading, or steam that is not superheated.
ODD_ROWS = [("flue_temp", 45), ("flue_temp", 35), ("o2", np.nan), ("co", np.nan), ("steam_temp", 195)]


def keys_of(annotation, place):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            key = f"{place}{field.alias or name}"
            yield from list(keys_of(field.annotation, f"{key}.")) or [key]
    for inner in get_args(annotation):
        yield from keys_of(inner, place)


def all_inputs():
    kinds = [one for one in vars(sources).values() if isinstance(one, type) and issubclass(one, Table)]
    of_sources = {key for kind in kinds if kind.__module__ == sources.__name__ for key in keys_of(kind, "sources.")}
    of_meters = {
        f"meters.{name}" for name, field in MeterTable.model_fields.items() if (field.alias or name) not in SIGNAL_KEYS
    }
    found = {
        *keys_of(PlantFile, ""),
        *keys_of(BoilerTable, "boiler."),
        *keys_of(FuelTable, "fuel."),
        *of_sources,
        *of_meters,
    }
    found |= {f"signal.{name}" for name in SIGNALS}
    never_written = ("boiler.shared_meters.", "signal.shared_")
    return {key for key in found if not key.startswith(never_written)} - {"fuels", "boilers", "meters", "sources"}


def test_every_input_has_an_entry():
    tried = {f"boiler.{key}" for key in spelt_out(BOILER_VALUES)} | {f"fuel.{key}" for key in spelt_out(FUEL_VALUES)}
    listed = tried | {f"signal.{name}" for name in READINGS} | {key for key, _ in elsewhere()}
    listed |= {f"boiler.signals.{key}" for key in spelt_out(SIGNAL_VALUES)}
    assert all_inputs() - listed == set(), "add these to tests/support/inputs_table.py"
    assert {key for key, _ in elsewhere()} - all_inputs() == set()


def spelt_out(values):
    return [*values, *(f"{key}.{part}" for key, value in values.items() if isinstance(value, dict) for part in value)]


def elsewhere():
    for (place, code), names in ELSEWHERE.items():
        yield from ((f"{place}.{name}", code) for name in names.split())


@cache
def read_in(code):
    paths = [ROOT / path for path in code.split()]
    files = [file for path in paths for file in (path.rglob("*.py") if path.is_dir() else [path])]
    nodes = [node for file in files for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))]
    return {node.attr for node in nodes if isinstance(node, ast.Attribute)} | {
        node.value for node in nodes if isinstance(node, ast.Constant)
    }


def field_of(key):
    name = key.rpartition(".")[2]
    return {"from": "start", "register": "address"}.get(name, name)


def test_any_other_input_is_read_by_the_code_that_is_named_for_it():
    assert [key for key, code in elsewhere() if field_of(key) not in read_in(code)] == []


def outcome(boiler, fuel=None):
    """Every figure of one step, and what `check` says; None if the plant file is refused."""
    raw = {
        "plant": {"name": "Test", "timezone": "UTC"},
        "boilers": {"B": boiler},
        "fuels": {"mine": fuel} if fuel else {},
    }
    try:
        plant = plant_from(raw, Path("plant.toml"))
    except InputError:
        return None
    setup = plant.boilers["B"]
    readings = {name: np.full(1 + len(ODD_ROWS), float(READINGS[name][1])) for name in setup.signals}
    for row, (name, value) in enumerate(ODD_ROWS, 1):
        if name in readings:
            readings[name][row] = value
    balance = heat_balance(setup.model, setup.fuel, readings)
    found = figures(setup, readings, balance, setup.accuracy)
    found["blowdown"] = blowdown_worth(setup.model, balance.output)
    found["header"] = header_of(setup)
    for watch in watches(Replay(setup, None, readings, balance)) if (balance.efficiency > 0).any() else ():
        found[watch.name] = [watch.ratio, watch.duty, watch.fouling * watch.ratio]
    return {name: repr(np.asarray(values).tolist()) for name, values in found.items()}, notices(plant)


@cache
def plain(kind):
    return outcome(BOILERS[kind])


def with_value(table, key, value):
    first, _, rest = key.partition(".")
    if not rest:
        return table | {first: copy.deepcopy(value)}
    if isinstance(inner := table.get(first, {}), list):
        return table | {first: [with_value(one, rest, value) if "tubes" in one else one for one in inner]}
    return table | {first: with_value(inner, rest, value)}


def verdict(before, after, place):
    if after is None:
        return "refused"
    named = {line.partition(" is not used: ")[0] for line in after[1]}
    said = any(key in place or key.startswith(f"{place[-1]}.") for key in named)
    return {(True, False): "counts", (False, True): "said", (False, False): "silent", (True, True): "falsely said"}[
        after[0] != before[0], said
    ]


def places(table, key):
    """A key, and the tables that hold it."""
    parts = key.split(".")
    return [f"{table}.{'.'.join(parts[:n])}" for n in range(1, len(parts) + 1)]


def judge(verdicts):
    assert {kind: one for kind, one in verdicts.items() if one in ("silent", "falsely said")} == {}
    assert set(verdicts.values()) != {"refused"}


@pytest.mark.parametrize("key", BOILER_VALUES)
def test_a_boilers_key(key):
    changed = {kind: with_value(boiler, key, BOILER_VALUES[key]) for kind, boiler in BOILERS.items()}
    tried = {kind: boiler for kind, boiler in changed.items() if boiler != BOILERS[kind]}
    if key == "nox.method":  # with no furnace the value is the default
        tried = {"described": tried["described"]}
    judge({kind: verdict(plain(kind), outcome(boiler), places("boilers.B", key)) for kind, boiler in tried.items()})


@pytest.mark.parametrize("name", READINGS)
def test_a_signal(name):
    verdicts = {}
    for kind, boiler in BOILERS.items():
        if name in boiler["signals"]:
            others = {key: one for key, one in boiler["signals"].items() if key != name}
            before, after = outcome(boiler | {"signals": others}), plain(kind)
        else:
            before, after = plain(kind), outcome(boiler | {"signals": boiler["signals"] | signals(name)["signals"]})
        verdicts[kind] = verdict(before or ({}, []), after, [f"boilers.B.signals.{name}"])
    judge(verdicts)


@pytest.mark.parametrize("key", FUEL_VALUES)
def test_a_fuels_key(key):
    boiler = BOILERS["gas"] | {"fuel": "mine"} | signals("o2 flue_temp air_temp fuel_temp heat_output steam_flow")
    changed = {
        kind: fuel | {key: FUEL_VALUES[key]} for kind, fuel in FUELS.items() if fuel.get(key) != FUEL_VALUES[key]
    }
    judge(
        {
            kind: verdict(outcome(boiler, FUELS[kind]), outcome(boiler, fuel), [f"fuels.mine.{key}"])
            for kind, fuel in changed.items()
        }
    )


@pytest.mark.parametrize("key", SIGNAL_VALUES)
def test_a_signals_key(key):
    """Here the result is the signal as screening gets it, whose every rule has its own tests."""

    def built(name, entry):
        boiler = BOILERS["gas"] | {"signals": BOILERS["gas"]["signals"] | {name: entry}}
        try:
            plant = plant_from({"plant": {"name": "T", "timezone": "UTC"}, "boilers": {"B": boiler}}, Path("p.toml"))
        except InputError:
            return None
        return plant.boilers["B"].signals[name], notices(plant)

    verdicts = {
        kind: verdict(
            built(name, entry), built(name, entry | {key: SIGNAL_VALUES[key]}), [f"boilers.B.signals.{name}.{key}"]
        )
        for kind, (name, entry) in SENSORS.items()
    }
    assert "silent" not in verdicts.values() and "counts" in verdicts.values(), verdicts
