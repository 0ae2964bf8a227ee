"""What the readings show of a burner: whether a signal is really its own, and whether it cycles."""

from collections.abc import Mapping

import numpy as np

from engine.messages import Amount, msg
from engine.series import HOUR, MINUTE, Floats
from ingest.onboarding.flows import is_counter
from ingest.onboarding.guess import BoilerGuess, ColumnGuess
from ingest.onboarding.magnitudes import peak
from ingest.sources.files import Found
from ingest.sources.files.overview import IDLE_SHARE

FLAME_SIGNALS = ("firing_rate", "running")
_SELDOM = 0.03
_FEWEST_STARTS = 10
_LONGEST_CYCLE = 2 * HOUR  # of flame; longer runs are a boiler that is started and stopped by hand
_SLOWEST_LOG = 10 * MINUTE
_ONE_LEVEL, _NEARLY_ALL = 0.07, 0.85


def check_flame(columns: Mapping[str, ColumnGuess]) -> None:
    """A burner that is off while the fuel flows is one of several behind the meter."""
    flow = next((columns[s] for s in ("fuel_flow", "heat_output", "steam_flow") if s in columns), None)
    if flow is None or not flow.used or is_counter(flow):
        return
    for flame in (columns[signal] for signal in FLAME_SIGNALS if signal in columns):
        _, mine, theirs = np.intersect1d(flame.found.times, flow.found.times, return_indices=True)
        flowing = flow.found.values[theirs] > 0.3 * peak(flow.found.values)
        dark = flame.found.values[mine][flowing] <= 0
        if len(dark) >= 10 and dark.mean() > _SELDOM and not _cycle(flame.found):  # heat flows on between firings
            flame.object_to(msg("It is often off while the meters count, so they serve other burners too."))


def note_cycling(boiler: BoilerGuess) -> None:
    for signal in ("firing_rate", "fuel_flow", "running"):
        if signal in boiler.signals and (flame := _cycle(found := boiler.signals[signal][0].found)):
            boiler.why.append(
                msg(
                    "The burner cycles: starts: {starts}, with about {minutes} min of flame each.",
                    starts=Amount(found.starts, digits=0),
                    minutes=Amount(flame / MINUTE, digits=0),
                )
            )
            if signal != "running" and (control := _control(_lit(found))):
                boiler.keys["control"] = control
            return


def _lit(found: Found) -> Floats:
    return found.values[found.values > IDLE_SHARE * found.values.max()]


def _cycle(found: Found) -> float:
    """The mean time of one firing, or 0 if the readings show no cycling."""
    if found.starts < _FEWEST_STARTS or not found.interval or found.interval > _SLOWEST_LOG:
        return 0
    flame = len(_lit(found)) / len(found.values) * found.count * found.interval / found.starts
    return flame if flame < _LONGEST_CYCLE else 0


def _control(lit: Floats) -> str | None:
    """By how many levels hold nearly all the readings. A modulating burner may cycle too, under its least load."""
    rest = lit
    for control in ("on_off", "high_low"):
        level = np.quantile(rest, 0.5, method="lower")
        rest = rest[np.abs(rest - level) > _ONE_LEVEL * level]
        if len(rest) <= (1 - _NEARLY_ALL) * len(lit):
            return control
    return None
