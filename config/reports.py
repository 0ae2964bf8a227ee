"""The plant file's keys for the reports that the service writes."""

from config.fields import Table


class PlantReports(Table):
    """`[reports]`"""
