"""The plant file's keys for targets and alarms."""

from config.fields import Table


class BoilerAlarms(Table):
    """Keys of `[boilers.NAME]`."""


class PlantAlarms(Table):
    """`[alarms]`"""
