"""The demo, fed over Modbus TCP by a simulated controller. Its plant file is an example to copy."""

import itertools
import re
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from boilerhouse.service.demo_past import at_long_steps, detailed_from
from config.feeds import sources_of
from config.plant import Plant
from config.sources import ModbusTable
from engine.errors import InputError
from engine.series import DAY, Millis
from ingest.pipeline.collecting import keep
from ingest.sources.simulator.controller import HOST, controller
from ingest.sources.simulator.source import Simulator
from ingest.store import Store
from ingest.store.locks import sole_service

SOURCE = "controller"
_TABLE = """
# For a real controller, give its host and its own registers, and delete [simulation].
# `register` is the address on the wire, from 0: a manual's 40001 is 0.
[sources.{name}]
kind = "modbus"
host = "{host}"
port = {port}
unit_id = 1
every = "10 s"
word_order = "big"

[simulation]"""
_PIECE = 16 * DAY


def with_registers(path: Path, port: int = 0) -> Path:
    """Give each signal of a new demo a register. Of twin sensors the first stays. Port 0 is any free one."""
    with socket.socket() as probe:
        probe.bind((HOST, port))
        table = _TABLE.format(name=SOURCE, host=HOST, port=probe.getsockname()[1])
    addresses = itertools.count(0, 2)
    text = re.sub(
        r'\btag = (?:("[^"]*")|\[("[^"]*")[^\]]*\])',
        lambda tag: f"tag = {tag[1] or tag[2]}, register = {next(addresses)}",
        path.read_text(encoding="utf-8"),
    )
    path.write_text(text.replace("\n[simulation]", table), encoding="utf-8")
    return path


@contextmanager
def simulated_controller(plant: Plant, clock: Callable[[], Millis]) -> Iterator[None]:
    """A controller has no history, so the past is stored first, as if it had been polled."""
    setup = sources_of(plant.file, plant.calendar).get(SOURCE)
    if not (plant.file.simulation and setup and isinstance(setup.table, ModbusTable) and setup.table.host == HOST):
        raise InputError(str(plant.path), "this demo has no simulated controller", "Choose another --dir")
    simulator, channels = Simulator(plant, plant.file.simulation), plant.channels
    with Store.open(plant) as store, sole_service(plant):
        last = store.readings.collected_from(SOURCE).latest(channels[0], now := clock())
        first, distant = (last or 0) + 1, Simulator(at_long_steps(plant), plant.file.simulation)
        for source, end in ((distant, 0 if last else detailed_from(now)), (simulator, now)):
            for start in range(source.next_reading(channels, first) or end, end, _PIECE):
                keep(plant, store, SOURCE, source.read(channels, start, min(start + _PIECE, end)), None, None)
            first = max(first, end)
    with controller(simulator, channels, plant.step, setup.table.port, clock):
        print(f"A simulated controller: Modbus TCP at {HOST}:{setup.table.port}", flush=True)
        yield
