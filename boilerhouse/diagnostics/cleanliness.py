"""Each watched surface's cleanliness by day, what its fouling costs, and when cleaning pays."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from boilerhouse.diagnostics.duties import metered_surfaces
from boilerhouse.diagnostics.fouling import Basis, Watch, has_watched_walls, is_verified, label_of, watches
from boilerhouse.diagnostics.rebalanced import Replay, good_quarters, replayed
from config.boilers import BoilerSetup
from config.plant import Plant
from engine.inside.cleanliness import CLEAN, at_usual_load, best_level, cleaning_time
from engine.messages import Amount, Message, msg
from engine.series import DAY, Floats, Millis
from ingest.store import Store
from ingest.store.filters import QUARTER_H

MEMORY = 365 * DAY  # how far back the cleanest days are looked for
_LEAST_ROWS = 4  # in a day
_LEAST_DAYS = 7  # before the record's best days may be called clean
_MOST_VERIFIED = 2400  # rows; a verification costs a hundred times a balance
_LEAST_LOAD = 20.0  # %


@dataclass(frozen=True)
class SurfaceTrend:
    name: str
    label: Message
    days: pd.DataFrame  # time, cleanliness (%), duty_mw, fouling (m2·K/W), and a day's lost_mwh and lost_money
    basis: Message
    advice: Message
    due: bool  # cleaning pays now

    @property
    def cleanliness(self) -> float:
        return float(self.days["cleanliness"].iloc[-1])


def is_watched(setup: BoilerSetup) -> bool:
    return setup.fuel is None or has_watched_walls(setup) or bool(metered_surfaces(setup))


def why_no_cleanliness(setup: BoilerSetup) -> Message:
    if is_watched(setup):
        return msg("Cleanliness needs an hour of sound readings under load in a day, and this span has none.")
    return msg(
        "Cleanliness needs thermometers around a surface. For an economiser, add a signal for the gas before it or "
        "the water after it, under Set-up."
    )


def cleanliness(plant: Plant, store: Store, boiler: str, start: Millis, end: Millis) -> list[SurfaceTrend]:
    """The days that the span touches. Up to a year before its end decides what is clean."""
    setup = plant.boiler(boiler)
    if not is_watched(setup):
        return []
    rows = good_quarters(plant, store, boiler, min(start, end - MEMORY), end, "load")
    rows = rows[rows["load"] >= _LEAST_LOAD]
    if rows.empty:
        return []
    days = np.array([day.start for day in plant.calendar.periods("day", int(rows["time"].iloc[0]), end)])
    rows = rows.assign(day=days[np.searchsorted(days, rows["time"], "right") - 1])
    running = _running_hours(store, boiler, days, end)
    if is_verified(setup):
        rows = _thinned(rows)

    by_name: dict[str, list[tuple[Replay, Watch]]] = {}
    for part in replayed(plant, boiler, rows):
        for watch in watches(part):
            by_name.setdefault(watch.name, []).append((part, watch))
    worth = _worth_of_waste_heat(plant, store, end) if setup.fuel is None else math.nan
    first_day, trends = plant.calendar.period("day", max(start, int(days[0]))).start, []
    for name, parts in by_name.items():
        daily, basis = _daily(parts, running, worth), parts[0][1].basis
        if len(daily) and daily["time"].iloc[-1] >= first_day:
            advice, due = _advice(daily, basis, setup.table.cleaning_cost, plant.currency)
            shown = daily[daily["time"] >= first_day].reset_index(drop=True)
            trends.append(SurfaceTrend(name, label_of(name), shown, _basis(name, basis), advice, due))
    return trends


def _running_hours(store: Store, boiler: str, days: np.ndarray, end: Millis) -> "pd.Series[float]":
    """Hours a day by day, at the share of its recorded time that the boiler ran."""
    sums = store.sums.frame(boiler, int(days[0]), end, ["hours_off"])
    idle = sums["hours_off"].groupby(days[np.searchsorted(days, sums["time"], "right") - 1]).mean()
    return 24 * (1 - idle / QUARTER_H)


def _thinned(rows: pd.DataFrame) -> pd.DataFrame:
    """Evenly through each day, so that its swings of load are kept."""
    wanted, by_day = max(_MOST_VERIFIED // rows["day"].nunique(), _LEAST_ROWS + 2), rows.groupby("day")["time"]
    return rows[by_day.cumcount() * wanted % by_day.transform("size") < wanted]


def _worth_of_waste_heat(plant: Plant, store: Store, end: Millis) -> float:
    """Money per MWh: what the fired boilers paid for their heat over the last 30 days."""
    names = ["cost", "heat_covered_mwh"]
    fired = [store.sums.frame(name, end - 30 * DAY, end, names) for name, setup in plant.boilers.items() if setup.fuel]
    cost, heat = (sum(sums.loc[sums["cost"] > 0, name].sum() for sums in fired) for name in names)
    return cost / heat if heat else math.nan


def _daily(parts: list[tuple[Replay, Watch]], running: "pd.Series[float]", worth: float) -> pd.DataFrame:
    table = pd.concat(
        pd.DataFrame(
            {"time": part.rows["day"], "ratio": one.ratio, "flow": one.flow, "duty_mw": one.duty / 1000}
        ).assign(fouling=one.fouling)
        for part, one in parts
    )
    sound = (table["ratio"] > 0) & (table["flow"] > 0)
    sound &= sound.groupby(table["time"]).transform("sum") >= _LEAST_ROWS
    if not sound.any():
        return pd.DataFrame()
    day, times = pd.factorize(table.loc[sound, "time"])
    level = at_usual_load(day, table.loc[sound, "flow"].to_numpy(), table.loc[sound, "ratio"].to_numpy())
    share = pd.Series(level / (1 if parts[0][1].basis == "design" else best_level(level)), times)

    losses = [_loss(part, watch, np.asarray(share.reindex(part.rows["day"]), float), worth) for part, watch in parts]
    table["lost_mwh"], table["lost_money"] = np.concatenate(losses, axis=1)
    daily = table[sound].groupby("time")[["duty_mw", "fouling", "lost_mwh", "lost_money"]].mean()
    for name in ("lost_mwh", "lost_money"):
        daily[name] = daily[name].clip(lower=0) * running.reindex(daily.index)
    return daily.assign(cleanliness=100 * share).reset_index()


def _loss(part: Replay, watch: Watch, share: Floats, worth: float) -> tuple[Floats, Floats]:
    """MW of heat, and money an hour."""
    lost, fuel = watch.lost_at(share) / 1000, part.setup.fuel
    return lost, lost * (worth if fuel is None else 100 / part.balance.efficiency * (fuel.price_per_mwh or math.nan))


def _basis(name: str, basis: Basis) -> Message:
    if name == "furnace":
        return msg("100 % is the plant file's wall efficiency. A fall means slag or soot on the walls.")
    if basis == "design":
        return msg("100 % is the heat transfer that its geometry gives with the plant file's fouling.")
    return msg("100 % is the heat transfer of its best three days in the last year, at the same load.")


def _advice(daily: pd.DataFrame, basis: Basis, cost: float | None, currency: str) -> tuple[Message, bool]:
    last = daily.iloc[-1]
    if basis == "record" and len(daily) < _LEAST_DAYS:
        return msg("Still learning what clean is: that takes a week of readings."), False
    if last["cleanliness"] >= CLEAN or not last["lost_mwh"] > 0:
        return msg("Clean: there is nothing to gain yet."), False
    if not last["lost_money"] > 0:
        lost = Amount(last["lost_mwh"], "MWh", 2)
        return msg(
            "Fouling loses {heat} of heat a day. Give the fuel a price to see when cleaning pays.", heat=lost
        ), False
    # At the last week's loads, so that a quiet Sunday does not change the advice.
    week = daily.iloc[-7:].query("cleanliness < 100 and lost_money > 0")
    latest = week["lost_money"].sum() / (100 / week["cleanliness"] - 1).sum() * (100 / last["cleanliness"] - 1)
    loss = Amount(latest, f"{currency}/day", 0)
    if cost is None:
        return msg(
            "Fouling costs {loss}. Give the cost of a cleaning in the plant file to see when it pays.", loss=loss
        ), False
    # Fouling began before it could be seen: when the figure last stood at its top.
    clean = np.flatnonzero(daily["cleanliness"] >= min(99.5, daily["cleanliness"].max()))
    since = daily.iloc[min(clean[-1] + 1, len(daily) - 1) :]
    days = (since["time"] - since["time"].iloc[0]).to_numpy() / DAY + 1
    payback, wait = cleaning_time(days, np.append(since["lost_money"].fillna(0).iloc[:-1], latest), cost)
    values = {"loss": loss, "cost": Amount(cost, currency, 0), "payback": Amount(max(payback, 1), "days", 0)}
    if wait < 1:
        return msg(
            "Clean it now: fouling costs {loss}, and a cleaning at {cost} pays back in {payback}.", **values
        ), True
    return msg(
        "Fouling costs {loss}. A cleaning at {cost} would pay back in {payback}; it is cheapest to wait {wait}.",
        **values,
        wait=Amount(wait, "days", 0),
    ), False
