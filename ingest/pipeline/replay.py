"""Stored rows as the engine's inputs again, to work a past moment through or to ask what if."""

import pandas as pd

from config.boilers import BoilerSetup
from engine.series import Floats


def signals_of(setup: BoilerSetup, frame: pd.DataFrame) -> dict[str, Floats]:
    """The cleaned signals of a frame of results or of sums."""
    known = frame.reindex(columns=list(setup.signals))
    return {name: known[name].to_numpy(float) for name in setup.signals}
