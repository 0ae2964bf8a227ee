"""Targets for a plant's stored results: the map in force, the gap to it, advice and slow changes."""

from boilerhouse.targets.frames import gap_columns as gap_columns
from boilerhouse.targets.frames import gap_step_columns as gap_step_columns
from boilerhouse.targets.frames import gaps as gaps
from boilerhouse.targets.maps import Target as Target
from boilerhouse.targets.maps import target_of as target_of
from boilerhouse.targets.present import Standing as Standing
from boilerhouse.targets.present import replay as replay
from boilerhouse.targets.present import standing as standing
from boilerhouse.targets.slow import SlowChange as SlowChange
from boilerhouse.targets.slow import slow_changes as slow_changes
from engine.targets.gaps import CAUSES as CAUSES
from engine.targets.totals import Gap as Gap
from engine.targets.totals import Part as Part
from engine.targets.totals import total as total
