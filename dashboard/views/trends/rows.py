"""The rows of a trend, with no direct efficiency from a meter that was ruled out."""

import pandas as pd

from boilerhouse.diagnostics.metering import stored_metering
from config.calendar import Period
from config.plant import Plant
from dashboard.kit.history import Rows
from ingest.store import Store


def heeding_meters(plant: Plant, store: Store, boiler: str, span: Period, rows: Rows) -> Rows:
    if "efficiency_direct" not in rows.frame:
        return rows
    columns = {str(name): rows.frame[name].to_numpy() for name in rows.frame}
    return rows._replace(frame=pd.DataFrame(stored_metering(plant, store, *span).heeded(boiler, columns)))
