"""One Modbus device, polled."""

import logging
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from pymodbus.client import ModbusTcpClient
from pymodbus.exceptions import ConnectionException, ModbusException

from config.channel import Channel, Register
from config.feeds import key_of
from config.plant import Plant
from config.sources import ModbusTable
from engine.messages import Message, msg
from engine.series import SECOND, Millis, Series
from ingest.sources.modbus.registers import Request, decode, is_bit, plan, width
from ingest.sources.plausible import is_plausible, signals_by_channel, value_line
from ingest.sources.protocol import Batch, CollectedSource
from ingest.sources.waiting import lacks, silent, unreachable

logging.getLogger("pymodbus").setLevel(logging.CRITICAL)  # it would log each failed poll of an outage

_READS = {
    "holding": ModbusTcpClient.read_holding_registers,
    "input": ModbusTcpClient.read_input_registers,
    "coil": ModbusTcpClient.read_coils,
    "discrete": ModbusTcpClient.read_discrete_inputs,
}
_NOT_THERE = (1, 2, 3)  # exception codes: no such function, address or count. Others are the device's own trouble
_ADDRESSES = 65536


class ModbusSource(CollectedSource):
    polled = True

    def __init__(self, plant: Plant, table: ModbusTable, name: str) -> None:
        self._plant, self._table, self._place, self.every = plant, table, key_of(name), table.every
        self._address = f"{table.host}:{table.port}"
        self._client = ModbusTcpClient(table.host, port=table.port, timeout=table.timeout / SECOND, retries=0)
        self._plans: dict[frozenset[Register], list[Request]] = {}

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def _words(self, request: Request) -> list[int] | None:
        """None if the device has no such addresses."""
        if not 0 <= request.address <= _ADDRESSES - request.size:
            return None
        was_open = self._client.connected
        try:
            read = _READS[request.table]
            reply = read(self._client, request.address, count=request.size, device_id=self._table.unit_id)
        except (ModbusException, OSError) as error:
            self._client.close()  # a late reply must not be taken for the next request's
            if not isinstance(error, ConnectionException | OSError):
                raise silent(self._place, self._address) from None
            if was_open:  # many devices close a connection that has been idle
                return self._words(request)
            raise unreachable(self._place, self._address, msg("no connection could be made")) from None
        if reply.isError():
            if reply.exception_code in _NOT_THERE:
                return None
            reason = msg(
                "unit {unit} gave Modbus exception {code}",
                unit=str(self._table.unit_id),
                code=str(reply.exception_code),
            )
            raise unreachable(self._place, self._address, reason)
        words = reply.bits if is_bit(request.registers[0]) else reply.registers
        if len(words) < request.size:
            raise unreachable(self._place, self._address, msg("the reply was cut short"))
        return [int(word) for word in words]

    def _values(self, channels: Sequence[Channel]) -> dict[Channel, float | None]:
        """None where the device refuses a register. A request that it refuses is split, and stays so."""
        registers = frozenset(channel.register for channel in channels if channel.register)
        waiting, made = list(self._plans.get(registers) or plan(registers)), []
        values: dict[Register, float] = {}
        while waiting:
            request = waiting.pop(0)
            words = self._words(request)
            if words is None and len(request.registers) > 1:
                waiting[:0] = request.halves()
                continue
            made.append(request)
            for one in request.registers if words else ():
                own = (words or [])[one.address - request.address :][: width(one)]
                values[one] = decode(one, own, self._table.word_order)
        # One that refuses everything may only be starting up, and should not be asked a register at a time for good.
        self._plans = {registers: made} if values else {}
        return {channel: values.get(channel.register) for channel in channels if channel.register}

    def collect(self, channels: Sequence[Channel], progress: dict[str, Any], now: Millis) -> Iterator[Batch]:
        values, times = self._values(channels), np.array([now], np.int64)
        fault = lacks(self._place, [channel for channel, value in values.items() if value is None])
        yield Batch({c: Series(times, np.array([v])) for c, v in values.items() if v is not None}, fault=fault)

    def describe(self) -> str:
        self._words(Request((Register(0, type="uint16"),)))  # a refusal is an answer too
        return f"Modbus TCP at {self._address}, unit {self._table.unit_id}"

    def problems(self, channels: Sequence[Channel]) -> dict[Channel, Message]:
        refused = (channel for channel, value in self._values(channels).items() if value is None)
        return dict.fromkeys(refused, msg("The device has no such register"))

    def remarks(self, channels: Sequence[Channel]) -> list[str]:
        signals, lines = signals_by_channel(self._plant), []
        for channel, value in self._values(channels).items():
            lines.append(value_line(channel, signals.get(channel), value, "the device has no such register"))
            signal = signals.get(channel)
            if signal and channel.register and (value is None or not is_plausible(signal, value)):
                unit = signal.unit.text if signal.unit else ""
                fitting = [
                    (how, one) for how, one in self._other_readings(channel.register) if is_plausible(signal, one)
                ]
                # Unused registers hold 0, so that is no evidence.
                lines += [f"  with {how} it would read {one:g} {unit}".rstrip() for how, one in fitting if one]
        return lines

    def _other_readings(self, register: Register) -> Iterator[tuple[str, float]]:
        """What the usual mistakes hide: the word order, an address counted from 1 or from 40001, the table."""
        given = self._table.word_order
        orders = [given, "little" if given == "big" else "big"] if width(register) > 1 else [given]
        places = [register._replace(address=register.address + step) for step in (0, -1, 1)]
        for first, table in ((40001, "holding"), (30001, "input")):
            if first <= register.address < first + 9999:
                places.append(register._replace(address=register.address - first, table=table))  # type: ignore[arg-type]
        if not is_bit(register):
            places.append(register._replace(table="input" if register.table == "holding" else "holding"))
        for place in places:
            words = self._words(Request((place,)))
            for order in orders if words else ():
                changes = [f"register = {place.address}"] if place.address != register.address else []
                changes += [f'table = "{place.table}"'] if place.table != register.table else []
                changes += [f'word_order = "{order}"'] if order != given else []
                if changes and not math.isnan(value := decode(place, (words or [])[: width(place)], order)):
                    yield " and ".join(changes), value
