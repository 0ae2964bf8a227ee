"""A fuel's analysis, and two fuels fired together."""

from typing import Any, get_args

from boilerhouse.desk.evaluation import Desk
from boilerhouse.desk.sheet import Figure, Sheet, figure
from boilerhouse.desk.topics.fuels import BASES
from boilerhouse.output.table import Cell, Column, Table
from config.fuels import build_fuel
from config.mistakes import Mistake
from engine.combustion.analysis import ELEMENTS, Analysis, Basis, ash_as_received, hhv_from_bomb, reduced, shale_ash
from engine.combustion.fuel import Fuel, analysed_fuel, blend, blend_by_heat
from engine.constants import STANDARD_FUEL
from engine.messages import Amount, Message, msg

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
    fuel = fuel or _typed_fuel(desk, composition or {}, **laboratory)
    if volatiles is None and desk.plant and fuel.name in desk.plant.file.fuels:
        volatiles = desk.plant.fuel_tables[fuel.name].get("volatiles")
    found = fuel.analysis
    changing = "new_moisture" if new_moisture is not None else "new_ash" if new_ash is not None else None
    if found is None:
        if changing:
            raise desk.refusal(changing, msg("Only a single solid or liquid fuel has it"), msg("Leave it out"))
        return Sheet(_heat_and_volumes(fuel))

    gap, allowed = found.mendeleev_gap(fuel.lhv)
    figures = [*_heat_and_volumes(fuel), *_checks(fuel, found, gap, volatiles)]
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
        [part.name, Amount(amount, f"{part.unit}/{mixed.unit}", 3), 100 * of_heat]
        for (part, amount), (_, of_heat) in zip(mixed.parts, mixed.heat_shares, strict=True)
    ]
    columns = [
        Column("fuel", msg("Fuel")),
        Column("amount", msg("Amount")),
        Column("share", msg("Share of the heat"), "%"),
    ]
    notes = [msg("Gas fired with a solid or liquid fuel is counted per kg of that fuel.")]
    table = Table.of(columns, rows, msg("What one unit of the blend holds"), key="parts")
    return Sheet(_heat_and_volumes(mixed), [table], notes if fuel.unit != second_fuel.unit else [])


def _heat_and_volumes(fuel: Fuel) -> list[Figure]:
    heat, volume = f"kJ/{fuel.unit}", f"Nm3/{fuel.unit}"
    return [
        figure("lhv", msg("Lower heating value"), fuel.lhv, heat, 0),
        figure("hhv", msg("Higher heating value"), fuel.hhv, heat, 0),
        figure("standard_fuel", msg("In standard fuel"), fuel.lhv / STANDARD_FUEL, f"kgce/{fuel.unit}", 3),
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


def _typed_fuel(desk: Desk, composition: dict[str, float], kind: str, basis: str, **given: float | None) -> Fuel:
    """It passes through the plant file's own checks."""
    desk.only_one(**{name: given[name] for name in ("lhv", "hhv", "bomb")})
    desk.only_one(ash=given["ash"], dry_ash=given["dry_ash"])
    known = {name: value for name, value in given.items() if value is not None}
    table: dict[str, Any] = {"kind": "gas", "composition": composition}
    if composition.keys() & set(ELEMENTS):
        table |= {"kind": kind, "basis": basis, **_ballast(known)}
        for name in ("moisture", "ash") if kind == "solid" else ():
            if name not in table:
                raise desk.refusal(name, msg("It is missing"), msg("Give a value"))
    elif known:
        raise desk.refusal(next(iter(known)), msg("Only a single solid or liquid fuel has it"), msg("Leave it out"))
    try:
        plain = build_fuel("typed", {"typed": table})[0]
        if "bomb" in known and plain.analysis:
            known["hhv"] = hhv_from_bomb(known["bomb"], plain.analysis.sulphur)
        table |= {name: f"{known[name]:.3f} kJ/kg" for name in ("lhv", "hhv") if name in known}
        return build_fuel("typed", {"typed": table})[0]
    except Mistake as found:
        key = found.key.rpartition(".")[2]
        name = key if key in known else "bomb" if key == "hhv" else "composition"
        cause = f"{key}: {found.cause}" if key in composition else found.cause
        raise desk.refusal(name, cause, found.cure) from None


def _ballast(known: dict[str, float]) -> dict[str, float]:
    ballast: dict[str, float] = {name: known[name] for name in ("moisture", "ash", "carbonate_co2") if name in known}
    moisture = known.get("moisture", 0.0)
    if "dry_ash" in known:
        ballast["ash"] = ash_as_received(known["dry_ash"], moisture)
    if "sulphate" in known and "ash" in ballast:
        ballast["ash"] = shale_ash(ballast["ash"], moisture, known["sulphate"])
    return ballast
