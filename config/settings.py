"""All that a plant file says about one boiler's results, as a value that can be stored and used years later."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from config.dated import Change
from config.fuels import RawTable
from engine.series import Millis


@dataclass(frozen=True, eq=False)
class Settings:
    boiler: RawTable
    fuels: Mapping[str, RawTable]  # all of them, since an entry may switch the boiler to any
    dated: tuple[Change, ...]  # the plant file's own; entries in the store lie over every era alike
    step: Millis
    barometric: float
    edition: int

    @property
    def document(self) -> dict[str, Any]:
        dated = [[one.section, one.name, one.start, dict(one.values), one.end] for one in self.dated]
        numbers = {"step": self.step, "barometric": self.barometric, "edition": self.edition}
        return {"boiler": dict(self.boiler), "fuels": dict(self.fuels), "dated": dated} | numbers

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> Settings:
        return cls(**{**document, "dated": tuple(Change(*one) for one in document["dated"])})

    @cached_property
    def key(self) -> str:
        return hashlib.sha256(json.dumps(self.document, sort_keys=True, default=str).encode()).hexdigest()[:16]

    def with_prices_of(self, other: Settings) -> Settings:
        """For each fuel that both have."""

        def parted(table: RawTable, price: bool) -> dict[str, Any]:
            return {key: value for key, value in table.items() if (key == "price") == price}

        def dated(changes: tuple[Change, ...], price: bool) -> list[Change]:
            parts = (replace(one, values=parted(one.values, price)) for one in changes if one.name in shared)
            return [one for one in parts if one.values]

        shared = self.fuels.keys() & other.fuels.keys()
        fuels = {name: parted(self.fuels[name], False) | parted(other.fuels[name], True) for name in shared}
        if dated(self.dated, True) == dated(other.dated, True):
            return replace(self, fuels={**self.fuels, **fuels})
        own = (one for one in self.dated if one.name not in shared)
        changes = (*own, *dated(self.dated, False), *dated(other.dated, True))
        return replace(self, fuels={**self.fuels, **fuels}, dated=changes)

    def under_names(self, boiler: str, fuels: Mapping[str, str]) -> Settings:
        """With the boiler's present name, and with `fuels` giving the present name for each former one."""
        fuels = {old: new for old, new in fuels.items() if old in self.fuels and new != self.boiler.get("fuel")}
        displaced = set(fuels.values())  # the new name may be a bundled fuel's

        def renamed(table: RawTable) -> RawTable:
            new = dict(table)
            if table.get("fuel") in fuels:
                new["fuel"] = fuels[table["fuel"]]
            if "parts" in table:
                new["parts"] = {fuels.get(part, part): share for part, share in table["parts"].items()}
            return new

        def name_of(change: Change) -> str:
            return boiler if change.section == "boilers" else fuels.get(change.name, change.name)

        return replace(
            self,
            boiler=renamed(self.boiler),
            fuels={
                fuels.get(name, name): renamed(table) for name, table in self.fuels.items() if name not in displaced
            },
            dated=tuple(replace(one, name=name_of(one), values=renamed(one.values)) for one in self.dated),
        )


class Era(NamedTuple):
    """Settings that hold from a time until the next era's start."""

    start: Millis
    settings: Settings
    guessed: bool = False  # a store of format 1 no longer showed which settings held
