"""The eras of a store of format 1, which kept only a fingerprint with each result and the settings behind it.

Those settings have the entries of their day worked in. An era must not, or withdrawing an entry would change nothing.
So each stretch takes the first known settings that give its fingerprint once the entries are laid over them.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from config.dated import Change
from config.former_names import with_present_fuels
from config.mistakes import Mistake
from config.plant import Plant
from config.settings import Era, Settings
from engine.errors import InputError
from engine.series import EVER, NEVER, Millis
from ingest.store import Store
from ingest.store.eras import ERAS, put_eras
from ingest.store.store import QUARTER

FINGERPRINTS = "settings"
Printed = Mapping[str, Any]  # the settings behind a fingerprint


def derive_eras(plant: Plant, store: Store) -> None:
    if not store.records.all(FINGERPRINTS):
        return
    with store.transaction():
        for boiler in store.sums.names():
            if not store.records.all(ERAS, boiler) and (eras := _derived(plant, store, boiler)):
                put_eras(store, boiler, eras)


def first_edition_prints(plant: Plant, store: Store, boiler: str) -> dict[str, Printed]:
    """In the order of first use. Twin boilers share a fingerprint, which is kept under the name of only one."""
    records = [record for record in store.records.all(FINGERPRINTS) if "edition" not in record.body]
    last = store.latest(boiler, NEVER) or 0
    in_use = set(store.results.read(boiler, last, last + 1, ["settings"], skip_damaged=True)["settings"])
    former = (old for (section, old), new in plant.former_names.items() if (section, new) == ("boilers", boiler))
    names = {boiler, *former, *(record.boiler for record in records if record.key in in_use)}
    return {record.key: record.body for record in records if record.boiler in names}


def as_printed(plant: Plant, boiler: str, printed: Printed) -> Settings:
    printed = with_present_fuels(printed, plant.former_names)
    fuels = {**plant.fuel_tables, **printed["fuels"]}
    settings = Settings(printed["boiler"], fuels, (), printed["step_ms"], printed["barometric_mpa"], 1)
    # After a switch to another kind of fuel, the meter's unit fits only the fuel that it was set up for.
    switch = Change("boilers", boiler, 0, {k: v for k, v in settings.boiler.items() if k in ("fuel", "q3", "q4")})
    switched = (replace(settings, boiler={**settings.boiler, "fuel": fuel}, dated=(switch,)) for fuel in fuels)
    alone = plant.with_changes(())
    return next((one for one in (settings, *switched) if fingerprints(alone, boiler, one, 0, 1)), settings)


def explaining(
    plant: Plant, boiler: str, known: list[Settings], fingerprint: str, start: Millis, end: Millis
) -> Settings | None:
    """The first of the plant file and the known settings that gives a fingerprint all through a span."""
    in_file = [replace(plant.settings(boiler), edition=1)] if boiler in plant.boilers else []
    redated = (replace(one, dated=file.dated) for file in in_file if file.dated for one in known if not one.dated)
    tried = (*in_file, *known, *redated)
    return next((one for one in tried if fingerprints(plant, boiler, one, start, end) == {fingerprint}), None)


def _derived(plant: Plant, store: Store, boiler: str) -> list[Era]:
    eras: list[Era] = []
    known: list[Settings] = []
    runs, prints = list(_runs(store, boiler)), first_edition_prints(plant, store, boiler)
    span = store.span(boiler) or (EVER, EVER)
    detail_from = runs[0][0] if runs else span[1]
    if prints and span[0] + QUARTER <= detail_from:  # retention has dropped the first results, with their fingerprints
        first = as_printed(plant, boiler, next(iter(prints.values())))
        oldest = explaining(plant, boiler, [first], next(iter(prints)), span[0], span[0] + 1) or first
        certain = prints.keys() <= fingerprints(plant, boiler, oldest, *span)
        eras.append(Era(EVER, oldest, guessed=not certain))
        known.append(oldest)
    for start, end, fingerprint in runs:
        if record := store.records.get(FINGERPRINTS, fingerprint):
            if (settings := explaining(plant, boiler, known[::-1][:8], fingerprint, start, end)) is None:
                settings = as_printed(plant, boiler, record.body)
                known.append(settings)
            eras.append(Era(start, settings))
    return eras


def _runs(store: Store, boiler: str) -> Iterator[tuple[Millis, Millis, str]]:
    """Each stretch of results with one fingerprint, up to just after the start of its last step."""
    run: tuple[Millis, Millis, str] | None = None
    for rows in store.results.pieces(boiler, EVER, NEVER, ["settings"], skip_damaged=True):
        times, prints = rows["time"], rows["settings"]
        if not len(times):
            continue
        firsts = [0, *(np.flatnonzero(prints[1:] != prints[:-1]) + 1).tolist()]
        for first, after in zip(firsts, [*firsts[1:], len(times)], strict=True):
            if run and run[2] != prints[first]:
                yield run
                run = None
            run = (run[0] if run else int(times[first]), int(times[after - 1]) + 1, str(prints[first]))
    if run:
        yield run


def fingerprints(plant: Plant, boiler: str, settings: Settings, start: Millis, end: Millis) -> set[str]:
    """Empty if the settings and the entries make no boiler."""
    try:
        return {part.setup.fingerprint for part in plant.under(boiler, settings).segments(boiler, start, end)}
    except (InputError, Mistake):
        return set()
