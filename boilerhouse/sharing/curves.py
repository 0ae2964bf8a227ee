"""Each boiler's fuel curve: from its recent clean, steady running where there is enough, or else from its map."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from config.headers import Member
from engine.period import percent
from engine.series import DAY, HOUR, Millis
from engine.sharing.curve import Curve
from engine.sharing.fit import fit_curve
from ingest.columns import Columns, take
from ingest.store.filters import CURVE_COLUMNS, fit_for_curve
from ingest.store.store import QUARTER, Store

_ENERGIES = ("heat_output_mwh", "steam_t", "heat_covered_mwh", "fuel_covered_mwh")
_COLUMNS = (*CURVE_COLUMNS, *_ENERGIES, "efficiency_uncertainty")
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
    fitted = _fitted(sums, member, regime) if settings.curves == "history" else None
    return member, fitted or regime


def learn_hourly(member: Member, store: Store, now: Millis) -> tuple[Member, Curve | None]:
    """`learn`, done again only in a new hour, or when the settings or an earlier day's results change."""
    settings = member.plant.file.sharing
    revision = store.revision(now - settings.history, now // DAY * DAY - 1)
    stamp = (now // HOUR, revision, member.setup.fingerprint, repr((member.setup.table, settings)))
    kept = _LATEST.get((store.path, member.name))
    if kept is None or kept[0] != stamp:
        learnt, curve = learn(member, store, now)
        kept = _LATEST[store.path, member.name] = stamp, learnt.seen_steam_heat, curve
    return replace(member, seen_steam_heat=kept[1]), kept[2]


def _fitted(sums: Columns, member: Member, regime: Curve | None) -> Curve | None:
    rows = take(sums, fit_for_curve(sums, member.setup, member.rating))
    if not len(rows["time"]):
        return None
    efficiency = percent(rows["heat_covered_mwh"], rows["fuel_covered_mwh"])
    error = np.median(np.nan_to_num(rows["efficiency_uncertainty"], nan=member.setup.table.map_uncertainty))
    return fit_curve(rows["heat_output_mw"].astype(float), efficiency, QUARTER, member.rating, float(error), regime)
