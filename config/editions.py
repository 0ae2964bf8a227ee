"""Defaults are settings: what an absent key meant in each edition of them.

To change a default, give the table its new one and add the old one here, under the last edition that had it. Where the
old rule is no single value, the code asks for `setup.edition`, and its line here only names the difference.
"""

from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple

EDITION = 2  # settings stored with no edition are of the first


class FormerDefault(NamedTuple):
    last_edition: int
    section: Literal["boilers", "fuels"]
    key: str
    value: Any  # as it would be written in the plant file; None if the code asks for the edition
    was: str  # the old and the new default in words, for `recompute` to show
    now: str
    applies: Callable[[Mapping[str, Any]], bool] = lambda table: True


def _fired(table: Mapping[str, Any]) -> bool:
    return table.get("kind") != "waste_heat"


def _on_a_grate(table: Mapping[str, Any]) -> bool:
    analysed = table.keys() & {"slag_combustibles", "fly_ash_combustibles"}
    return not analysed and ("grate_area" in table.get("nox", {}) or table.get("furnace", {}).get("bottom") == "grate")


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
        if one.section == section and edition <= one.last_edition and one.key not in table and one.applies(table)
    }


def as_meant(section: str, table: Mapping[str, Any], edition: int) -> Mapping[str, Any]:
    """A table with the defaults of its edition written out."""
    former = former_defaults(section, table, edition) if edition < EDITION else {}
    return {**{key: one.value for key, one in former.items() if one.value is not None}, **table} if former else table
