"""The public Python names. Each does what the command of the same name does, and raises InputError for bad input."""

import datetime as dt
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from boilerhouse.alarms.history import update_history
from boilerhouse.caller import now, user
from boilerhouse.diagnostics.file_run import FileMeters
from boilerhouse.diagnostics.metering import stored_metering
from boilerhouse.output.english import file_lines, in_english
from boilerhouse.output.results_file import local_times
from boilerhouse.reports.as_json import as_json
from boilerhouse.reports.build import build_report
from boilerhouse.reports.periods import KINDS, period_holding
from boilerhouse.savings.year import build_year, year_holding
from boilerhouse.savings.year_json import year_json
from config import load
from config.calendar import PeriodKind
from config.plant import Plant
from engine.errors import BoilerhouseError, InputError
from ingest.columns import Columns, stack
from ingest.pipeline import importing
from ingest.pipeline.columns import EXPORTED, rounded
from ingest.pipeline.sums import quarter_sums
from ingest.pipeline.windows import affected_by, windows
from ingest.store import Store
from ingest.store.changes import with_any_stored_changes, with_stored_changes

__all__ = ["BoilerhouseError", "InputError", "balance", "fuel", "import_files", "load_plant", "report", "results"]

_SHOWN = {"time", "logged", *EXPORTED}

When = str | dt.date  # a datetime is a date too; one without an offset is in the plant's zone


@contextmanager
def _errors_as_text() -> Iterator[None]:
    """Inside, an error's parts may be messages still to be translated. A caller's program gets strings."""
    try:
        yield
    except BoilerhouseError as error:
        error.args = error.place, error.cause, error.cure = str(error.place), str(error.cause), str(error.cure)
        raise


@_errors_as_text()
def load_plant(path: str | Path) -> Plant:
    """Read and check a plant file. Pass the result to the other functions; its attributes are not public."""
    return load.load_plant(path)


@_errors_as_text()
def balance(plant: Plant, *readings: str | Path | pd.DataFrame) -> pd.DataFrame:
    """A row per boiler and step from files, or from tables with a column per tag and times. Nothing is stored."""
    plant = with_any_stored_changes(plant).present
    with ExitStack() as cleanup:
        found = cleanup.enter_context(importing.preview(plant, _as_files(plant, readings, cleanup)))
        meters, parts = FileMeters(plant), []
        for name in plant.boilers:
            for window in windows(plant, name, found, *affected_by(plant, name, *found.span)):
                if meters.wanted:
                    meters.add(name, quarter_sums(plant, name, window.results))
                parts.append((name, {key: window.results[key] for key in window.results.keys() & _SHOWN}))
    heeded = meters.judged().heeded
    return _frame(plant, ((name, heeded(name, rows)) for name, rows in parts))


@_errors_as_text()
def import_files(plant: Plant, *readings: str | Path | pd.DataFrame, replace: bool = False) -> list[str]:
    """Store readings and their results. Returns the lines that say what was read and what was skipped.

    With `replace`, they become the whole truth for their tags and span, blanks and bad marks included.
    """
    with ExitStack() as cleanup:
        found = cleanup.enter_context(importing.preview(plant, _as_files(plant, readings, cleanup)))
        store = cleanup.enter_context(Store.open(plant))
        imported = importing.import_readings(plant, store, found, user(), now(), replace=replace)
        return [*file_lines(plant, found), *map(in_english(plant), imported.cautions())]


@_errors_as_text()
def results(plant: Plant, start: When | None = None, end: When | None = None) -> pd.DataFrame:
    """Stored results with start <= time < end."""
    span = plant.span(*(None if when is None else _text(when) for when in (start, end)))
    with Store.open(plant, create=False) as store:
        plant = with_stored_changes(plant, store)
        names = dict.fromkeys([*plant.boilers, *store.sums.names()])
        heeded = stored_metering(plant, store, *span).heeded
        pieces = ((name, heeded(name, rows)) for name in names for rows in store.results.pieces(name, *span))
        return _frame(plant, pieces)


@_errors_as_text()
def report(plant: Plant, kind: PeriodKind | Literal["year"], when: When | int) -> dict[str, Any]:
    """The shift, day, ten-day period, month or year that holds `when`, with the keys of the JSON report."""
    if kind not in (kinds := (*KINDS, "year")):
        raise InputError("kind", f"{kind!r} is not a kind of report", f"Choose from: {', '.join(kinds)}")
    with Store.open(plant, create=False) as store:
        plant = with_stored_changes(plant, store)
        if kind == "year":
            return year_json(build_year(plant, store, year_holding(plant, _text(when), "when"), now()))
        period = period_holding(plant, kind, _text(when), "when")
        update_history(plant, store, now())
        return as_json(build_report(plant, store, kind, period, now()))


@_errors_as_text()
def fuel(plant: Plant, name: str, when: When | None = None) -> dict[str, Any]:
    """A fuel's heating values and volumes, with the analyses in force at a time, by default now."""
    found = with_any_stored_changes(plant).fuel(name, now() if when is None else plant.time(_text(when), "when"))
    return found.figures()


def _text(when: When | int) -> str:
    return str(when) if isinstance(when, str | int) else when.isoformat()


def _as_files(plant: Plant, readings: Iterable[str | Path | pd.DataFrame], cleanup: ExitStack) -> list[Path]:
    """A table goes through the file reader too, so that its times and gaps are judged in the same way."""
    paths, table = [], plant.file.plant
    for number, one in enumerate(readings, 1):
        if isinstance(one, pd.DataFrame):
            paths.append(Path(cleanup.enter_context(tempfile.TemporaryDirectory())) / f"table {number}.csv")
            written: dict[str, Any] = {
                "sep": "\t",
                "decimal": table.decimal or ".",
                "encoding": table.encoding or "utf-8",
            }
            one.to_csv(paths[-1], index=one.index.dtype.kind not in "iu", **written)
        else:
            paths.append(Path(one))
    if not paths:
        raise InputError("readings", "none were given", "Pass a file's path or a DataFrame")
    return paths


def _frame(plant: Plant, parts: Iterable[tuple[str, Columns]]) -> pd.DataFrame:
    frames = []
    for name, rows in [*parts] or [("", stack([]))]:
        columns = rounded(rows, EXPORTED)
        times = local_times(columns.pop("time"), plant.calendar.zone)
        frames.append(pd.DataFrame({"time": times, "boiler": name, **columns}))
    return pd.concat(frames, ignore_index=True)
