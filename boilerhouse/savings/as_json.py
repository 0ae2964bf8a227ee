"""Savings as JSON for scripts: fixed keys and units, English sentences, and null for unknown."""

import math
from collections.abc import Sequence
from typing import Any

from boilerhouse.savings.account import Saving, total
from boilerhouse.savings.spans import time_of
from config.plant import Plant
from engine.series import EVER, NEVER, Millis


def known(value: float) -> float | None:
    return value + 0.0 if math.isfinite(value) else None


def iso_time(plant: Plant, time: Millis) -> str:
    return plant.calendar.local(time).isoformat(timespec="seconds")


def savings_json(plant: Plant, found: Sequence[Saving]) -> dict[str, Any]:
    actions = [action_json(plant, one) for one in found]
    return {"currency": plant.currency, "actions": actions, "saved": totals_json(found)}


def totals_json(found: Sequence[Saving], start: Millis = EVER, end: Millis = NEVER) -> dict[str, Any]:
    return {
        verdict: {key: known(value) for key, value in total(found, verdict, start, end)._asdict().items()}
        for verdict in ("proved", "calculated")
    }


def action_json(plant: Plant, saving: Saving) -> dict[str, Any]:
    action, meters = saving.action, saving.meters
    return {
        "boiler": action.boiler,
        "kind": action.kind,
        "done": iso_time(plant, time_of(action)),
        "calculated_mwh": known(saving.balance.saved),
        "metered_mwh": known(meters.saved),
        "metered_uncertainty_mwh": known(meters.band),
        "proved": saving.proved,
        "verdict": saving.verdict,
        "judged_share": known(meters.judged),
        "until": iso_time(plant, saving.span.end),
        "counted": {key: known(value) for key, value in saving.counted()._asdict().items()},
        "id": action.id,
        "note": action.note,
        "remarks": [*map(str, saving.remarks)],
        "like_load": [
            {"load": [band.low, band.high]}
            | {
                side: {key: known(value) for key, value in state._asdict().items()}
                for side, state in (("before", band.before), ("after", band.after))
            }
            for band in saving.balance.bands
        ],
    }
