"""Publishing where no point can be deleted, so that a figure once written can't be taken back.

A row enters the results once it has settled. Until then its versions go to one measurement beside them, and any later
versions to another, each as a point of its own. The server is asked what it holds, so a repeat adds nothing.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from engine.series import Mask, Millis
from ingest.columns import Columns, between
from ingest.sources.influx.errors import TooMuchAsked, broken_reply
from ingest.sources.influx.influxql import condition, name
from ingest.sources.influx.lines import figure_columns, one_line, series_key
from ingest.sources.influx.replies import ask
from ingest.sources.influx.transport import Transport
from ingest.sources.influx.writing import BATCH_ROWS, write

PROVISIONAL, REVISED = "_provisional", "_revised"  # after the name of the results measurement
_REVISION = "revision"


@dataclass
class Appender:
    transport: Transport
    measurement: str
    boiler: str
    overwrites: bool  # the last write to a field is sure to win
    superseded: bool = False  # some point is left with a figure that no longer holds

    def publish(self, rows: Columns, replacing: tuple[Millis, Millis] | None, settled: Millis) -> None:
        times = rows["time"]
        edges = sorted({*(replacing or ()), *times[::BATCH_ROWS].tolist(), *(times[-1:] + 1).tolist()})
        for start, end in pairwise(edges):
            whole = replacing is not None and replacing[0] <= start < replacing[1]
            self._piece(between(rows, start, end), start, end, whole, settled)

    def _piece(self, rows: Columns, start: Millis, end: Millis, whole: bool, settled: Millis) -> None:
        """If the rows are the `whole` of the span, any other that the server holds there is withdrawn."""
        new, figures = _frame(rows), figure_columns(rows)
        main = self._held("", start, end)
        early = self._held(PROVISIONAL, start, end) if end > settled else main.iloc[:0]
        if whole:
            gone = main.index.union(early.index).difference(new.index)
            new = new.reindex(new.index.union(gone))
            new.loc[gone, ["status", "notes"]] = ["no_data", "withdrawn"]
        known = new.index.isin(main.index)
        if known.any():
            self._revise(new[known], main, figures, self._held(REVISED, start, end))
        first = new[~known]
        self._write("", first[first.index < settled])
        self._add_versions(PROVISIONAL, first[first.index >= settled], early)

    def _revise(self, new: pd.DataFrame, main: pd.DataFrame, figures: list[str], revised: pd.DataFrame) -> None:
        if not self.overwrites:
            self._add_versions(REVISED, new, pd.concat([main.drop(revised.index, errors="ignore"), revised]))
            return
        lost = (main.reindex(new.index).reindex(columns=figures).notna() & new[figures].isna()).any(axis=1)
        self._add_versions(REVISED, new[lost | new.index.isin(revised.index)], revised)
        marked = new.assign(status=new["status"].mask(lost, "superseded"))
        self._write("", marked)
        self.superseded |= bool(lost.any())

    def _add_versions(self, suffix: str, new: pd.DataFrame, latest: pd.DataFrame) -> None:
        changed = new[_differs(new, latest)]
        numbers = latest[_REVISION].reindex(changed.index, fill_value=0) + 1
        for number, version in changed.groupby(numbers):
            self._write(suffix, version, f",{_REVISION}={number}")

    def _write(self, suffix: str, rows: pd.DataFrame, tags: str = "") -> None:
        columns = {"time": rows.index.to_numpy(np.int64)} | {str(column): rows[column].to_numpy() for column in rows}
        write(self.transport, series_key(self.measurement + suffix, self.boiler) + tags, columns)

    def _held(self, suffix: str, start: Millis, end: Millis) -> pd.DataFrame:
        """The latest version of each row, by time. In the results themselves its number is 0."""
        where = condition((("boiler", self.boiler),), start, end)
        try:
            answer = ask(self.transport, f"SELECT * FROM {name(self.measurement + suffix)} WHERE {where}")
        except TooMuchAsked:
            if (middle := (start + end) // 2) == start:
                raise
            return pd.concat([self._held(suffix, start, middle), self._held(suffix, middle, end)])
        try:
            parts = [pd.DataFrame(series["values"], columns=series["columns"]) for series in answer]
            held = pd.concat(parts) if parts else pd.DataFrame({"time": np.empty(0, np.int64)})
            held[_REVISION] = held[_REVISION].fillna(0).astype(int) if _REVISION in held else 0
            return held.sort_values(_REVISION).drop_duplicates("time", keep="last").set_index("time")
        except (KeyError, ValueError, TypeError):
            raise broken_reply(self.transport.connection) from None


def _frame(rows: Columns) -> pd.DataFrame:
    """As the server would give them back."""
    figures = figure_columns(rows)
    columns = {
        column: np.where(np.isfinite(values), values, np.nan)
        if column in figures
        else pd.array([one_line(text) for text in pd.Series(values, dtype=object).fillna("")], dtype="str")
        for column, values in rows.items()
        if column != "time"
    }
    return pd.DataFrame(columns, index=rows["time"])


def _differs(new: pd.DataFrame, held: pd.DataFrame) -> Mask:
    old, differs = held.reindex(index=new.index, columns=new.columns), ~new.index.isin(held.index)
    for column in new:
        if new[column].dtype.kind == "f":
            differs |= ~np.isclose(new[column], old[column].astype(float), rtol=1e-12, atol=0, equal_nan=True)
        else:
            differs |= new[column].to_numpy(object) != old[column].to_numpy(object, na_value="")
    return differs
