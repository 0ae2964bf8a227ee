"""What each meter counted, whatever the boiler's state and whether or not it had a balance."""

import numpy as np

from engine.sums import METERS
from ingest.columns import Columns


def meter_rates(rows: Columns) -> Columns:
    """Per hour, for the quarters' sums: each meter's reading in engine units, and whether it had one."""
    present = [name for name in METERS if name in rows]
    counted = {f"counted.{name}": rows[name].astype(float) for name in present}
    return counted | {f"hours_counted.{name}": ~np.isnan(rows[name]) for name in present}
