"""A fuel's analysis, and two fuels fired together."""

from typing import Any, get_args

from boilerhouse.desk.evaluation import Desk
from boilerhouse.desk.fields import BASES
from boilerhouse.desk.own_fuel import typed_fuel
from boilerhouse.desk.sheet import Figure, Sheet, figure, one
from boilerhouse.output.fuel_names import fuel_name
from boilerhouse.output.table import Cell, Column, Table
from engine.combustion.analysis import ELEMENTS, Analysis, Basis, reduced
from engine.combustion.fuel import Fuel, analysed_fuel, blend, blend_by_heat
from engine.combustion.products import alpha_from_analysis, alpha_from_o2, alpha_from_ro2
from engine.constants import STANDARD_FUEL
from engine.messages import Amount, Message, msg

_ANALYSERS_AGREE = 0.05  # a share of α
_RANKS = {
    "brown B1": msg("Brown coal, B1"),
    "brown B2": msg("Brown coal, B2"),
    "brown B3": msg("Brown coal, B3"),
    "hard coal": msg("Hard coal"),
    "anthracite": msg("Anthracite"),
}


def analysis(
    desk: Desk,
    fuel: Fuel | None,
    composition: dict[str, float] | None,
    volatiles: float | None,
    new_moisture: float | None,
    new_ash: float | None,
    **laboratory: Any,
) -> Sheet:
    fuel = fuel or typed_fuel(desk, "", composition or {}, **laboratory)
    if volatiles is None and desk.plant and fuel.name in desk.plant.file.fuels:
        volatiles = desk.plant.fuel_tables[fuel.name].get("volatiles")
    found = fuel.analysis
    changing = "new_moisture" if new_moisture is not None else "new_ash" if new_ash is not None else None
    if found is None:
        if changing:
            raise desk.refusal(changing, msg("Only a single solid or liquid fuel has it"), msg("Leave it out"))
        return Sheet(_heat_and_volumes(desk, fuel))

    gap, allowed = found.mendeleev_gap(fuel.lhv)
    figures = [*_heat_and_volumes(desk, fuel), *_checks(fuel, found, gap, volatiles)]
    rows = {basis: _on_basis(BASES[basis], found, fuel.lhv, basis) for basis in get_args(Basis)}
    if changing:
        after = _changed(desk, changing, fuel, found, new_moisture, new_ash)
        assert after.analysis is not None
        rows["changed"] = _on_basis(msg("After the change"), after.analysis, after.lhv, "as_received")
        figures[2:2] = [
            figure("new_lhv", msg("Lower heating value after the change"), after.lhv, "kJ/kg", 0),
            figure("new_hhv", msg("Higher heating value after the change"), after.hhv, "kJ/kg", 0),
        ]
    columns = [Column("basis", msg("Basis")), *(Column(name, name, "%", 2) for name in (*ELEMENTS, "A", "W"))]
    columns.append(Column("lhv", msg("Lower heating value"), "kJ/kg", 0))
    doubt = msg(
        "The heating value and the analysis disagree by more than the usual {allowed}. "
        "Check that both are of one sample.",
        allowed=Amount(allowed, "kJ/kg", 0),
    )
    table = Table.of(columns, rows, msg("The analysis on each basis"), key="bases")
    return Sheet(figures, [table], warnings=[doubt] if abs(gap) > allowed else [])


def blend_of_two(
    desk: Desk, fuel: Fuel, second_fuel: Fuel, share: float | None, second_flow: float | None, fuel_flow: float | None
) -> Sheet:
    if share is None:
        mixed = blend([(fuel, fuel_flow or 0), (second_fuel, second_flow or 0)])
    else:
        mixed = blend_by_heat([(fuel, 100 - share), (second_fuel, share)])
    rows: list[list[Cell]] = [
        [fuel_name(part.name), Amount(amount, f"{part.unit}/{mixed.unit}", 3), 100 * of_heat]
        for (part, amount), (_, of_heat) in zip(mixed.parts, mixed.heat_shares, strict=True)
    ]
    columns = [
        Column("fuel", msg("Fuel")),
        Column("amount", msg("Amount")),
        Column("share", msg("Share of the heat"), "%"),
    ]
    notes = [msg("Gas fired with a solid or liquid fuel is counted per kg of that fuel.")]
    table = Table.of(columns, rows, msg("What one unit of the blend holds"), key="parts")
    return Sheet(_heat_and_volumes(desk, mixed), [table], notes if fuel.unit != second_fuel.unit else [])


def heating_value(
    desk: Desk, lhv: float | None, hhv: float | None, moisture: float, new_moisture: float, **ashes: float | None
) -> Sheet:
    """What burns stays the same, so its make-up drops out: any analysis with this ballast gives the same answer."""
    ash = ashes["ash"] or 0.0
    nothing = msg("Moisture and ash would leave nothing to burn"), msg("Check the number and its unit")
    if moisture + ash >= 99:
        raise desk.refusal("ash", *nothing)
    before = Analysis(100 - moisture - ash, 0, 0, 0, 0, moisture, ash)
    after = before.changed(new_moisture, ashes["new_ash"])
    if lhv:
        found = figure("new_lhv", msg("Lower heating value after the change"), before.lhv_after(after, lhv), "kJ/kg", 0)
    else:
        heat = (hhv or 0) * after.share("daf") / before.share("daf")
        found = figure("new_hhv", msg("Higher heating value after the change"), heat, "kJ/kg", 0)
    if isinstance(found.value, Amount) and found.value.value <= 0:
        raise desk.refusal("new_moisture", *nothing)
    return Sheet([found])


