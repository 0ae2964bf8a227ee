"""Defaults are settings: what an absent key meant in each edition of them.

To change a default, give the table its new one and add the old one here, under the last edition that had it. Where the
old rule is no single value, the code asks for `setup.edition`, and its line here only names the difference.
"""

from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple

from config.fuels import build_fuel, priced_per
from config.mistakes import Mistake

EDITION = 2  # settings stored with no edition are of the first


class FormerDefault(NamedTuple):
    last_edition: int
    section: Literal["boilers", "fuels"]
    key: str  # dotted, for one inside another table
    value: Any  # as it would be written in the plant file; None if the code asks for the edition
    was: str  # the old and the new default in words, for `recompute` to show
    now: str
    applies: Callable[[Mapping[str, Any]], bool] = lambda table: True


def _fired(table: Mapping[str, Any]) -> bool:
    return table.get("kind") != "waste_heat"


def _on_a_grate(table: Mapping[str, Any]) -> bool:
    analysed = table.keys() & {"slag_combustibles", "fly_ash_combustibles"}
    return not analysed and ("grate_area" in table.get("nox", {}) or table.get("furnace", {}).get("bottom") == "grate")


def _at(table: Mapping[str, Any], key: str) -> Any:
    found: Any = table
    for part in key.split("."):
        found = found.get(part) if isinstance(found, Mapping) else None
    return found


def _with(table: Mapping[str, Any], key: str, value: Any) -> dict[str, Any]:
    first, _, rest = key.partition(".")
    return {**table, first: _with(table[first], rest, value) if rest else value}


def _in_btu(key: str) -> Callable[[Mapping[str, Any]], bool]:
    def applies(table: Mapping[str, Any]) -> bool:
        try:
            return isinstance(unit := _at(table, key), str) and priced_per(unit)[1].in_btu
        except Mistake:
            return False

    return applies


def _outgrows_its_like(table: Mapping[str, Any]) -> bool:
    try:
        return "like" in table and "composition" in table and build_fuel("", {"": table})[0].inferred
    except Mistake:
        return False


FORMER_DEFAULTS: list[FormerDefault] = [
    FormerDefault(
        1,
        "boilers",
        "casing",
        "brick",
        "brick",
        "insulated for gas and oil under 10 MW, else brick",
        lambda table: _fired(table) and "q5_rated" not in table,
    ),
    FormerDefault(1, "boilers", "q5", None, "q5_rated over the load", "a constant heat flow", _fired),
    FormerDefault(1, "boilers", "q4", None, "1.5 % for a solid fuel", "8 % on a grate", _on_a_grate),
    FormerDefault(
        1,
        "boilers",
        "fuel_temp",
        None,
        "counted for solids and liquids",
        "counted for gases too",
        lambda table: _at(table, "signals.fuel_temp") is not None,
    ),
    FormerDefault(
        1,
        "boilers",
        "signals.air_humidity",
        None,
        "10 g/kg",
        "10 g/kg, or saturation if less",
        lambda table: bool(table.get("condensing")),
    ),
    FormerDefault(
        1, "boilers", "signals.fuel_flow.heating_value", "lower", "lower", "higher", _in_btu("signals.fuel_flow.unit")
    ),
    FormerDefault(
        1,
        "boilers",
        "fuel_from",
        "balance",
        "balance",
        "meter for gas and oil",
        lambda table: "fuel_flow" in table.get("signals", {}),
    ),
    FormerDefault(
        1,
        "boilers",
        "control",
        None,
        "every flame-out is a stop, and no efficiency without an analyser",
        "cycles are recognised, and meters alone give an efficiency",
        _fired,
    ),
    FormerDefault(
        1,
        "boilers",
        "nox.range",
        None,
        "an estimate for any size and fuel",
        "none outside the method's range",
        lambda table: _fired(table) and "nox_calibration" not in table,
    ),
    FormerDefault(1, "fuels", "price.heating_value", "lower", "lower", "higher", _in_btu("price.per")),
    FormerDefault(1, "fuels", "keep_composition", True, "true", "false", _outgrows_its_like),
    FormerDefault(
        1,
        "boilers",
        "screening",
        None,
        "as in release 1",
        "counters across gaps, steady meters, shared changes, dead analysers, long steps by the clock",
        lambda table: bool(table.get("signals")),
    ),
]


def former_defaults(section: str, table: Mapping[str, Any], edition: int) -> dict[str, FormerDefault]:
    """By key, those that a table of that edition relied on and that have since changed."""
    newest_first = sorted(FORMER_DEFAULTS, key=lambda one: -one.last_edition)
    return {
        one.key: one
        for one in newest_first
        if one.section == section and edition <= one.last_edition and _at(table, one.key) is None and one.applies(table)
    }


def as_meant(section: str, table: Mapping[str, Any], edition: int) -> Mapping[str, Any]:
    """A table with the defaults of its edition written out."""
    former = former_defaults(section, table, edition) if edition < EDITION else {}
    for key, one in former.items():
        if one.value is not None:
            table = _with(table, key, one.value)
    return table
