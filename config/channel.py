"""Where one sensor's readings are found."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

RegisterTable = Literal["holding", "input", "coil", "discrete"]
RegisterType = Literal["float32", "int16", "uint16", "int32", "uint32", "float64"]


class Register(NamedTuple):
    """A place in a Modbus device."""

    address: int  # on the wire, from 0
    table: RegisterTable = "holding"
    type: RegisterType | None = None  # None: not given
    scale: float = 1.0


@dataclass(frozen=True)
class Channel:
    """A column in a file, or a field in InfluxDB with the measurement and tag values that pick its series."""

    tag: str
    measurement: str | None = None  # None: the source's own
    where: tuple[tuple[str, str], ...] = ()
    source: str | None = None  # None: the plant's only one
    register: Register | None = None

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """A live step looks each one up some dozens of times."""
        return hash((self.tag, self.measurement, self.where, self.source, self.register))

    def __str__(self) -> str:
        picks = ([self.measurement] if self.measurement else []) + [f"{k}={v}" for k, v in self.where]
        return f"{self.tag} ({', '.join(picks)})" if picks else self.tag
