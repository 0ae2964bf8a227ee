"""A fuel that is typed in as a composition."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from config.fuels import build_fuel
from config.mistakes import Mistake
from engine.combustion.analysis import ELEMENTS, ash_as_received, hhv_from_bomb, shale_ash
from engine.combustion.fuel import Fuel
from engine.messages import msg

if TYPE_CHECKING:
    from boilerhouse.desk.evaluation import Desk

TYPED = "typed"  # its name


def typed_fuel(
    desk: Desk, prefix: str, composition: dict[str, float], kind: str, basis: str, **given: float | None
) -> Fuel:
    """It passes through the plant file's own checks. `prefix` stands before the names of its fields."""
    for rivals in (("lhv", "hhv", "bomb"), ("ash", "dry_ash")):
        desk.only_one(**{prefix + name: given.get(name) for name in rivals})
    known = {name: value for name, value in given.items() if value is not None}
    table: dict[str, Any] = {"kind": "gas", "composition": composition}
    if composition.keys() & set(ELEMENTS):
        table |= {"kind": kind, "basis": basis, **_ballast(known)}
        for name in ("moisture", "ash") if kind == "solid" else ():
            if name not in table:
                raise desk.refusal(prefix + name, msg("It is missing"), msg("Give a value"))
    elif known:
        raise desk.refusal(
            prefix + next(iter(known)), msg("Only a single solid or liquid fuel has it"), msg("Leave it out")
        )
    try:
        plain = build_fuel(TYPED, {TYPED: table})[0]
        if "bomb" in known and plain.analysis:
            known["hhv"] = hhv_from_bomb(known["bomb"], plain.analysis.sulphur)
        table |= {name: f"{known[name]:.3f} kJ/kg" for name in ("lhv", "hhv") if name in known}
        return build_fuel(TYPED, {TYPED: table})[0]
    except Mistake as found:
        key = found.key.rpartition(".")[2]
        name = key if key in known else "bomb" if key == "hhv" else "composition"
        cause = msg("{place}: {what}", place=key, what=found.cause) if key in composition else found.cause
        raise desk.refusal(prefix + name, cause, found.cure) from None


def _ballast(known: dict[str, float]) -> dict[str, float]:
    ballast: dict[str, float] = {name: known[name] for name in ("moisture", "ash", "carbonate_co2") if name in known}
    moisture = known.get("moisture", 0.0)
    if "dry_ash" in known:
        ballast["ash"] = ash_as_received(known["dry_ash"], moisture)
    if "sulphate" in known and "ash" in ballast:
        ballast["ash"] = shale_ash(ballast["ash"], moisture, known["sulphate"])
    return ballast
