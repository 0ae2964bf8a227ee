"""A flood of alarms, sent to a receiver on loopback that takes no more than Telegram does."""

import json

from apprise.plugins.custom_json import NotifyJSON

from boilerhouse.alarms.job import watch
from boilerhouse.alarms.messages import delivery_problem
from engine.series import MINUTE
from tests.boilerhouse.alarms.test_messages import address, received, smoking
from tests.boilerhouse.targets.house import START
from tests.support.mock_server import MockServer, Reply

LIMIT = 4096


def test_a_long_message_arrives_whole_in_parts(tmp_path, monkeypatch):
    words = [f"котёл-{number}" for number in range(1000)]
    monkeypatch.setattr(NotifyJSON, "body_maxlen", LIMIT)
    with MockServer(lambda sent: Reply(status=400 if len(json.loads(sent.body)["message"]) > LIMIT else 200)) as server:
        monkeypatch.setenv("TEST_NOTIFY", address(server))
        house, now = smoking(tmp_path), START + 110 * MINUTE
        watch(house.plant, house.run(now).store, now, lambda _: " ".join(words))
    assert delivery_problem(house.store) is None
    assert len(received(server)) == 3
    assert " ".join(received(server)).split() == words
