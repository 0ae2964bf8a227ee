"""What the exports give with the answers so far, and what is still missing."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from boilerhouse.diagnostics.file_run import summarised_windows
from boilerhouse.diagnostics.run_summary import RunSummary
from config.boilers import BoilerSetup
from config.plant import Plant
from dashboard.kit import show
from dashboard.kit.page import Reader
from dashboard.kit.words import still_needed
from engine.messages import Amount, Message, msg
from ingest.onboarding.capability import assess, assumptions
from ingest.pipeline.importing import preview

_MOST_TOLD = 3


def balanced(plant: Plant, exports: Sequence[Path]) -> list[RunSummary]:
    runs = [RunSummary(setup) for setup in plant.boilers.values()]
    with preview(plant, exports) as readings:
        for run in runs:
            for _ in summarised_windows(plant, readings, *readings.span, run):
                pass
    return runs


def render(reader: Reader, plant: Plant, runs: Sequence[RunSummary]) -> None:
    for warning in plant.cautions:
        show.notice(reader, warning, "warning")
    for run in runs:
        show.heading(reader, run.setup.name)
        show.figures(reader, _figures(reader, run))
        for finding in list({one.check: one for one in run.findings}.values())[:_MOST_TOLD]:
            when = reader.display.span(finding.start, finding.end)
            show.notice(reader, f"{when}: {reader.display(finding.message)}", "warning")
        rows = [(result, still_needed(reader, missing)) for result, missing in assess(run.setup)]
        show.table(reader, [msg("What can be calculated"), ""], rows)
        show.caption(reader, " ".join(map(reader.display, _taken(reader, run, run.setup))))


def _figures(reader: Reader, run: RunSummary) -> Iterator[show.Figure]:
    display, fuel, nothing = reader.display, run.setup.fuel, float("nan")
    yield show.Figure(msg("Heat output"), Amount(run.totals["heat_output_mwh"] or nothing, "MWh", 0))
    yield show.Figure(msg("Efficiency by the losses"), display.efficiency_text(run.figures["efficiency"], fuel))
    yield show.Figure(msg("Efficiency by the meters"), display.efficiency_text(run.figures["efficiency_direct"], fuel))
    running, known = run.statuses.total() - run.statuses["off"], run.statuses["ok"] + run.statuses["estimated"]
    share = Amount(100 * known / running if running else nothing, "%", 0)
    yield show.Figure(msg("Running time with a balance"), share, level="" if known else "warning")


def _taken(reader: Reader, run: RunSummary, setup: BoilerSetup) -> Iterator[Message]:
    if reasons := run.reasons.most_common(_MOST_TOLD):
        told = (f"{reader.display.notes(note)} ({reader.display.number(count, 0)})" for note, count in reasons)
        yield msg("Commonest trouble, in rows: {troubles}.", troubles="; ".join(told))
    yield from assumptions(setup)
