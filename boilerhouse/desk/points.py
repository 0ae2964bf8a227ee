"""The state that a topic starts from: a stored moment, or a load on the regime map."""

from typing import NamedTuple

import numpy as np

from boilerhouse.desk.evaluation import Desk
from boilerhouse.diagnostics.rebalanced import Replay, replayed
from config.boilers import BoilerSetup
from engine.balance.fired import USUAL_AIR_TEMP
from engine.balance.result import Balance
from engine.balance.solve import heat_balance
from engine.errors import InputError
from engine.messages import Amount, Message, Moment, msg
from engine.series import DAY, Floats, Millis
from ingest.store.filters import balanced_hours, has_balance
from ingest.store.store import QUARTER

_USUAL_FLUE_TEMP = 150.0  # °C; it only sets the fuel flow, and 20 K move that by 1 %


class Point(NamedTuple):
    setup: BoilerSetup
    signals: dict[str, Floats]
    balance: Balance
    origin: Message


def latest_balance(desk: Desk) -> Millis | None:
    """The last step with a balance, within a year of the last of any kind."""
    last = desk.store.latest(desk.boiler, desk.now) if desk.store else None
    if desk.store is None or last is None:
        return None
    for reach in (DAY, 365 * DAY):
        sums = desk.store.sums.read(desk.boiler, last - reach, last + 1, ["hours_ok", "hours_estimated"])
        if len(quarters := sums["time"][balanced_hours(sums) > 0]):
            quarter = int(quarters[-1])
            steps = desk.store.results.read(
                desk.boiler, desk.site.calendar.floor(quarter), quarter + QUARTER, ["status"]
            )
            return max(steps["time"][has_balance(steps)].tolist(), default=None)
    return None


def nothing_stored(desk: Desk) -> InputError:
    cure = msg("Import readings or run the service first")
    return InputError(desk.boiler, msg("No balance is stored for this boiler yet"), cure)


def stored_moment(desk: Desk, at: Millis | None) -> Replay:
    """The step that holds a time, whatever its status."""
    at = latest_balance(desk) if at is None else at
    if at is None or desk.store is None:
        raise nothing_stored(desk)
    start = desk.site.calendar.floor(at)
    rows = desk.store.results.frame(desk.boiler, start, start + 1)
    if rows.empty:
        raise desk.refusal("at", msg("Nothing is stored for this time"), _another_time(desk))
    return next(replayed(desk.site, desk.boiler, rows))


def balanced_moment(desk: Desk, at: Millis | None) -> Replay:
    found = stored_moment(desk, at)
    if not has_balance(found.rows).any() or np.isnan(found.balance.efficiency).any():
        raise desk.refusal("at", msg("The boiler was stopped then, or had no balance"), _another_time(desk))
    return found


def origin_of(found: Replay) -> Message:
    return msg("From the readings of {time}.", time=Moment(int(found.rows["time"].iloc[0])))


def operating_point(
    desk: Desk, at: Millis | None, load: float | None, o2: float | None, hot_air_temp: float | None
) -> Point:
    """With neither a time nor a load: the latest balance, or full load when there is none."""
    if load is None and (at is not None or latest_balance(desk) is not None):
        found = balanced_moment(desk, at)
        return Point(found.setup, found.signals, found.balance, origin_of(found))
    setup, load = desk.site.boiler(desk.boiler, desk.now), load or 100.0
    if setup.rated_heat is None:
        cure = msg("Add its rated steam conditions to the plant file, or choose a stored moment")
        raise InputError(desk.boiler, msg("Its output in t/h can't be turned into heat"), cure)
    values = {"air_temp": USUAL_AIR_TEMP, **setup.rated, "heat_output": setup.rated_heat * load / 100}
    values |= {name: signal.constant for name, signal in setup.signals.items() if signal.constant is not None}
    values["steam_flow"] = (setup.model.rated_steam or setup.model.nominal_steam) * load / 100
    values["flue_temp"] = _on_map(setup, "flue_temp", load) or _USUAL_FLUE_TEMP
    for name, value in (("o2", _on_map(setup, "o2", load) if o2 is None else o2), ("hot_air_temp", hot_air_temp)):
        if value is not None:
            values[name] = value
        elif name not in values and (name == "o2" or name in setup.signals):
            raise desk.refusal(
                name, msg("The plant file has no value for it at this load"), msg("Give a load and this value")
            )
    signals = {name: np.full(1, value) for name, value in values.items()}
    origin = msg(
        "At {load} of the rating, with O2 at {o2} and the flue at {flue}.",
        load=Amount(load, "%", 0),
        o2=Amount(values["o2"], "%"),
        flue=Amount(values["flue_temp"], "degC", 0),
    )
    if "recirculation" in setup.signals and "recirculation" not in values:
        origin = msg("{origin} No gas is recirculated; choose a stored moment to count it.", origin=origin)
    return Point(setup, signals, heat_balance(setup.model, setup.fuel, signals), origin)


def _on_map(setup: BoilerSetup, name: str, load: float) -> float | None:
    points = [(point.load, getattr(point, name)) for point in setup.regime if getattr(point, name) is not None]
    return float(np.interp(load, *zip(*points, strict=True))) if points else None


def _another_time(desk: Desk) -> Message:
    latest = latest_balance(desk)
    return msg("Choose another time") if latest is None else msg("The latest balance is of {time}", time=Moment(latest))
