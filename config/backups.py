"""The plant file's keys for the backups that the service keeps by itself."""

from typing import Annotated

from pydantic import Field

from config.fields import Duration, Table, Text, lasting
from engine.series import DAY, HOUR


class PlantBackups(Table):
    """`[backups]`"""

    folder: Text  # a relative one starts beside the plant file
    every: Annotated[Duration, lasting('Use at least "1 h"', least=HOUR)] = DAY
    keep: Annotated[int, Field(ge=1)] = 14
