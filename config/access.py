"""The plant file's keys for who may look at the dashboard and who may change things."""

from config.fields import Table


class Access(Table):
    """`[access]`"""
