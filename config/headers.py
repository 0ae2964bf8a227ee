"""The plant's boilers as load sharing sees them, grouped by the header or network that they feed."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from config.boilers import BoilerSetup
from config.fields import Output
from config.mistakes import Mistake, check_known, reported_in, under
from config.plant import Plant
from config.regime import RegimePoint, regime_point
from config.sharing import HeaderLimits, NoxPoint, OtherFuel
from config.units import Unit
from engine.combustion.fuel import Fuel
from engine.cycling.standing import standby_fuel
from engine.emissions.stack import co2_flow, nox_flow
from engine.messages import msg
from engine.series import HOUR, MINUTE, Millis
from engine.sharing.curve import Curve
from engine.sharing.header import FuelOption, Header, HeaderBoiler

MOST_BOILERS = 24  # on one header, for advice and reports; more are surely several headers left unnamed
_USUAL_START_H = 0.1  # a cold start that isn't priced is taken to burn six minutes of the rated output
_HOT_START_H = 0.02  # a boiler that is kept hot needs little more than its purge
_START_TIME, _HOT_START_TIME = 30 * MINUTE, 15 * MINUTE
_MW_PER_T_H = 1 / 3600  # for each kJ/kg


def header_of(setup: BoilerSetup) -> str:
    """A waste-heat boiler feeds the steam header unless it has a water-side signal."""
    makes_water = setup.table.kind == "hot_water" or "water_out_temp" in setup.signals
    return setup.table.header or ("hot_water" if makes_water else "steam")


def boilers_by_header(plant: Plant) -> dict[str, list[str]]:
    headers: dict[str, list[str]] = {}
    for name, setup in plant.boilers.items():
        headers.setdefault(header_of(setup), []).append(name)
    return headers


@dataclass(frozen=True)
class Member:
    """One boiler of a header at one time. History, where there is any, stands in for missing rated conditions."""

    plant: Plant
    name: str
    time: Millis | None = None
    seen_steam_heat: float | None = None  # kJ/kg

    @cached_property
    def setup(self) -> BoilerSetup:
        return self.plant.boiler(self.name, self.time)

    @property
    def mw_per_t_h(self) -> float:
        return (self.setup.steam_heat or self.seen_steam_heat or math.nan) * _MW_PER_T_H

    @property
    def rating(self) -> float:
        return self.mw(self.setup.table.rated_output)

    def mw(self, output: Output) -> float:
        heat = self.setup.heat_of(output, self.seen_steam_heat)
        if heat is None:
            example = 'rated = { steam_pressure = "1.4 MPa", gauge = true, feedwater_temp = "104 degC" }'
            raise Mistake(
                msg("t/h can't be turned into heat without the steam's conditions"),
                msg("Add {example}", example=example),
                "rated",
            )
        return heat / 1000

    def regime_curve(self) -> Curve | None:
        """For the fuel that it is on, which a dated change may have made one of its other fuels."""
        table = self.setup.table
        maps = (self.other_regime(other) for other in table.other_fuels if other.fuel == table.fuel)
        regime = next(maps, self.setup.regime)
        return self._curve(regime) if len(regime) > 1 else None

    def boiler(self, curve: Curve) -> HeaderBoiler:
        """The fired boiler, with this curve for the fuel that it is on."""
        table, fuel = self.setup.table, self.setup.fuel
        assert fuel is not None
        usual = self._firing(fuel, curve, table.nox_by_load)
        others = [self._other_firing(other) for other in table.other_fuels if other.fuel != fuel.name]
        least, greatest = table.fixed_output or table.min_output, table.fixed_output or table.max_output
        standing_mw = standby_fuel(self.setup.model, fuel) / 1000
        cools = table.start_fuel is None and table.start_cost is None and not table.hot_standby
        return HeaderBoiler(
            self.name,
            self.rating,
            (usual, *others),
            least=self.mw(least) if least else 0.0,
            greatest=self.mw(greatest) if greatest else self.rating,
            bands=tuple((self.mw(start), self.mw(end)) for start, end in table.forbidden),
            available=table.available,
            must_run=table.must_run or table.fixed_output is not None,
            start_mwh=self._start_mwh(usual),
            rewarming_mwh=(_USUAL_START_H - _HOT_START_H) * self.rating if cools else 0.0,
            cooling_mw=standing_mw,
            least_run_h=table.least_run / HOUR,
            least_rest_h=table.least_rest / HOUR,
            ramp_per_h=(table.ramp_percent_per_min or math.inf) / 100 * 60 * self.rating,
            mw_per_t_h=self.mw_per_t_h,
            standby_mw=standing_mw if table.hot_standby else 0.0,
            start_h=(table.start_time or (_HOT_START_TIME if table.hot_standby else _START_TIME)) / HOUR,
        )

    def other_regime(self, other: OtherFuel) -> list[RegimePoint]:
        setup, fuel = self.setup, self.plant.fuel(other.fuel, self.time)
        air_temp = setup.rated.get("air_temp")
        return [regime_point(row, setup.load_of(row.load), setup.model, fuel, air_temp) for row in other.regime]

    def _curve(self, regime: Sequence[RegimePoint]) -> Curve:
        loads = [point.load / 100 * self.rating for point in regime]
        return Curve.from_regime(loads, [point.efficiency for point in regime], self.setup.table.map_uncertainty)

    def _other_firing(self, other: OtherFuel) -> FuelOption:
        fuel = self.plant.fuel(other.fuel, self.time)
        return self._firing(fuel, self._curve(self.other_regime(other)), other.nox_by_load)

    def _firing(self, fuel: Fuel, curve: Curve, nox_by_load: Sequence[NoxPoint]) -> FuelOption:
        per_mwh = fuel.per_mwh
        nox = None
        if nox_by_load:
            loads, levels = zip(*sorted((self.mw(point.load), point.nox) for point in nox_by_load), strict=True)
            curve = curve.with_points_at(loads)
            burnt_per_h = curve.fuel_mw(curve.loads) * per_mwh
            nox = nox_flow(fuel, burnt_per_h, np.interp(curve.loads, loads, levels), self.setup.reference_o2)
        price = math.nan if fuel.price_per_mwh is None else fuel.price_per_mwh
        return FuelOption(fuel.name, curve, price, float(np.squeeze(co2_flow(fuel, per_mwh))), nox)

    def _start_mwh(self, usual: FuelOption) -> float:
        table = self.setup.table
        if table.start_fuel is None and table.start_cost is None:
            return (_HOT_START_H if table.hot_standby else _USUAL_START_H) * self.rating
        if table.start_cost and not usual.price_per_mwh > 0:
            raise Mistake(
                msg("it can't be weighed, as {fuel} has no price", fuel=usual.fuel),
                msg("Add one, or use start_fuel"),
                "start_cost",
            )
        return (table.start_fuel or 0.0) + (table.start_cost / usual.price_per_mwh if table.start_cost else 0.0)


def assemble(plant: Plant, name: str, boilers: Iterable[HeaderBoiler], must_take: Mapping[str, float]) -> Header:
    """A header in MW, with the plant file's objective and limits. Raises Mistake if a boiler lacks what they need."""
    settings = plant.file.sharing
    limits = settings.headers.get(name, HeaderLimits())
    header = Header(name, tuple(boilers), settings.objective, must_take, currency=plant.currency)
    with under(f"sharing.headers.{name}.reserve"):
        reserve = _reserve_mw(header, limits.reserve)
    cap = math.inf if limits.nox_cap is None else limits.nox_cap
    header = replace(header, reserve=reserve, survive_trip=limits.survive_trip, nox_cap_kg_h=cap)
    check_weighable(header)
    return header


