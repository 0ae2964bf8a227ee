import re
import struct
import subprocess
from threading import Event

import pytest

from boilerhouse.caller import now
from boilerhouse.jobs.collect import collecting
from boilerhouse.jobs.rounds import Job, Rounds
from boilerhouse.service.modbus_demo import simulated_controller, with_registers
from config.channel import Register
from config.demo import write_demo
from config.load import load_plant
from engine.series import EVER, NEVER
from ingest.sources.modbus.registers import decode, plan
from ingest.sources.registry import open_source
from ingest.store import Store
from tests.ingest.sources.feeding import (
    UNITS,
    Service,
    assert_as_from_a_file,
    at,
    poll_through_outages,
    row,
    write_plant,
)
from tests.support.invoke import invoke, succeed
from tests.support.needs import free_port, program
from tests.support.plants import NOW
from tests.support.processes import eventually
from tests.support.servers import Device

ADDRESSES = {name: 10 * number for number, name in enumerate(UNITS, 1)}


def words(value):
    return list(struct.unpack(">2H", struct.pack(">f", value)))


def state_of(minute):
    return {"holding": {ADDRESSES[name]: words(value) for name, value in row(minute).items()}}


@pytest.fixture(scope="module")
def running():
    with Device("modbus", {}) as server:
        yield server


@pytest.fixture
def device(running):
    running.show(state_of(0))
    running.requests()
    return running


def table(device, name="plc", keys='timeout = "1.5 s"'):
    return f'[sources.{name}]\nkind = "modbus"\nhost = "127.0.0.1"\nport = {device.port}\n{keys}\n'


def plant_file(folder, device, **places):
    return write_plant(folder, table(device), lambda name: places.get(name, f"register = {ADDRESSES[name]}"))


def polled(path):
    with Service(path) as service:
        errors = service.turn(0)
        found = service.live.read(service.plant.channels, EVER, NEVER)
    signals = service.plant.boilers["B1"].signals
    return {name: found[signal.channels[0]].values.tolist() for name, signal in signals.items()}, errors


def mbpoll(port, *options):
    argv = [program("mbpoll"), "-1", "-0", "-p", str(port), *options, "127.0.0.1"]
    return float(re.findall(r"\]:\s+(\S+)", subprocess.run(argv, capture_output=True, text=True, check=True).stdout)[0])


def test_through_outages_it_gives_the_results_of_a_file(tmp_path, device):
    path = plant_file(tmp_path, device)
    found = assert_as_from_a_file(path, poll_through_outages(path, device, state_of))
    assert at(24) not in found.index or found["status"][at(24)] == "no_data"
    assert set(device.requests()) == {"3 10 52"}  # one request a poll, and it reads


def test_each_table_and_type_reads_as_mbpoll_reads_it(tmp_path, device):
    device.show({"holding": {0: [0x4365, 0x028F], 7: [0xFF38], 20: [1, 0x86A0]}, "input": {4: [0x4059, 0, 0, 0]}})
    path = plant_file(
        tmp_path,
        device,
        flue_temp="register = 0",
        air_temp='register = 7, type = "int16", scale = 0.1',
        steam_flow='register = 20, type = "uint32", scale = 0.0001',
        feedwater_temp='register = 4, table = "input", type = "float64"',
        o2='register = 3, table = "coil"',
        steam_pressure='register = 3, table = "discrete"',
    )
    values, _ = polled(path)
    assert list(values.values()) == [[1], [229.01], [-20], [10], [0], [100]]
    assert {line.split()[0] for line in device.requests()} == {"1", "2", "3", "4"}
    assert mbpoll(device.port, "-r", "0", "-t", "4:float", "-B") == 229.01
    assert mbpoll(device.port, "-r", "20", "-t", "4:int", "-B") == 100_000
    assert mbpoll(device.port, "-r", "4", "-t", "3") == 0x4059
    assert [mbpoll(device.port, "-r", "3", "-t", kind) for kind in "01"] == [1, 0]


