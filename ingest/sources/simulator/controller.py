"""A simulated controller: the simulator's present readings as float32 holding registers, served on loopback."""

import asyncio
import math
import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Thread

from pymodbus.constants import ExcCodes
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from config.channel import Channel
from engine.errors import BoilerhouseError
from engine.series import Millis
from ingest.sources.protocol import Source

HOST = "127.0.0.1"
_READ_HOLDING = 3


@contextmanager
def controller(
    simulator: Source, channels: list[Channel], step: Millis, port: int, clock: Callable[[], Millis]
) -> Iterator[None]:
    """It serves for as long as the block lasts, and refuses to be written to."""
    addresses = {channel: channel.register.address for channel in channels if channel.register}

    async def refresh(function: int, first: int, _: int, __: int, words: list[int], ___: object) -> ExcCodes | None:
        if function != _READ_HOLDING:
            return ExcCodes.ILLEGAL_FUNCTION
        now = clock()
        found = await asyncio.to_thread(simulator.read, channels, now - step + 1, now + 1)
        for channel, address in addresses.items():
            value = found[channel].values[-1] if channel in found else math.nan
            words[address - first : address - first + 2] = struct.unpack(">2H", struct.pack(">f", value))
        return None

    async def listen() -> ModbusTcpServer:
        registers = SimData(0, count=max(addresses.values()) + 2, datatype=DataType.REGISTERS)
        server = ModbusTcpServer(SimDevice(1, [registers], action=refresh), address=(HOST, port))
        await server.serve_forever(background=True)
        return server

    loop = asyncio.new_event_loop()
    thread = Thread(target=loop.run_forever, daemon=True)
    thread.start()
    try:
        try:
            server = asyncio.run_coroutine_threadsafe(listen(), loop).result()
        except (RuntimeError, OSError):
            cure = "Stop the other demo, or change port under [sources.controller]"
            raise BoilerhouseError(f"{HOST}:{port}", "the simulated controller can't listen here", cure) from None
        try:
            yield
        finally:
            asyncio.run_coroutine_threadsafe(server.shutdown(), loop).result()
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()