def check_weighable(header: Header) -> None:
    for boiler in header.boilers:
        for firing in boiler.firings:
            if math.isnan(firing.weight(header.objective)):
                cure = msg('Add price = {{ value = 350, per = "1000 Nm3" }}, or make fuel the objective')
                raise Mistake(msg("the least cost needs every fuel's price"), cure, f"fuels.{firing.fuel}.price")
            if firing.nox_kg_h is None and math.isfinite(header.nox_cap_kg_h):
                cure = msg('Add nox_by_load = [{{ load = "10 MW", nox = "120 mg/Nm3" }}] for {fuel}', fuel=firing.fuel)
                raise Mistake(msg("a NOx cap needs every boiler's NOx"), cure, f"boilers.{boiler.name}")


def _reserve_mw(header: Header, reserve: Output | None) -> float:
    if reserve is None or reserve.steam is None:
        return (reserve.heat or 0.0) / 1000 if reserve else 0.0
    worth = [boiler.mw_per_t_h for boiler in header.boilers]
    if math.isnan(sum(worth)):
        raise Mistake(
            msg("t/h can't be turned into heat for every boiler of this header"), msg("Give it in MW or Gcal/h")
        )
    return reserve.steam * 3.6 * sum(worth) / max(len(worth), 1)


def members_of(plant: Plant, header: str, time: Millis | None = None) -> list[Member]:
    names = boilers_by_header(plant)
    check_known(header, names, msg('no header is called "{header}"', header=header))
    return [Member(plant, name, time) for name in names[header]]


def header_from_maps(plant: Plant, name: str, members: Sequence[Member]) -> Header:
    """From the plant file alone. Waste heat is taken at its fixed_output, or else at its rating."""
    boilers, must_take = [], {}
    for member in members:
        table = member.setup.table
        with reported_in(plant.path, f"boilers.{member.name}"):
            if table.kind == "waste_heat":
                must_take[member.name] = member.mw(table.fixed_output or table.rated_output) * table.available
            elif curve := member.regime_curve():
                boilers.append(member.boiler(curve))
            elif table.available:
                cure = msg(
                    "Add them from the tuning report or from `boilerhouse targets --toml`, or set available = false"
                )
                raise Mistake(msg("load sharing needs a regime map of two points or more"), cure, "regime")
            else:
                must_take[member.name] = 0.0
    with reported_in(plant.path):
        return assemble(plant, name, boilers, must_take)


def in_unit(header: Header, mw_per_t_h: Mapping[str, float], unit: Unit) -> Header:
    """The header with its loads in a unit of heat, or of steam as each boiler makes it."""
    names = [*(boiler.name for boiler in header.boilers), *header.must_take]
    if not unit.fits("kg/s"):
        return header.restated(unit.text, dict.fromkeys(names, unit.convert(1, "MW")))
    giving = [name for name in names if header.must_take.get(name) != 0]
    if lacking := [name for name in giving if math.isnan(mw_per_t_h[name])]:
        cause = msg("a steam flow can't be turned into heat for {choices}", choices=", ".join(lacking))
        raise Mistake(cause, msg("Give the demand in MW or Gcal/h, or add `rated` steam conditions to a steam boiler"))
    idle = replace(header, must_take={name: load for name, load in header.must_take.items() if load})
    restated = idle.restated(unit.text, {name: mw_per_t_h[name] * unit.convert(1, "t/h") for name in giving})
    return replace(restated, must_take=dict.fromkeys(header.must_take, 0.0) | dict(restated.must_take))
