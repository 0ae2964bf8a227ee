"""What `check` is told about each channel, by a real influxd."""

import re

import pytest

from config.channel import Channel
from engine.series import MINUTE
from ingest.sources.influx.connection import Connection
from ingest.sources.influx.source import InfluxSource

LINES = [
    'plant,boiler=B1,side=left O2=3,state="running",text_number="4.5" 5',
    "plant,boiler=B2,side=right O2=4 5",
    "moved,host=old O2=3 5",
    "moved,host=new O2=3 9",
    *(f"twins,host={host} O2=3 {minute * MINUTE}" for host in "ab" for minute in range(120)),
]
B1 = (("boiler", "B1"),)


@pytest.fixture(scope="module")
def source(server):
    database = server.new_database()
    server.write(database, LINES)
    with InfluxSource(Connection(server.url, database, "plant")) as influx:
        yield influx


def test_describe_gives_the_version(source):
    assert re.fullmatch(r"InfluxDB 1\.\d+\S*", source.describe())


def test_sound_channels_have_no_problem(source):
    assert source.problems([Channel("O2", where=B1), Channel("text_number"), Channel("O2", "moved")]) == {}


@pytest.mark.parametrize(
    ("channel", "words"),
    [
        (Channel("O2", "plnat"), "no measurement “plnat”. The nearest is “plant”"),
        (Channel("o2", where=B1), "no field “o2”. The nearest is “O2”"),
        (Channel("boiler"), "no field “boiler”. It has “O2”, “state”, “text_number”"),
        (Channel("O2", where=(("boilr", "B1"),)), "no tag “boilr”. The nearest is “boiler”"),
        (Channel("O2", where=(("boiler", "b2"),)), "no value “b2”. The nearest is “B2”"),
        (Channel("O2", where=(*B1, ("side", "right"))), "No series has all the tag values"),
        (Channel("state"), "text that is not a number"),
        (Channel("O2"), '“boiler”: “B1”, “B2”. Pick one in the signal, such as where = { boiler = "B1" }'),
        (Channel("O2", "twins"), "told apart by the tag “host”"),
    ],
    ids=str,
)
def test_a_mistake_is_named(source, channel, words):
    assert words in str(source.problems([channel])[channel])


@pytest.mark.parametrize(("own", "holding"), [(None, "raw"), ("raw", "autogen")])
def test_readings_in_another_retention_policy_are_found(server, database, own, holding):
    server.query(f"CREATE RETENTION POLICY raw ON {database} DURATION INF REPLICATION 1")
    server.write(database, ["plant,boiler=B1 O2=3,CO=1 5"], rp=holding)
    server.write(database, ["plant,boiler=B2 CO=1 5"], rp=own or "autogen")
    channels = [Channel("O2"), Channel("CO", where=B1)]
    with InfluxSource(Connection(server.url, database, "plant", retention_policy=own)) as influx:
        found = influx.problems(channels)
    assert [str(found[one]).split(". Set ")[-1] for one in channels] == [f'retention_policy = "{holding}"'] * 2
