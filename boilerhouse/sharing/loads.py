"""Past loads of several boilers, side by side."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.series import Millis
from ingest.store.filters import NEARLY_ALL, QUARTER_H, on_fuel, settled
from ingest.store.store import QUARTER, Store

_COLUMNS = ("fuel", "hours_off", "hours_heat_known", "hours_starting", "heat_output_mwh")


def quarter_loads(
    store: Store, boilers: Sequence[str], start: Millis, end: Millis, fuels: Sequence[str] | None = None
) -> pd.DataFrame:
    """Mean MW by quarter of an hour, a column for each boiler: 0 while stopped, and NaN where it isn't known.

    A boiler with no result in the whole span counts as stopped. With `fuels`, a quarter counts only if the
    boiler spent it stopped, or running settled on its fuel.
    """
    quarters = np.arange(-(-start // QUARTER) * QUARTER, end, QUARTER)
    loads = np.zeros((len(quarters), len(boilers)))
    for index, name in enumerate(boilers):
        sums = store.sums.read(name, start, end, _COLUMNS)
        if not len(sums["time"]):
            continue
        known = sums["hours_off"] + sums["hours_heat_known"]
        counts = known >= NEARLY_ALL * QUARTER_H
        if fuels:
            counts &= (settled(sums) & on_fuel(sums, fuels[index])) | (sums["hours_heat_known"] == 0)
        loads[:, index] = np.nan
        loads[np.searchsorted(quarters, sums["time"][counts]), index] = sums["heat_output_mwh"][counts] / known[counts]
    return pd.DataFrame(loads, quarters, list(boilers))
