"""Whether a period's data has changed since its report was issued, why, and by how much."""

import hashlib
import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, product
from typing import Any

import numpy as np

from boilerhouse.reports.issued import Issued
from boilerhouse.reports.log_sheet import LOGGED, logged_signals
from boilerhouse.reports.model import Difference, Report
from boilerhouse.reports.periods import SHORT_KINDS
from boilerhouse.shifts.log import shift_notes
from config.calendar import Period, PeriodKind
from config.former_names import FUEL_SUMS, renamed
from config.plant import Plant
from engine.messages import Message, Moment, msg
from engine.series import EVER, Millis
from engine.sums import LOSSES, STORED_FAMILIES, STORED_SUMS, STORED_TOTALS, Names
from ingest.store import Store, audit

Totals = Mapping[str, float]

_SAME = 1e-6  # a share; calculating the same readings again moves a total by less
_MAIN_FIGURES = (
    *("run_hours", "off_hours", "missing_hours", "coverage", "heat_output_mwh", "steam_t", "fuel_input_mwh"),
    *("standard_fuel_t", "standard_fuel_kg_per_gcal", "standard_fuel_kg_per_gj", "cost", "efficiency"),
    *("efficiency_hhv", *LOSSES, "co2_t", "fuel_burnt_mwh"),
)
_MOST_ACTS = 5
# Release 1 kept only a digest, of these sums and the log sheet's signals. The list never changes.
_OF_RELEASE_1 = Names(
    (
        *("hours_ok", "hours_estimated", "hours_no_data", "hours_off", "hours_starting", "hours_heat_known", "starts"),
        *("hours_off_doubted", "heat_output_mwh", "steam_t", "aux_mwh", "hours_aux", "heat_covered_mwh"),
        *("heat_input_mwh", "hhv_input_mwh", "own_needs_mwh", "uncertainty_mwh", "direct_heat_mwh", "direct_input_mwh"),
        *("q2_mwh", "q3_mwh", "q4_mwh", "q5_mwh", "q6_mwh", "fuel_covered_mwh", "heat_metered_mwh", "fuel_metered_mwh"),
        *("cost", "fuel_priced_mwh", "co2_t", "so2_t", "nox_t", "fuel_nox_known_mwh", "fuel_nox_measured_mwh"),
        *("fuel_amount.", "fuel_mwh.", "hours_bad."),
    )
)


def totals_of(store: Store, period: Period) -> dict[str, Any]:
    """By boiler, all that is not zero. `of` lists what was looked at, so a sum of a later release revises nothing."""
    boilers = {}
    for boiler in store.sums.names():
        sums = store.sums.read(boiler, *period)
        totals = {name: float(np.nansum(sums[name])) for name in sorted(sums) if name in STORED_SUMS or name in LOGGED}
        if any(totals.values()):
            boilers[boiler] = {name: total for name, total in totals.items() if total}
    return {"of": " ".join((*STORED_TOTALS, *STORED_FAMILIES, *LOGGED)), "boilers": boilers}


def notes_digest(store: Store, kind: PeriodKind, period: Period) -> str:
    return _digest([(note.time, note.text) for note in shift_notes(store, *period)] if kind in SHORT_KINDS else [])


def changed_boilers(plant: Plant, earlier: Issued, totals: Mapping[str, Any]) -> list[str]:
    now = totals["boilers"]
    if earlier.totals is None:  # release 1 left out a boiler that the plant file no longer had
        names = [name for name in dict.fromkeys([*plant.boilers, *earlier.digests]) if name]
        digests = {name: _digests_of_release_1(plant, name, earlier.period, now.get(name, {})) for name in names}
        return [name for name in names if earlier.digests.get(name, "") not in digests[name]]
    before, known = earlier.totals["boilers"], Names(earlier.totals["of"].split())
    return [name for name in {**before, **now} if _differ(before.get(name, {}), now.get(name, {}), known)]


def _differ(before: Totals, now: Totals, known: Names) -> bool:
    names = (name for name in {*before, *now} if name in known)
    return not all(math.isclose(before.get(name, 0), now.get(name, 0), rel_tol=_SAME, abs_tol=1e-9) for name in names)


def _digests_of_release_1(plant: Plant, boiler: str, period: Period, totals: Totals) -> Iterator[str]:
    """Each that these totals may have had: it depended on the signals in the plant file and on the fuels' names."""
    logged = [[name for name in totals if name in LOGGED]]
    if boiler in (*plant.boilers, *plant.removed):
        logged += [logged_signals(plant.boiler(boiler, time)) for time in (period.start, period.end - 1, None)]
    spellings = [totals]
    for (section, old), new in plant.former_names.items():
        if section == "fuels" and FUEL_SUMS[0] + new in totals:
            spellings += [renamed(one, section, new, old) for one in spellings]
    for signals, one in product(logged, spellings):
        yield _digest([f"{name} {one[name]:.7g}" for name in sorted(one) if name in _OF_RELEASE_1 or name in signals])


def _digest(facts: Sequence[object]) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:16] if facts else ""


def main_figures(report: Report) -> dict[str, Any]:
    """Unknown is None. A figure that a later release adds is not compared with an issue that lacks it."""

    def kept(boiler: str | None) -> dict[str, float | None]:
        figures = report.whole.of(boiler)
        values = {key: figures.get(key, math.nan) for key in _MAIN_FIGURES}
        values |= {key: value for key, value in figures.items() if key.startswith(FUEL_SUMS[0])}
        return {key: float(value) if math.isfinite(value) else None for key, value in values.items()}

    return {"plant": kept(None), "boilers": {name: kept(name) for name in report.whole.boilers}}


def differences(before: Mapping[str, Any] | None, now: Mapping[str, Any]) -> list[Difference] | None:
    if before is None:
        return None
    subjects: list[tuple[str | None, Any, Any]] = [(None, before["plant"], now["plant"])]
    for name in {**now["boilers"], **before["boilers"]}:
        subjects.append((name, before["boilers"].get(name, {}), now["boilers"].get(name, {})))
    found = []
    for boiler, was, has in subjects:
        for key in dict.fromkeys(chain(was, has)):
            if key.startswith(FUEL_SUMS[0]) or (key in before["plant"] and key in now["plant"]):
                first, last = (math.nan if one.get(key) is None else one[key] for one in (was, has))
                if not np.isclose(first, last, rtol=_SAME, equal_nan=True):
                    found.append(Difference(boiler, key, first, last))
    return found


def reasons(store: Store, earlier: Issued, changed: Sequence[str], notes: str, now: Millis) -> list[Message]:
    found = [msg("The stored results changed for: {boilers}.", boilers=", ".join(changed))] if changed else []
    if notes != earlier.digests.get("", ""):
        found.append(msg("The shift log changed."))
    acts = audit.entries(store, earlier.editions[-1].made, now + 1) if changed else []
    acts = [
        act
        for act in acts
        if act.boiler in ("", *changed) and min(_times_in(act.what), default=EVER) < earlier.period.end
    ]
    if acts:
        found.append(msg("The last changes logged since the issue before; `boilerhouse trace` lists all:"))
    for act in acts[-_MOST_ACTS:]:
        found.append(msg("{time}, {who}: {what}", time=Moment(act.time), who=act.who, what=act.what))
    return found


def _times_in(message: Message) -> Iterator[Millis]:
    """An act that names only later times did not touch a period."""
    for value in message.values.values():
        if isinstance(value, Message):
            yield from _times_in(value)
        elif isinstance(value, Moment):
            yield value.millis
