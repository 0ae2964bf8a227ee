"""What `balance`, `import` and `check` print about the readings they were given."""

from boilerhouse.caller import now
from boilerhouse.cli.common import warn
from boilerhouse.diagnostics.findings import Finding
from boilerhouse.diagnostics.hints import pace_hints, unit_hints
from boilerhouse.diagnostics.metering import Metering
from boilerhouse.diagnostics.metering.wording import suspicions, told
from boilerhouse.diagnostics.run_summary import RunSummary
from boilerhouse.output.english import file_lines, in_english
from config.plant import Plant
from engine.balance.uncertainty import source_label
from engine.messages import Amount, number_text
from engine.notes import FROZEN, Note
from engine.period import LOSSES
from engine.series import DAY, HOUR
from ingest.pipeline.screening import read_sensors
from ingest.pipeline.sums import STATUSES
from ingest.sources.files import FileReadings
from ingest.sources.protocol import Source

_MOST_REASONS = 6
_MOST_SPANS = 3
_SAMPLE = 31 * DAY


def show_files(plant: Plant, readings: FileReadings) -> None:
    print("\n".join(file_lines(plant, readings)))
    if (last := readings.span[1]) > now() + DAY:
        warn(f"the readings run into the future, to {plant.calendar.text(last)}. Check their dates and date_order.")


def show_run(plant: Plant, run: RunSummary, source: Source) -> None:
    print()
    if run.first is None or run.last is None:
        print(f"{run.setup.name}: no readings.")
        return
    print(f"{run.setup.name}: {plant.calendar.text(run.first)} to {plant.calendar.text(run.last)}")
    counts = ", ".join(f"{run.statuses[status]:,} {status}" for status in STATUSES if run.statuses[status])
    print(f"  Steps        {counts}")
    if run.totals["heat_input_mwh"]:
        largest = next(name for name, _ in run.uncertainty_sources.most_common() if name)
        basis = "on the lower heating value" if run.setup.fuel else "of the gas's heat"
        efficiency, band = (number_text(run.figures[key], 2) for key in ("efficiency", "efficiency_uncertainty"))
        by_meters = run.totals["fuel_by_meters_mwh"] > 0
        method = "from the fuel and output meters" if by_meters else "indirect"
        print(f"  Efficiency   {efficiency} % ± {band}, {method}, {basis}")
        print(f"               the largest part of the ± is: {source_label(largest)}")
        losses = ", ".join(f"{loss} {Amount(run.figures.get(loss, float('nan')), '%', 2)}" for loss in LOSSES)
        print(f"  Losses       {'not told apart without O2 and flue temperature' if by_meters else losses}")
    else:
        print("  Efficiency   unknown: no step has an honest balance")
    print(f"  Heat output  {Amount(run.totals['heat_output_mwh'] or float('nan'), 'MWh')}")
    if hours := run.totals["hours_cycling"]:
        starts, share = run.totals["starts"] / hours, Amount(100 * run.totals["hours_flame"] / hours, "%", 0)
        print(f"  Cycling      {starts:.1f} starts an hour, with a flame {share} of the time")
    if lost := run.totals["cycling_loss_mwh"]:
        print(f"  Standby      about {Amount(lost, 'MWh', 2)} of fuel for the time spent hot with no flame")
    for index, (reason, count) in enumerate(run.reasons.most_common(_MOST_REASONS)):
        print(f"  {'' if index else 'Not ok':<11}  {reason} ({count:,})")
    _show_findings(plant, run.findings)
    sensors = read_sensors(run.setup, source, run.first, min(run.first + _SAMPLE, run.last + 1))
    frozen = [name for name in sensors if str(Note(name, FROZEN)) in run.reasons]
    for hint in (*unit_hints(run.setup, sensors), *pace_hints(sensors, frozen)):
        print(f"  Check        {hint}")


def show_meters(plant: Plant, metering: Metering, boiler: str) -> None:
    """Those for which its rows lack a direct efficiency."""
    days = set(metering.without_direct(boiler))
    for one in suspicions(
        one for one in metering.doubts if one.rules_out and boiler in one.boilers and one.day in days
    ):
        print(f"  Ruled out    {in_english(plant)(told(one))} Those days have no direct efficiency.")


def _show_findings(plant: Plant, findings: list[Finding]) -> None:
    """Each kind once, in the words of its longest span."""
    kinds: dict[str, list[Finding]] = {}
    for finding in sorted(findings, key=lambda one: one.start - one.end):
        kinds.setdefault(finding.message.template, []).append(finding)
    for spans in kinds.values():
        print(f"  In doubt     {spans[0].message}")
        for span in sorted(spans[:_MOST_SPANS]):
            print(f"                 {plant.calendar.text(span.start)} to {plant.calendar.text(span.end)}")
        if rest := spans[_MOST_SPANS:]:
            print(f"                 and {len(rest)} shorter, {sum(s.end - s.start for s in rest) // HOUR:,} h in all")
