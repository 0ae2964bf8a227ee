"""`[fuels.NAME]`: a fuel's table, the bundled fuels, and the engine's Fuel built from them."""

import math
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cache
from importlib import resources
from typing import Annotated, Any, Literal

from pydantic import Field

from config.components import by_formula
from config.fields import Percent, Positive, Table, Temperature, Text, quantity
from config.mistakes import Mistake, check_known, suggestion, under
from config.units import Unit, parse_quantity
from engine.combustion.analysis import ELEMENTS, Analysis, Basis
from engine.combustion.fuel import Fuel, analysed_fuel, blend, blend_by_heat, gas_fuel
from engine.combustion.inferred import SolidClass, analysis_of, diluted_gas_of, natural_gas_of
from engine.combustion.molecules import GASES
from engine.combustion.products import actual_volume
from engine.messages import Amount, Message, msg

RawTable = Mapping[str, Any]
HeatingValue = Literal["lower", "higher"]
_NATURAL_GASES = (None, "natural_gas", "methane")
_GAS_FROM_LIKE = 0.01  # a share; further off, the borrowed composition would cost over 0.1 points
_LEAST_LHV = 100.0  # kJ per kg or Nm3
_SUM_SLACK = 1.0  # %, for rounding in a laboratory's sheet
_GAS_FROM_ANALYSIS = 0.04  # a share; the two usual slips are 7 and 11 %
_FURTHEST_FROM_ANALYSIS = 0.3  # a heating value further off than this share is a slip of unit or digit


class Price(Table):
    value: Annotated[float, Field(ge=0)]
    per: Text
    heating_value: HeatingValue | None = None


class FuelTable(Table):
    kind: Literal["gas", "liquid", "solid", "blend"]
    composition: dict[str, Annotated[float, Field(ge=0, le=100)]] = Field(default_factory=dict)
    basis: Basis = "as_received"
    moisture: Percent | None = None
    ash: Percent | None = None
    carbonate_co2: Percent = 0.0
    volatiles: Percent | None = None
    vapour: Annotated[float, quantity("g/Nm3", "10 g/Nm3", 0, 1000)] = 0.0
    lhv: Text | float | None = None  # a bare number is refused later, where its unit can be suggested
    hhv: Text | float | None = None
    density: Annotated[float, quantity("kg/m3", "950 kg/m3", 300, 2000)] | None = None
    reference_temp: Temperature | None = None
    price: Price | None = None
    parts: dict[str, Positive] = Field(default_factory=dict)
    by: Literal["heat", "amount"] = "heat"
    like: Text | None = None
    keep_composition: bool = False  # that of `like`, however far off the heating value is
    solid_class: SolidClass = Field("coal", alias="class")
    sulphur: Annotated[float, Field(ge=0, le=15)] | None = None  # % as received, where there is no composition


@cache
def bundled_fuels() -> dict[str, RawTable]:
    return tomllib.loads(resources.files("config").joinpath("fuels.toml").read_text(encoding="utf-8"))


def with_bundled(raw: RawTable) -> RawTable:
    """A table that is `like` a bundled fuel takes the keys it does not set from that one."""
    like = raw.get("like") if isinstance(raw, dict) else None
    if not isinstance(like, str):
        return raw
    check_known(like, bundled_fuels(), msg('no bundled fuel is called "{like}"', like=like), "like")
    return revised(bundled_fuels()[like], raw)


