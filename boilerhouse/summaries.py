"""What `balance`, `import` and `check` print about the readings they were given."""

from boilerhouse.commands.common import now, say, warn
from config.plant import Plant
from dashboard.display import Display
from engine.balance.uncertainty import source_label
from engine.messages import Amount
from engine.notes import FROZEN, Note
from engine.period import LOSSES
from engine.series import DAY, HOUR
from ingest.digest import Digest
from ingest.files import FileReadings
from ingest.findings import Finding
from ingest.hints import pace_hints, unit_hints
from ingest.pipeline.calculate import read_sensors
from ingest.pipeline.sums import STATUSES
from ingest.source import Source

_MOST_REASONS = 6
_MOST_SPANS = 3
_SAMPLE = 31 * DAY


def in_english(plant: Plant) -> Display:
    """For messages with times in them, which are shown in the plant's zone."""
    return Display.of(plant, "en", "si")


def file_lines(plant: Plant, readings: FileReadings) -> list[str]:
    return [in_english(plant)(line) for summary in readings.summaries for line in summary.lines()]


def show_files(plant: Plant, readings: FileReadings) -> None:
    say("\n".join(file_lines(plant, readings)))
    if (last := readings.span[1]) > now() + DAY:
        warn(f"the readings run into the future, to {plant.calendar.text(last)}. Check their dates and date_order.")


def show_digest(plant: Plant, digest: Digest, source: Source) -> None:
    say()
    if digest.first is None or digest.last is None:
        say(f"{digest.setup.name}: no readings.")
        return
    say(f"{digest.setup.name}: {plant.calendar.text(digest.first)} to {plant.calendar.text(digest.last)}")
    counts = ", ".join(f"{digest.statuses[status]:,} {status}" for status in STATUSES if digest.statuses[status])
    say(f"  Steps        {counts}")
    if digest.totals["heat_input_mwh"]:
        largest = next(name for name, _ in digest.uncertainty_sources.most_common() if name)
        basis = "on the lower heating value" if digest.setup.fuel else "of the gas's heat"
        efficiency, band = digest.percent("heat_covered_mwh"), digest.percent("uncertainty_mwh")
        say(f"  Efficiency   {efficiency:.2f} % ± {band:.2f}, indirect, {basis}")
        say(f"               the largest part of the ± is: {source_label(largest)}")
        say("  Losses       " + ", ".join(f"{loss} {digest.percent(f'{loss}_mwh'):.2f} %" for loss in LOSSES))
    else:
        say("  Efficiency   unknown: no step has an honest balance")
    say(f"  Heat output  {Amount(digest.totals['heat_output_mwh'] or float('nan'), 'MWh')}")
    for index, (reason, count) in enumerate(digest.reasons.most_common(_MOST_REASONS)):
        say(f"  {'' if index else 'Not ok':<11}  {reason} ({count:,})")
    _show_findings(plant, digest.findings)
    sensors = read_sensors(digest.setup, source, digest.first, min(digest.first + _SAMPLE, digest.last + 1))
    frozen = [name for name in sensors if str(Note(name, FROZEN)) in digest.reasons]
    for hint in (*unit_hints(digest.setup, sensors), *pace_hints(sensors, frozen)):
        say(f"  Check        {hint}")


def _show_findings(plant: Plant, findings: list[Finding]) -> None:
    """Each kind once, in the words of its longest span."""
    kinds: dict[str, list[Finding]] = {}
    for finding in sorted(findings, key=lambda one: one.start - one.end):
        kinds.setdefault(finding.message.template, []).append(finding)
    for spans in kinds.values():
        say(f"  In doubt     {spans[0].message}")
        for span in sorted(spans[:_MOST_SPANS]):
            say(f"                 {plant.calendar.text(span.start)} to {plant.calendar.text(span.end)}")
        if rest := spans[_MOST_SPANS:]:
            say(f"                 and {len(rest)} shorter, {sum(s.end - s.start for s in rest) // HOUR:,} h in all")
