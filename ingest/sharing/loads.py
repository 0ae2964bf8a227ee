"""Past loads of several boilers, side by side."""

from collections.abc import Sequence

import pandas as pd

from engine.series import Millis
from ingest.sharing.curves import NEARLY_ALL, QUARTER_H
from ingest.store.store import QUARTER, Store

_COLUMNS = ("fuel", "hours_off", "hours_heat_known", "hours_starting", "heat_output_mwh")


def quarter_loads(
    store: Store, boilers: Sequence[str], start: Millis, end: Millis, fuels: Sequence[str] | None = None
) -> pd.DataFrame:
    """Mean MW by quarter of an hour, a column for each boiler: 0 while stopped, and NaN where it isn't known.

    A boiler with no result in the whole span counts as stopped. With `fuels`, a quarter counts only if the
    boiler spent it stopped, or running settled on its fuel.
    """
    quarters = pd.RangeIndex(-(-start // QUARTER) * QUARTER, end, QUARTER)
    loads = pd.DataFrame(0.0, quarters, list(boilers))
    for index, name in enumerate(boilers):
        sums = store.sums(name, start, end, _COLUMNS).set_index("time")
        known = sums["hours_off"] + sums["hours_heat_known"]
        counts = known >= NEARLY_ALL * QUARTER_H
        if fuels:
            settled = (sums["hours_off"] == 0) & (sums["hours_starting"] == 0) & (sums["fuel"] == fuels[index])
            counts &= settled | (sums["hours_heat_known"] == 0)
        if len(sums):
            loads[name] = (sums["heat_output_mwh"] / known).where(counts)
    return loads