def revised(raw: RawTable, values: RawTable) -> RawTable:
    """A fuel's table after a new analysis or price. New moisture or ash alone rescales the rest."""
    superseded = ("lhv", "hhv") if values.keys() & {"lhv", "hhv", "composition"} else ()
    new = {key: value for key, value in raw.items() if key not in superseded} | dict(values)
    table = FuelTable.model_validate(new)
    if "composition" in values or not values.keys() & {"moisture", "ash"} or table.kind in ("gas", "blend"):
        return new
    before = FuelTable.model_validate(raw)
    old = _single_fuel(before)
    analysis = _from_composition(before, None).analysis if before.composition else old.analysis
    if analysis is None or table.moisture is None:
        return new
    changed = analysis.changed(table.moisture, values.get("ash"))
    if "carbonate_co2" in values:
        changed = Analysis.from_basis(
            changed.elements("daf"), "daf", changed.moisture, changed.ash, table.carbonate_co2
        )
    if before.composition:
        new |= {"basis": "as_received", "composition": changed.elements()}
    elif before.sulphur:
        new["sulphur"] = changed.sulphur
    new |= {"ash": changed.ash, "carbonate_co2": changed.carbonate_co2}
    if superseded or changed.share("daf") <= 0:
        return new
    if old.inferred and before.hhv:  # the lower value would carry the assumed hydrogen with it
        return new | {"hhv": f"{old.hhv * changed.share('daf') / analysis.share('daf'):.3f} kJ/kg"}
    new.pop("hhv", None)
    return new | {"lhv": f"{analysis.lhv_after(changed, old.lhv):.3f} kJ/kg"}


def build_fuel(name: str, tables: Mapping[str, RawTable]) -> tuple[Fuel, FuelTable]:
    with under(f"fuels.{name}"):
        table = FuelTable.model_validate(tables[name])
        if table.kind == "blend":
            _check_parts(table, tables)
        else:
            fuel = _single_fuel(table)
    if table.kind == "blend":
        parts = [(build_fuel(part, tables)[0], share) for part, share in table.parts.items()]
        fuel = blend_by_heat(parts) if table.by == "heat" else blend(parts)
    with under(f"fuels.{name}.price"):
        price = _price(table.price, table, fuel) if table.price else fuel.price
    return replace(fuel, name=name, price=price), table


def heating_value_taken(unit: Unit, stated: HeatingValue | None) -> HeatingValue | None:
    """Which value a price or a meter in this unit counts. None for a unit that is not one of heat."""
    if not (unit.fits("kJ") or unit.fits("kW")):
        return None
    return stated or ("higher" if unit.in_btu else "lower")


def per_fuel_unit(
    unit: Unit, fuel: Fuel, table: FuelTable, per: str = "", heating_value: HeatingValue | None = None
) -> float:
    """How many of the fuel's own kg or Nm3 are in one `unit`. `per` is "/s" for a flow."""
    if unit.fits(fuel.unit + per):
        return unit.convert(1, fuel.unit + per)
    if fuel.unit == "Nm3" and unit.fits("kg" + per):
        return unit.convert(1, "kg" + per) / fuel.mass
    if unit.fits("kJ" + per):
        return unit.convert(1, "kJ" + per) / (
            fuel.hhv if heating_value_taken(unit, heating_value) == "higher" else fuel.lhv
        )
    if not unit.fits("m3" + per):
        raise Mistake(
            msg('"{text}" does not measure this fuel', text=unit.text),
            msg("Use a unit that converts to {unit}{per}", unit=fuel.unit, per=per),
        )
    return unit.convert(1, "m3" + per) * _in_a_cubic_metre(fuel, table)


def _in_a_cubic_metre(fuel: Fuel, table: FuelTable) -> float:
    if fuel.unit == "kg":
        if table.density is None:
            raise Mistake(msg("a volume of this fuel needs its density"), msg('Add density = "950 kg/m3" to the fuel'))
        return table.density
    return normal_per_cubic_metre(table.reference_temp)


def normal_per_cubic_metre(reference_temp: float | None) -> float:
    if reference_temp is None:
        raise Mistake(
            msg("a plain m3 of gas depends on the temperature it is counted at"),
            msg('Add reference_temp = "20 degC" (usual in Russia) or "15 degC" (in the EU), or use Nm3 for 0 °C'),
        )
    return 1 / float(actual_volume(1.0, reference_temp))


def check_composition(composition: Mapping[str, float], known: Collection[str], total: float) -> None:
    for name in composition:
        if name not in known:  # a near spelling would be another substance
            same = [one for one in known if one.lower() == name.lower()]
            cure = suggestion(name, same) if same else msg("Choose from: {choices}", choices=", ".join(known))
            raise Mistake(msg("this component is not known"), cure, name)
    if abs(total - 100) > _SUM_SLACK:
        raise Mistake(
            msg("the parts add up to {total}, not 100", total=Amount(total, "%")),
            msg("Check each share, and for a solid its basis"),
        )


