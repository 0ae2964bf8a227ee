"""The plant file's keys for a boiler's furnace, heating surfaces and NOx model."""

from config.fields import Table


class BoilerInside(Table):
    """Keys of `[boilers.NAME]`."""
