"""A trend's data as a CSV file that a spreadsheet in the reader's language opens."""

import numpy as np
import pandas as pd

from boilerhouse.output import Display
from boilerhouse.output.results_file import local_times
from config.calendar import Period
from config.plant import Plant
from dashboard.kit.history import Rows
from dashboard.kit.words import STATUS_NAMES
from dashboard.views.trends.chart import Chosen
from dashboard.views.trends.rows import trend_rows
from engine.messages import msg
from ingest.safe_files import as_text
from ingest.store import Store

_MOST_STEPS = 100_000  # beyond this, quarters of an hour with their extremes


def trend_csv(plant: Plant, display: Display, chosen: Chosen, span: Period) -> bytes:
    with Store.open(plant) as store:
        parts = []
        for boiler, found in chosen.items():
            rows = trend_rows(plant, store, boiler, span, [one.column for one in found.values()], _MOST_STEPS)
            parts.append(_columns(display, boiler, chosen, rows))
    table = pd.concat(parts, axis=1, sort=True)
    times = local_times(table.index.to_numpy(np.int64), display.zone)
    table.insert(0, display(msg("Time")), times.tz_localize(None))
    offsets = times.tz_localize(None) - times.tz_convert(None)  # they tell the two halves of a repeated hour apart
    table.insert(1, display.heading(msg("Ahead of UTC"), "h"), offsets / pd.Timedelta(hours=1))
    separator, decimal = (";", ",") if display.language == "ru" else (",", ".")
    return table.to_csv(index=False, sep=separator, decimal=decimal).encode("utf-8-sig")


def _columns(display: Display, boiler: str, chosen: Chosen, rows: Rows) -> pd.DataFrame:
    frame, columns = rows.frame.set_index("time"), {}
    kinds = {"": ""} if rows.are_steps else {"": msg("mean"), ".min": msg("lowest"), ".max": msg("highest")}
    for quantity in chosen[boiler].values():
        for suffix, kind in kinds.items():
            if quantity.column + suffix not in frame:  # what is lost has no stored extremes
                continue
            name = as_text(f"{boiler}: {quantity.heading}" + (f" ({display(kind)})" if kind else ""))
            values = quantity.display.convert(frame[quantity.column + suffix], quantity.unit)
            columns[name] = values.round(quantity.display.digits(quantity.unit, quantity.digits) + 1)
    if rows.are_steps:
        names = {status: display(name) for status, name in STATUS_NAMES.items()}
        columns[as_text(f"{boiler}: {display(msg('State'))}")] = frame["status"].map(names)
    return pd.DataFrame(columns, index=frame.index)
