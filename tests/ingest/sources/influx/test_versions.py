"""InfluxDB 2.x and 3, as mocks that answer in the forms which their manuals and source code give."""

import json
import re

import pytest

from config.channel import Channel
from engine.series import DAY, HOUR
from ingest.sources.influx.connection import Connection
from ingest.sources.influx.source import InfluxSource
from ingest.sources.protocol import SourceUnavailable
from tests.support.mock_server import MockServer, Reply

O2 = Channel("o2")
NO_ROWS = '{"results":[{"statement_id":0}]}'
FIELDS = '{"results":[{"series":[{"name":"plant","values":[["o2","float"]]}]}]}'
READINGS = range(1000 * DAY, 1010 * DAY, HOUR)


def connected(mock):
    return InfluxSource(Connection(mock.url + "/", "plant bucket", "plant", token="t0ken\n"))


def test_2x_takes_a_token_and_gives_csv():
    csv = (
        "name,tags,time,s0_0\nplant,host=a,5,3.5\n\n"
        "name,tags,name,duration,shardGroupDuration,replicaN,default\n,,autogen,0s,168h0m0s,1,true\n"
    )

    def answer(request):
        body = csv if request.headers["Accept"] == "application/csv" else NO_ROWS
        return Reply(body, headers={"X-Influxdb-Version": "v2.7.12", "X-Influxdb-Build": "OSS"})

    with MockServer(answer) as mock, connected(mock) as source:
        assert mock.requests == []
        assert source.describe() == "InfluxDB 2.7.12"
        assert source.read([O2], 0, 9)[O2].values.tolist() == [3.5]
    assert {(r.path, r.headers["Authorization"], r.parameters["db"]) for r in mock.requests} == {
        ("/query", "Token t0ken", "plant bucket")
    }


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (
            Reply('{"code":"unauthorized","message":"unauthorized access"}', 401),
            "unauthorized access. Check the t",
        ),
        (Reply('{"code":"not found","message":"no dbrp mapping found"}', 404), "mapped to a bucket"),
        (Reply('{"results":[{"error":"default retention policy not set for: x"}]}'), "mapped to a bucket"),
    ],
)
def test_2x_errors_have_their_cures(reply, words):
    with (
        MockServer(lambda _: reply) as mock,
        connected(mock) as source,
        pytest.raises(SourceUnavailable, match=words),
    ):
        source.describe()


def core_3(request, version, between_chunks):
    """Its version is on /ping, an empty chunked answer has no body, and a query may touch only three days."""
    if request.path == "/ping":
        return Reply(json.dumps({"version": version}), headers={"X-Influxdb-Version": version})
    assert request.headers["Accept"] == "application/json"
    assert ";" not in request.statement
    if request.statement.startswith("SHOW FIELD KEYS"):
        return Reply(FIELDS)
    start, end = map(int, re.findall(r"(-?\d+)ms", request.statement))
    times = [time for time in READINGS if start <= time < end]
    if len(times) > 72:
        return Reply('{"results":[{"statement_id":0,"error":"Query would exceed file limit of 432 parquet files"}]}')
    if not times:
        return Reply("" if "chunked" in request.parameters else NO_ROWS)
    times = sorted(times, reverse="DESC" in request.statement)[: int(request.statement.split()[-1])]
    chunks = [
        {"results": [{"series": [{"values": [[time, time / HOUR]], **more}], **more}]}
        for time in times
        for more in [{} if time == times[-1] else {"partial": True}]
    ]
    return Reply("".join(json.dumps(chunk) + between_chunks for chunk in chunks))


@pytest.mark.parametrize(("version", "between_chunks"), [("3.5.0", "\r\n"), ("3.7.0", "")])
def test_3_is_read_in_json_within_its_file_limit(version, between_chunks):
    with MockServer(lambda request: core_3(request, version, between_chunks)) as mock, connected(mock) as source:
        assert source.describe() == f"InfluxDB {version}"
        found = source.read([O2], 990 * DAY, 1020 * DAY)[O2]
        assert found.times.tolist() == list(READINGS)
        assert found.values.tolist() == list(range(24_000, 24_240))
        assert source.read([O2], 0, DAY) == {}
        assert source.next_reading([O2], 0) == READINGS[0]
        assert source.latest([O2]) == {O2: READINGS[-1]}


def test_a_partial_reply_is_asked_for_again_in_halves():
    def limited_to_five_rows(request):
        if request.statement.startswith("SHOW FIELD KEYS"):
            return Reply(FIELDS)
        start, end = map(int, re.findall(r"(\d+)ms", request.statement))
        rows = [[time, 1] for time in READINGS if start <= time < end]
        return Reply(json.dumps({"results": [{"series": [{"values": rows[:5], "partial": len(rows) > 5}]}]}))

    with MockServer(limited_to_five_rows) as mock, connected(mock) as source:
        assert source.read([O2], 0, 2000 * DAY)[O2].times.tolist() == list(READINGS)
