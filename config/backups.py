"""The plant file's keys for the backups that the service keeps by itself."""

from typing import Annotated

from pydantic import Field

from config.fields import Duration, Table, Text, lasting
from engine.messages import msg
from engine.series import DAY, HOUR


class PlantBackups(Table):
    """`[backups]`"""

    folder: Text  # a relative one starts beside the plant file
    every: Annotated[Duration, lasting(msg('Use at least "{limit}"', limit="1 h"), least=HOUR)] = DAY
    keep: Annotated[int, Field(ge=1)] = 14