def _check_parts(table: FuelTable, tables: Mapping[str, RawTable]) -> None:
    if len(table.parts) < 2:
        raise Mistake(msg("a blend needs two fuels or more"), msg("Write parts = {{ coal = 60, gas = 40 }}"), "parts")
    singles = [name for name, raw in tables.items() if not isinstance(raw, dict) or raw.get("kind") != "blend"]
    for part in table.parts:
        check_known(part, singles, msg("no single fuel has this name"), f"parts.{part}")


def _single_fuel(table: FuelTable) -> Fuel:
    if table.lhv and table.hhv:
        raise Mistake(msg("both heating values are given"), msg("Keep lhv or hhv; the other follows from it"), "hhv")
    if not table.composition and (table.lhv or table.hhv):
        return _from_heating_value(table)
    fuel = _from_composition(table, None)
    if fuel.lhv < _LEAST_LHV or fuel.v_air <= 0:
        raise Mistake(msg("nothing in it burns"), msg("Check the shares"), "composition")
    if not (table.lhv or table.hhv):
        return fuel
    with under("lhv" if table.lhv else "hhv"):
        lhv = _heating_value(table, fuel) - (fuel.hhv - fuel.lhv if table.hhv else 0)
        if _outgrows_its_like(table, fuel, lhv) and (inferred := _inferred(table, fuel)):
            return inferred
        if abs(lhv / fuel.lhv - 1) > _FURTHEST_FROM_ANALYSIS:
            raise Mistake(
                msg(
                    "this is a lower value of {given}, but the composition gives {expected}",
                    given=Amount(lhv, f"kJ/{fuel.unit}", 0),
                    expected=Amount(fuel.lhv, f"kJ/{fuel.unit}", 0),
                ),
                msg("Check the number, its unit and that it is as received"),
            )
    return _from_composition(table, lhv)


def _outgrows_its_like(table: FuelTable, fuel: Fuel, lhv: float) -> bool:
    """Whether the composition is only borrowed from a bundled fuel, and does not fit the heating value."""
    if table.keep_composition or table.like not in bundled_fuels():
        return False
    lender, _ = build_fuel(str(table.like), bundled_fuels())
    if fuel.analysis is None or lender.analysis is None:
        off = abs(lhv / fuel.lhv - 1)
        plausible = table.like in _NATURAL_GASES or off <= _FURTHEST_FROM_ANALYSIS
        return fuel.gases == lender.gases and off > _GAS_FROM_LIKE and plausible
    own, lent = fuel.analysis.elements("daf"), lender.analysis.elements("daf")
    gap, allowed = fuel.analysis.mendeleev_gap(lhv)
    return all(math.isclose(own[name], lent[name], abs_tol=1e-6) for name in ELEMENTS) and abs(gap) > allowed


def _inferred(table: FuelTable, like: Fuel) -> Fuel | None:
    """A fuel with the table's heating value, and the ballast of `like`."""
    value, higher = _heating_value(table, like), bool(table.hhv)
    if like.analysis is None:
        natural = table.like in _NATURAL_GASES
        gases = natural_gas_of(value, higher) if natural else diluted_gas_of(like.gases, value, higher)
        return replace(gas_fuel(gases, None, table.vapour), inferred=True) if gases else None
    ballast = like.analysis if table.sulphur is None else replace(like.analysis, sulphur=table.sulphur)
    analysis = analysis_of("oil" if table.kind == "liquid" else table.solid_class, value, higher, ballast)
    if analysis is None or (lhv := value - higher * analysis.latent_heat) < _LEAST_LHV:
        return None
    return replace(analysed_fuel(_kind_by_mass(table), analysis, lhv, table.volatiles), inferred=True)


