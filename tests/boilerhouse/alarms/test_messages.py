"""Apprise against a receiver on loopback."""

import json
import logging

import pytest

from boilerhouse.alarms import active_alarms, shelve
from boilerhouse.alarms.job import watch
from boilerhouse.alarms.messages import delivery_problem
from boilerhouse.output import Display
from engine.series import DAY, HOUR, MINUTE
from tests.boilerhouse.targets.house import START, House
from tests.support.mock_server import MockServer, Reply

NOTIFY = '[alarms]\nnotify_env = "TEST_NOTIFY"\n'


def address(server):
    return f"json://user:hunter2@127.0.0.1:{server.server_port}/token-xyz"


@pytest.fixture
def receiver(monkeypatch):
    with MockServer(lambda _: Reply()) as server:
        monkeypatch.setenv("TEST_NOTIFY", address(server))
        yield server


def received(server):
    return [json.loads(request.body)["message"] for request in server.requests]


def tick(house, *minutes, **more):
    for now in (START + minute * MINUTE for minute in minutes):
        watch(house.plant, house.run(now).store, now, **more)


def smoking(folder, more=NOTIFY):
    house = House(folder, hours=3, more=more)
    house.put("co", 500, 10, 20)
    house.put("co", 500, 100, 130)
    return house


def test_only_what_is_happening_is_sent_and_only_once(tmp_path, receiver):
    tick(smoking(tmp_path), 110, 111, 140, 141)
    raised, ended = received(receiver)
    assert "High CO, since 2025-12-02 01:42" in raised and "500 ppm" in raised and "Add air in small steps" in raised
    assert "ended at 2025-12-02 02:12" in ended


def test_messages_are_worded_for_the_plant(tmp_path, receiver):
    house = smoking(tmp_path)
    tick(house, 110, wording=Display.of(house.plant, "ru"))
    assert "Высокий CO" in received(receiver)[0]


def test_imported_history_sends_nothing_even_if_it_ends_in_an_alarm(tmp_path, receiver):
    house = smoking(tmp_path, NOTIFY + "stale.enabled = true").bring_file(START, START + 2 * HOUR)
    watch(house.plant, house.store, START + 30 * DAY)
    assert [one.kind for one in active_alarms(house.store, START)] == ["stale", "co"] and not receiver.requests


def test_shelved_and_lesser_alarms_are_not_sent(tmp_path, receiver):
    house = smoking(tmp_path, NOTIFY + 'notify_level = "alarm"')
    house.put("flue_temp", 148)
    tick(house, 15)
    shelve(house.store, active_alarms(house.store, START)[0].id, DAY, "", "foreman", START + 15 * MINUTE)
    tick(house, 25, 110)
    assert len(active_alarms(house.store, START)) == 2 and len(receiver.requests) == 2


def test_a_failed_message_is_tried_again_for_that_address_alone_and_no_secret_is_told(
    tmp_path, receiver, monkeypatch, caplog
):
    caplog.set_level(logging.DEBUG)
    house = smoking(tmp_path)
    with MockServer(lambda _: Reply(status=500)) as failing:
        monkeypatch.setenv("TEST_NOTIFY", f"{address(receiver)} {address(failing)} nonsense://hunter2")
        tick(house, 110, 110)
        assert len(failing.requests) == 1 and "number 2, 3" in str(delivery_problem(house.store))
        failing.answer = lambda _: Reply()
        monkeypatch.setenv("TEST_NOTIFY", f"{address(receiver)} {address(failing)}")
        tick(house, 112, 114)
    assert len(failing.requests) == 2 and len(receiver.requests) == 1 and delivery_problem(house.store) is None
    stored = b"".join(file.read_bytes() for file in house.plant.data_dir.iterdir()).decode("latin-1")
    assert "could not be sent" in caplog.text
    assert not any(secret in caplog.text + stored for secret in ("hunter2", "token-xyz"))


def test_a_missing_variable_is_reported_and_alarms_go_on(tmp_path, monkeypatch):
    monkeypatch.delenv("TEST_NOTIFY", raising=False)
    house = smoking(tmp_path)
    tick(house, 110)
    assert "notify_env" in str(delivery_problem(house.store)) and len(house.alarms()) == 2