def test_the_other_word_order():
    assert decode(Register(0), [0x028F, 0x4365], "little") == 229.01
    assert decode(Register(0), [0x028F, 0x4365], "big") == pytest.approx(2.1e-37, rel=0.01, abs=0)


def test_a_request_holds_at_most_125_registers():
    requests = plan(Register(address) for address in (0, 123, 124, 247, 248))
    assert [(one.address, one.size) for one in requests] == [(0, 125), (124, 125), (248, 2)]


def test_a_hole_in_the_map_splits_the_request_once(tmp_path, device):
    device.show(state_of(0) | {"holes": [35]})
    with Service(plant_file(tmp_path, device)) as service:
        assert service.turn(0) == []
        device.requests()
        assert service.turn(1) == []
    assert device.requests() == ["3 10 22", "3 40 22"]


def test_a_register_that_is_refused_is_named_and_the_rest_are_read(tmp_path, device):
    values, (error,) = polled(plant_file(tmp_path, device, o2="register = 5000"))
    assert "The source has no holding 5000" in error
    assert (values["o2"], values["flue_temp"]) == ([], [row(0)["flue_temp"]])


def test_check_shows_each_value_and_what_would_make_sense_of_a_wrong_one(tmp_path, device):
    device.show({"holding": state_of(0)["holding"] | {20: [0x028F, 0x4365], 30: words(21.3)}})
    outcome = invoke("check", plant_file(tmp_path, device, air_temp="register = 31", steam_flow="register = 40041"))
    assert "holding 10 (o2): 3 %\n" in outcome.out
    assert re.search(r"\(flue_temp\): 2\.1\d*e-37 degC, which is not plausible", outcome.out)
    assert 'with word_order = "little" it would read 229.01 degC' in outcome.out
    assert "with register = 30 it would read 21.3 degC" in outcome.out
    assert f"with register = 40 it would read {row(0)['steam_flow']} t/h" in outcome.out
    assert outcome.code == 2 and "signals.steam_flow" in outcome.err and "no such register" in outcome.err
    assert {line.split()[0] for line in device.requests()} <= {"3", "4"}


def test_polling_goes_on_beside_a_long_job_a_locked_store_and_a_hung_source(tmp_path, device):
    with Device("modbus", {}) as other, other.hung():
        tables = table(other, "hung", 'timeout = "2 s"') + table(device, keys='every = "0.1 s"')
        path = write_plant(
            tmp_path,
            tables,
            lambda name: f'register = {ADDRESSES[name]}, source = "{"hung" if name == "o2" else "plc"}"',
        )
        path.write_text(path.read_text().replace('"1 min"', '"1 s"'))
        plant, seen = load_plant(path), []

        def long_job(turn):
            with turn.store.transaction():
                device.requests()
                eventually(lambda: seen.extend(device.requests()) or len(seen) >= 15)

        Store.open(plant).close()
        with open_source(plant) as live, collecting(plant, live, now):
            Rounds(plant, live, [Job("long", long_job)], now, lambda *_: None, Event()).catch_up()
    with Store.open(plant) as store:
        (kept,) = store.readings.collected_from("plc").read(plant.channels[1:2], EVER, NEVER).values()
    assert len(kept.times) >= len(seen) - 1 >= 14


def test_the_demo_is_fed_by_its_controller(tmp_path):
    plant = load_plant(with_registers(write_demo(tmp_path, NOW, days=1, step="10 min"), free_port()))
    with simulated_controller(plant, lambda: NOW), open_source(plant) as live:
        (batch,) = live.part("controller").collect(plant.channels, {}, NOW)
        flue_temp = plant.boilers["B1"].signals["flue_temp"].channels[0]
        port = plant.file.sources["controller"]["port"]
        seen = mbpoll(port, "-r", str(flue_temp.register.address), "-t", "4:float", "-B")
        assert "not plausible" not in succeed("check", plant.path)
        assert len(live.read([flue_temp], EVER, NEVER)[flue_temp].times) >= 144
    assert plant.simulated
    assert 100 < seen < 200
    assert batch.readings[flue_temp].values.tolist() == [pytest.approx(seen, abs=0.001)]