def _from_heating_value(table: FuelTable) -> Fuel:
    stand_in = {"CH4": 100.0} if table.kind == "gas" else {"C": 100.0}
    like = _from_composition(table.model_copy(update={"composition": stand_in, "basis": "daf"}), None)
    with under("lhv" if table.lhv else "hhv"):
        if fuel := _inferred(table, like):
            return replace(fuel, lacks_sulphur_figure=table.kind != "gas" and table.sulphur is None)
        if table.kind == "gas":
            cure = msg('Check the number and its unit. Another gas needs its composition, or like = "biogas"')
            raise Mistake(msg("no natural gas has this heating value"), cure)
        cause = msg("no fuel of this kind, moisture and ash has this heating value")
        raise Mistake(cause, msg("Check the number, its unit and that it is as received"))


def _kind_by_mass(table: FuelTable) -> Literal["liquid", "solid"]:
    return "liquid" if table.kind == "liquid" else "solid"


def _from_composition(table: FuelTable, lhv: float | None) -> Fuel:
    if not table.composition:
        raise Mistake(
            msg("this key is required"), msg("Add the fuel's analysis in %, or its lhv or hhv"), "composition"
        )
    if table.kind == "gas":
        if table.moisture or table.ash:
            raise Mistake(msg("a gas has no moisture or ash in %"), msg('Give its water as vapour = "10 g/Nm3"'))
        gases = by_formula(table.composition)
        with under("composition"):
            check_composition(gases, GASES, sum(gases.values()))
        return gas_fuel(gases, lhv, table.vapour)
    if table.kind == "solid" and (table.moisture is None or table.ash is None):
        raise Mistake(msg("a solid fuel needs moisture and ash"), msg("Add both, in % as received"))
    analysis = Analysis.from_basis(
        table.composition, table.basis, table.moisture or 0.0, table.ash or 0.0, table.carbonate_co2
    )
    if analysis.share("daf") <= 0:
        raise Mistake(msg("moisture and ash leave nothing to burn"), msg("Give both in % as received"))
    with under("composition"):
        check_composition(table.composition, ELEMENTS, analysis.total)
    return analysed_fuel(_kind_by_mass(table), analysis, lhv, table.volatiles)


def _heating_value(table: FuelTable, fuel: Fuel) -> float:
    value, unit = parse_quantity(table.lhv or table.hhv, "35.8 MJ/Nm3" if fuel.unit == "Nm3" else "21 MJ/kg")
    if unit.fits("kJ/m3"):
        return unit.convert(value, "kJ/m3") / _in_a_cubic_metre(fuel, table)
    if fuel.unit == "Nm3" and unit.fits("kJ/kg"):
        return unit.convert(value, "kJ/kg") * fuel.mass
    return unit.convert(value, f"kJ/{fuel.unit}")


def priced_per(per: str) -> tuple[float, Unit]:
    return parse_quantity(per if per[:1].isdigit() else f"1 {per}", "1000 Nm3")


def _price(price: Price, table: FuelTable, fuel: Fuel) -> float:
    with under("per"):
        amount, unit = priced_per(price.per)
        if amount <= 0:
            raise Mistake(msg("a price can't be for nothing"), msg('Write per = "1000 Nm3" or "t"'))
        return price.value / (amount * per_fuel_unit(unit, fuel, table, "", price.heating_value))


def heating_value_warning(fuel: Fuel) -> Message | None:
    if fuel.gases and abs(off := fuel.lhv / gas_fuel(fuel.gases).lhv - 1) > _GAS_FROM_ANALYSIS:
        return msg(
            "fuels.{fuel}: the lower heating value is {share} % {side} what the composition gives. "
            "Check that it is not the higher value, and the temperature of its m3.",
            fuel=fuel.name,
            share=Amount(100 * abs(off), digits=0),
            side=msg("above") if off > 0 else msg("below"),
        )
    if fuel.analysis is None:
        return None
    gap, allowed = fuel.analysis.mendeleev_gap(fuel.lhv)
    if abs(gap) <= allowed:
        return None
    return msg(
        "fuels.{fuel}: the heating value is {gap} kJ/kg (dry, ash-free) {side} what the composition gives; "
        "up to {allowed} is usual. Check that both come from one sample.",
        fuel=fuel.name,
        gap=Amount(abs(gap), digits=0),
        side=msg("above") if gap > 0 else msg("below"),
        allowed=f"{allowed:.0f}",
    )
