"""A register map as requests, and 16-bit words as numbers."""

import math
import struct
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from config.channel import Register, RegisterTable

FORMATS = {"float32": ">f", "float64": ">d", "int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I"}
# The most that one request may ask for, by the Modbus Application Protocol V1.1b3.
_MOST = {"holding": 125, "input": 125, "coil": 2000, "discrete": 2000}


def is_bit(register: Register) -> bool:
    return register.table in ("coil", "discrete")


def width(register: Register) -> int:
    return 1 if is_bit(register) else struct.calcsize(FORMATS[register.type or "float32"]) // 2


def decode(register: Register, words: Sequence[int], word_order: str) -> float:
    """As a logger would write it: 229.01, not the 229.00999 that a float32 holds. NaN if it is no finite number."""
    if is_bit(register):
        return float(words[0]) * register.scale
    kind = register.type or "float32"
    ordered = words if word_order == "big" else words[::-1]
    (value,) = struct.unpack(FORMATS[kind], struct.pack(f">{len(words)}H", *ordered))
    value = float(str(np.float32(value))) if kind == "float32" else float(value)
    if register.scale != 1:
        value = float(f"{value * register.scale:.15g}")
    return value if math.isfinite(value) else math.nan


class Request(NamedTuple):
    """Registers of one table, by address, read in one go with whatever lies between them."""

    registers: tuple[Register, ...]

    @property
    def table(self) -> RegisterTable:
        return self.registers[0].table

    @property
    def address(self) -> int:
        return self.registers[0].address

    @property
    def size(self) -> int:
        return max(one.address + width(one) for one in self.registers) - self.address

    def halves(self) -> list["Request"]:
        """Cut at the widest hole, which is the likeliest reason for a device to refuse it; else in the middle."""
        own = self.registers
        at = max(
            range(1, len(own)),
            key=lambda i: (own[i].address - own[i - 1].address - width(own[i - 1]), -abs(2 * i - len(own))),
        )
        return [Request(own[:at]), Request(own[at:])]


def plan(registers: Iterable[Register]) -> list[Request]:
    """The fewest requests that cover them all."""
    requests: list[Request] = []
    for table, own in groupby(sorted(set(registers), key=lambda r: (r.table, r.address, width(r))), lambda r: r.table):
        requests.append(Request((next(own),)))
        for register in own:  # noqa: B031
            longer = Request((*requests[-1].registers, register))
            if longer.size <= _MOST[table]:
                requests[-1] = longer
            else:
                requests.append(Request((register,)))
    return requests
