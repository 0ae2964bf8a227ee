"""How two sets of a boiler's settings differ, in the plant file's own keys."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from config.boilers import BoilerSetup, judging_keys
from config.editions import former_defaults
from engine.messages import Message, msg
from engine.series import MINUTE, SECOND


class Difference(NamedTuple):
    key: str
    was: str | Message
    now: str | Message


def differences(old: BoilerSetup, new: BoilerSetup) -> list[Difference]:
    """Only what results depend on. A default counts where it has changed between the two editions."""
    was, now = _stated(old, new), _stated(new, old)
    absent = msg("not given")
    found = {
        key: Difference(key, was.get(key, absent), now.get(key, absent))
        for key in was | now
        if was.get(key) != now.get(key)
    }
    for place, section, before in _tables(old, new):
        for name, default in former_defaults(section, before, old.edition).items():
            if default.last_edition < new.edition:
                key, earlier = f"{place}.{name}", msg("the earlier default ({value})", value=default.was)
                later = now[key] if key in now else msg("the default ({value})", value=default.now)
                found[key] = Difference(key, earlier, later)
    return list(found.values())


def _tables(setup: BoilerSetup, other: BoilerSetup) -> Iterator[tuple[str, str, Mapping[str, Any]]]:
    """Place, section and table. Where the fuel is another one, saying so is enough."""
    raw = setup.settings["boiler"]
    judging = judging_keys(raw) & judging_keys(other.settings["boiler"])
    yield f"boilers.{setup.name}", "boilers", {key: value for key, value in raw.items() if key not in judging}
    for name in sorted(setup.settings["fuels"].keys() & other.settings["fuels"].keys()):
        yield f"fuels.{name}", "fuels", setup.settings["fuels"][name]


def _stated(setup: BoilerSetup, other: BoilerSetup) -> dict[str, str]:
    step = f"{setup.step // SECOND} s" if setup.step % MINUTE else f"{setup.step // MINUTE} min"
    stated = {"plant.step": step, "plant.barometric": f"{1000 * setup.model.barometric:g} kPa"}
    for place, _, table in _tables(setup, other):
        stated |= _by_key(place, table)
    return stated


def _by_key(place: str, value: Any) -> dict[str, str]:
    if isinstance(value, Mapping):
        return {key: text for name, one in value.items() for key, text in _by_key(f"{place}.{name}", one).items()}
    if isinstance(value, list) and any(isinstance(one, Mapping) for one in value):
        return _by_key(place, {f"#{number}": one for number, one in enumerate(value, 1)})
    whole = isinstance(value, float) and value.is_integer()  # 2.0 is no change from 2
    return {place: json.dumps(int(value) if whole else value, ensure_ascii=False, default=str)}
