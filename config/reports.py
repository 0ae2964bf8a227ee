"""The plant file's keys for the reports that the service writes."""

from typing import Annotated, Literal

from pydantic import Field

from config.calendar import PeriodKind
from config.fields import Duration, Table, Text
from engine.series import DAY, MINUTE

Format = Literal["xlsx", "pdf", "csv", "json"]


class PlantReports(Table):
    """`[reports]`"""

    periods: list[PeriodKind] = ["shift", "day", "ten-day", "month"]  # noqa: RUF012 - pydantic copies a default
    formats: Annotated[list[Format], Field(min_length=1)] = ["pdf", "xlsx"]  # noqa: RUF012
    wait: Duration = 5 * MINUTE  # after a period's end, for its last readings
    make_up: Duration = 100 * DAY  # further back than this, only missed months are made up
    signatures: Annotated[list[Text], Field(max_length=8)] | None = None
