"""Uploading exports. They are read and calculated for a preview first, and stored only when that is confirmed."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from boilerhouse.diagnostics.file_run import summarised_windows
from boilerhouse.diagnostics.run_summary import RunSummary
from dashboard.kit import Page, forms, show
from dashboard.kit.uploads import saved
from dashboard.kit.words import STATUS_NAMES
from dashboard.views.data.sensors import show_findings
from engine.errors import BoilerhouseError
from engine.messages import Amount, Message, Value, msg
from ingest.pipeline.importing import import_readings, left_standing, preview
from ingest.pipeline.sums import STATUSES
from ingest.sources.files import FileReadings

_STORED, _PREVIEW = "uploads-stored", "upload-preview"
_MOST_REASONS = 3


class _Preview(NamedTuple):
    files: list[str]
    lines: list[Message]
    runs: list[RunSummary]
    standing: int


def render(page: Page) -> None:
    show.text(page, msg("Choose CSV, TSV or Excel exports. You will see what they give before anything is stored."))
    count = st.session_state.get(_STORED, 0)
    label = page.label(msg("Files of up to {size}", size=Amount(st.get_option("server.maxUploadSize"), "MB", 0)))
    files = st.file_uploader(label, accept_multiple_files=True, key=f"upload-{count}", disabled=not page.may_change)
    show.read_only(page)
    if not files:
        st.session_state.pop(_PREVIEW, None)
        return
    try:
        _show(page, found := _previewed(page, files))
    except BoilerhouseError as error:
        show.error(page, error)
        return
    if found.standing:
        text = msg(
            "Stored readings that the files have as blank or bad: {count}.", count=Amount(found.standing, digits=0)
        )
        show.notice(page, text, "warning")
    label = page.label(msg("Replace: these files are the whole truth for their tags and span, blanks included"))
    replace = st.checkbox(label, key=f"upload-replace-{count}")
    if st.button(page.label(msg("Store these readings")), type="primary"):
        with forms.attempt(page, msg("The readings are stored and calculated.")) as who, _read(page, files) as readings:
            imported = import_readings(page.plant, page.store, readings, who, page.now, forms.progress(), replace)
            forms.caution(imported.lines())
            st.session_state[_STORED] = count + 1


@contextmanager
def _read(page: Page, files: Sequence[UploadedFile]) -> Iterator[FileReadings]:
    with tempfile.TemporaryDirectory() as folder:
        paths = [saved(file, Path(folder)) for file in files]
        with preview(page.plant, paths) as readings:
            yield readings


def _previewed(page: Page, files: Sequence[UploadedFile]) -> _Preview:
    kept, ids = st.session_state.get(_PREVIEW), [file.file_id for file in files]
    if kept and kept.files == ids:
        return kept
    with page.change(), st.spinner(page.label(msg("Reading the files"))), _read(page, files) as readings:
        runs = [RunSummary(setup) for setup in page.plant.present.boilers.values()]
        for run in runs:
            for _ in summarised_windows(page.plant.present, readings, *readings.span, run):
                pass
        lines = [line for summary in readings.summaries for line in summary.lines()]
        standing = left_standing(page.plant, page.store, readings, page.now)
    st.session_state[_PREVIEW] = _Preview(ids, lines, runs, standing)
    return st.session_state[_PREVIEW]


def _show(page: Page, found: _Preview) -> None:
    show.heading(page, msg("Preview: nothing is stored yet"))
    show.notice(page, "\n".join(map(page.display, found.lines)))
    steps = (msg("{state}, steps", state=STATUS_NAMES[status]) for status in STATUSES)
    headings = [msg("Boiler"), *steps, msg("Gross efficiency"), msg("Heat output"), msg("Commonest trouble")]
    show.table(page, headings, [_row(page, run) for run in found.runs], range(1, 7))
    for run in (one for one in found.runs if one.findings):
        show.heading(page, msg("{boiler}: instruments that disagree", boiler=run.setup.name))
        show_findings(page, run.findings, msg("No instruments disagree in this span."))


def _row(page: Page, run: RunSummary) -> list[Value]:
    display, heat = page.display, run.totals["heat_output_mwh"]
    reasons = run.reasons.most_common(_MOST_REASONS)
    return [
        run.setup.name,
        *(Amount(run.statuses[status], digits=0) for status in STATUSES),
        display.efficiency_text(run.figures["efficiency"], run.setup.fuel),
        Amount(heat or float("nan"), "MWh"),
        "\n".join(f"{display.notes(note)} ({display.number(count, 0)})" for note, count in reasons),
    ]
