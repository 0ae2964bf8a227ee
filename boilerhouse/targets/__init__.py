"""Targets for a plant's stored results: the map in force, the gap to it, advice and slow changes."""

from boilerhouse.targets.frames import gap_columns, gap_step_columns, gaps, total
from boilerhouse.targets.maps import Target, target_of
from boilerhouse.targets.present import Standing, standing
from boilerhouse.targets.slow import SlowChange, slow_changes
from engine.targets.advice import Advice
from engine.targets.gaps import CAUSES
from engine.targets.totals import Gap, Part

__all__ = [
    "CAUSES",
    "Advice",
    "Gap",
    "Part",
    "SlowChange",
    "Standing",
    "Target",
    "gap_columns",
    "gap_step_columns",
    "gaps",
    "slow_changes",
    "standing",
    "target_of",
    "total",
]
