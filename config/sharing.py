"""The plant file's keys for load sharing."""

from config.fields import Table


class BoilerSharing(Table):
    """Keys of `[boilers.NAME]`."""


class PlantSharing(Table):
    """`[sharing]`"""
