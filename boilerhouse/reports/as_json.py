"""A report as JSON for scripts: fixed keys and units, English sentences, and null for unknown."""

import math
from collections.abc import Mapping
from typing import Any

from boilerhouse.diagnostics.metering import Meter
from boilerhouse.reports.loss_words import main_losses
from boilerhouse.reports.model import Issue, Loss, Part, Remark, Report, SharedCount
from engine.period import LOSSES, Figures
from engine.series import Millis

_ALWAYS = (
    *("run_hours", "coverage", "heat_output_mwh", "fuel_input_mwh", "fuel_unbalanced_mwh", "standard_fuel_t"),
    *("efficiency", *LOSSES, "fuel_metered_mwh", "fuel_burnt_mwh", "fuel_burnt_uncertainty_mwh"),
    *("efficiency_overall", "cycling_loss_mwh"),
)
# A figure named "fuel_amount.gas" goes to fuels.gas.amount.
_NESTED = {
    "fuel_amount": ("fuels", "amount"),
    "fuel_amount_unbalanced": ("fuels", "amount_unbalanced"),
    "fuel_amount_metered": ("fuels", "amount_metered"),
    "fuel_amount_by_balance": ("fuels", "amount_by_balance"),
    "fuel_mwh": ("fuels", "fuel_input_mwh"),
    "standard_fuel_t": ("fuels", "standard_fuel_t"),
    "excess_fuel_mwh": ("causes", "fuel_mwh"),
    "excess_standard_fuel_t": ("causes", "standard_fuel_t"),
    "excess_cost": ("causes", "cost"),
}


def as_json(report: Report) -> dict[str, Any]:
    plant, sharing, (total, parts, _) = report.plant, report.sharing, report.losses

    def time(millis: Millis) -> str:
        return plant.calendar.as_of(report.whole.start).local(millis).isoformat(timespec="seconds")

    def part(one: Part) -> dict[str, Any]:
        when = {"start": time(one.start), "end": time(one.end), "hours": one.hours}
        boilers = {name: figures_json(report.fuel_units, figures) for name, figures in one.boilers.items()}
        shift = {"shift": one.shift} if one.shift else {}
        return when | shift | {"plant": figures_json(report.fuel_units, one.plant), "boilers": boilers}

    return {
        "name": plant.name,
        "kind": report.kind,
        "simulated": plant.simulated,
        "finished": report.finished,
        "issue": report.issue and report.issue.number,
        "revised": report.revised,
        "made": time(report.made),
        "currency": plant.currency,
        **part(report.whole),
        "loss_statement": {
            "plant": report.statements.get(None),
            "boilers": {name: report.statements.get(name) for name in report.whole.boilers},
        },
        "remarks": [_remark(remark) for remark in report.remarks],
        "targets": [_remark(remark) for remark in report.targets],
        "findings": [_remark(remark) for remark in report.findings],
        "suspect_meters": suspects_json(report.suspect_meters),
        "load_sharing": sharing and {key: _plain(value) for key, value in sharing._asdict().items()},
        "alarms": [one._asdict() | {"name": str(one.name), "first": time(one.first)} for one in report.alarms],
        "notes": [one._asdict() | {"time": time(one.time), "written": time(one.written)} for one in report.notes],
        "previous": part(report.previous),
        "shifts": [part(one) for one in report.shifts],
        "ten_days": [part(one) for one in report.ten_days],
        "days": [] if report.has_log else [part(one) for one in report.steps],
        "log_sheet": {
            name: [
                {"time": time(step.start), **{key: _plain(value) for key, value in step.log[name].readings.items()}}
                | {"efficiency": _plain(step.boilers[name].get("efficiency", math.nan))}
                for step in report.steps
            ]
            for name in report.whole.log
        },
        "revision": _revision(report.issue) if report.issue and report.revised else None,
        "loss": total and loss_amounts(total) | {"parts": {cause: loss_amounts(one) for cause, one in parts.items()}},
        "main_findings": [
            {"boiler": loss.boiler, "cause": loss.cause, "shift": loss.shift, **loss_amounts(loss), "text": str(text)}
            for loss, text in main_losses(report)
        ],
        "shared_meters": [_shared(one) for one in report.shared_counts],
    }


def loss_amounts(loss: Loss) -> dict[str, Any]:
    amounts = {key: _plain(getattr(loss, key)) for key in ("fuel_mwh", "cost", "unconfirmed_fuel_mwh")}
    return amounts | {"unconfirmed_cost": None if math.isnan(loss.cost) else _plain(loss.unconfirmed_cost)}


def _shared(count: SharedCount) -> dict[str, Any]:
    amounts = {"counted": count.counted, "by_balance": count.by_balance, "difference": count.difference}
    about = {"meter": count.meter.owner, "signal": count.meter.signal, "boilers": [*count.boilers], "unit": count.unit}
    return about | {key: None if value is None else _plain(value) for key, value in amounts.items()}


def _revision(issue: Issue) -> dict[str, Any]:
    changes = [
        {"boiler": boiler, "figure": key, "before": _plain(was), "after": _plain(now), "change": _plain(now - was)}
        for boiler, key, was, now in issue.differences or ()
    ]
    return {"reasons": [*map(str, issue.reasons)], "changes": None if issue.differences is None else changes}


def _plain(value: object) -> float | str | None:
    if not isinstance(value, int | float):
        return str(value)
    return value + 0.0 if math.isfinite(value) else None


def _remark(remark: Remark) -> dict[str, Any]:
    return {"boilers": list(remark.boilers), "text": str(remark.text), "caution": remark.caution}


def suspects_json(biases: Mapping[Meter, float]) -> list[dict[str, Any]]:
    return [
        {"meter" if meter.shared else "boiler": meter.owner, "signal": meter.signal, "bias": _plain(bias)}
        for meter, bias in biases.items()
    ]


def figures_json(units: Mapping[str, str], figures: Figures) -> dict[str, Any]:
    plain: dict[str, Any] = dict.fromkeys(_ALWAYS)
    for key, value in figures.items():
        if "." in key:
            kind, _, name = key.partition(".")
            group, inner = _NESTED[kind]
            plain.setdefault(group, {}).setdefault(name, {})[inner] = _plain(value)
        else:
            plain[key] = round(value) if key == "starts" else _plain(value)
    for name, fuel in plain.get("fuels", {}).items():
        fuel["unit"] = units.get(name)
    return plain
