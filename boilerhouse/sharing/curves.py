"""Each boiler's fuel curve: from its recent clean, steady running where there is enough, or else from its map."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from config.headers import Member
from engine.period import percent
from engine.series import DAY, HOUR, Millis
from engine.sharing.curve import Curve
from engine.sharing.fit import fit_curve
from engine.sharing.meter_line import curve_from_meters
from ingest.columns import Columns, take
from ingest.store.filters import CURVE_COLUMNS, METER_COLUMNS, QUARTER_H, fit_for_curve, metered_spells
from ingest.store.store import QUARTER, Store

_ENERGIES = ("heat_output_mwh", "steam_t", "heat_covered_mwh", "fuel_covered_mwh")
_COLUMNS = tuple({*CURVE_COLUMNS, *_ENERGIES, *METER_COLUMNS, "efficiency_uncertainty"})
_SPELL = 3 * HOUR  # over which the heat stored in a boiler, and a counter's steps, hardly count
_LATEST: dict[tuple[Path, str], tuple[object, float | None, Curve | None]] = {}  # one entry a boiler


def learn(member: Member, store: Store, now: Millis) -> tuple[Member, Curve | None]:
    """The member with the heat that its steam has lately carried, and its curve if it can have one."""
    settings = member.plant.file.sharing
    sums = store.sums.read(member.name, now - settings.history, now // QUARTER * QUARTER, _COLUMNS)
    if (steaming := sums["steam_t"] > 0).any():
        per_kg = 3600 * sums["heat_output_mwh"][steaming] / sums["steam_t"][steaming]
        member = replace(member, seen_steam_heat=float(np.median(per_kg)))
    setup = member.setup
    if setup.fuel is None or setup.heat_of(setup.table.rated_output, member.seen_steam_heat) is None:
        return member, None
    regime = member.regime_curve()
    if settings.curves == "regime":
        return member, regime
    return member, _fitted(sums, member, regime) or _from_meters(sums, member, regime) or regime


def learn_hourly(member: Member, store: Store, now: Millis) -> tuple[Member, Curve | None]:
    """`learn`, done again only in a new hour, or when the settings or an earlier day's results change."""
    settings = member.plant.file.sharing
    revision = store.revision(now - settings.history, now // DAY * DAY - 1)
    stamp = (now // HOUR, revision, member.setup.fingerprint, member.setup.table, settings)
    kept = _LATEST.get((store.path, member.name))
    if kept is None or kept[0] != stamp:
        learnt, curve = learn(member, store, now)
        kept = _LATEST[store.path, member.name] = stamp, learnt.seen_steam_heat, curve
    return replace(member, seen_steam_heat=kept[1]), kept[2]


def _from_meters(sums: Columns, member: Member, regime: Curve | None) -> Curve | None:
    table, length = member.setup.table, max(_SPELL, member.plant.step)
    spells = metered_spells(sums, table.fuel, length)
    if not len(spells["time"]):
        return None
    rows = take(sums, np.isin(sums["time"] // length * length, spells["time"]) & (sums["fuel_by_meters_mwh"] > 0))
    held = [*np.percentile(rows["heat_covered_mwh"] / QUARTER_H, [1, 99]), *(regime.loads if regime else ())]
    held += [member.mw(table.min_output)] if table.min_output else []
    loads = max(min(held), 0.05 * member.rating), max(held)
    error = float(np.nanmedian(rows["efficiency_uncertainty"]))
    return curve_from_meters(spells["heat"], spells["fuel"], spells["hours"], loads, member.rating, error)


def _fitted(sums: Columns, member: Member, regime: Curve | None) -> Curve | None:
    rows = take(sums, fit_for_curve(sums, member.setup, member.rating))
    if not len(rows["time"]):
        return None
    efficiency = percent(rows["heat_covered_mwh"], rows["fuel_covered_mwh"])
    error = np.median(np.nan_to_num(rows["efficiency_uncertainty"], nan=member.setup.table.map_uncertainty))
    return fit_curve(rows["heat_output_mw"].astype(float), efficiency, QUARTER, member.rating, float(error), regime)