def excess_air(desk: Desk, co2: float, o2: float, co: float, h2: float, ch4: float, fuel: Fuel | None) -> Sheet:
    alpha = one(alpha_from_analysis(co2, o2, co, h2, ch4))
    if not alpha > 0:
        raise desk.refusal("o2", msg("No flame in air gives this gas"), msg("Check the shares"))
    figures = [
        figure("excess_air", msg("Excess air α"), alpha, "", 3),
        figure("excess_percent", msg("Air beyond the need"), 100 * (alpha - 1), "%"),
        figure("n2", msg("N2, by difference"), 100 - co2 - o2 - co - h2 - ch4, "%"),
    ]
    note = msg("The nitrogen formula takes all the N2 to come from the air. It errs low for a fuel rich in nitrogen.")
    if fuel is None:
        return Sheet(figures, notes=[note])
    by_o2, by_ro2 = one(alpha_from_o2(fuel, o2, False, co, h2, ch4)), one(alpha_from_ro2(fuel, co2, False, co))
    figures += [
        figure("excess_air_by_o2", msg("α from the fuel and the O2"), by_o2, "", 3),
        figure("excess_air_by_co2", msg("α from the fuel and the CO2"), by_ro2, "", 3),
    ]
    doubt = msg("The O2 and the CO2 do not fit this fuel. Check the analyser and the fuel.")
    return Sheet(figures, notes=[note], warnings=[] if abs(by_ro2 / by_o2 - 1) < _ANALYSERS_AGREE else [doubt])


def _heat_and_volumes(desk: Desk, fuel: Fuel) -> list[Figure]:
    heat, volume = f"kJ/{fuel.unit}", f"Nm3/{fuel.unit}"
    standard = figure("standard_fuel", msg("In standard fuel"), fuel.lhv / STANDARD_FUEL, f"kgce/{fuel.unit}", 3)
    return [
        figure("lhv", msg("Lower heating value"), fuel.lhv, heat, 0),
        figure("hhv", msg("Higher heating value"), fuel.hhv, heat, 0),
        *([] if desk.higher_value else [standard]),
        *([figure("density", msg("Gas density"), fuel.mass, "kg/Nm3", 3)] if fuel.unit == "Nm3" else []),
        figure("v_air", msg("Air needed"), fuel.v_air, volume, 3),
        figure("v_gas", msg("Flue gas with no excess air"), fuel.v_gas, volume, 3),
        figure("ro2_max", msg("Greatest RO2, dry"), fuel.ro2_max, "%", 2),
    ]


def _checks(fuel: Fuel, found: Analysis, gap: float, volatiles: float | None) -> list[Figure]:
    figures = [
        figure("mendeleev_lhv", msg("LHV by Mendeleev's formula"), found.mendeleev_lhv, "kJ/kg", 0),
        figure("mendeleev_gap", msg("Gap to it, dry and ash-free"), gap, "kJ/kg", 0),
        figure("reduced_moisture", msg("Reduced moisture, %·kg/MJ"), reduced(found.moisture, fuel.lhv), "", 3),
        figure("reduced_ash", msg("Reduced ash, %·kg/MJ"), reduced(found.ash, fuel.lhv), "", 3),
        figure("reduced_sulphur", msg("Reduced sulphur, %·kg/MJ"), reduced(found.sulphur, fuel.lhv), "", 3),
    ]
    if fuel.kind != "solid" or found.carbonate_co2:
        return figures
    rank = found.rank(fuel.lhv, volatiles)
    unsure = msg("Hard coal or anthracite") if rank == "hard coal" and volatiles is None else None
    return [*figures, Figure("rank", msg("Rank"), unsure or _RANKS[rank])]


def _on_basis(label: Message, found: Analysis, lhv: float, basis: Basis) -> list[Cell]:
    ash = None if basis == "daf" else found.ash / found.share(basis)
    moisture = found.moisture if basis == "as_received" else None
    return [label, *found.elements(basis).values(), ash, moisture, found.lhv_on(basis, lhv)]


def _changed(desk: Desk, name: str, fuel: Fuel, found: Analysis, moisture: float | None, ash: float | None) -> Fuel:
    after = found.changed(found.moisture if moisture is None else moisture, ash)
    lhv = found.lhv_after(after, fuel.lhv)
    if lhv <= 0:
        raise desk.refusal(
            name, msg("Moisture and ash would leave nothing to burn"), msg("Check the number and its unit")
        )
    return analysed_fuel("liquid" if fuel.kind == "liquid" else "solid", after, lhv)
