"""Publishing to a real influxd, and names that must stay names."""

import threading
import time
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from config.channel import Channel
from engine.errors import InputError
from engine.series import DAY, MINUTE
from ingest.sources.influx.connection import Connection
from ingest.sources.influx.source import InfluxSource
from ingest.sources.protocol import SourceUnavailable
from tests.support.influxd import Influxd
from tests.support.mock_server import MockServer, Reply

NAN = np.nan
FIRST = [(0, "ok", "", 92.0, 80.0), (1, "estimated", "O2 replaced", 91.5, 81.0), (2, "ok", "", 92.5, NAN)]
RECOMPUTED = [(0, "no_data", "O2 stuck", NAN, 80.0), (2, "ok", "", 93.0, NAN)]


def table(rows):
    columns = {"time": "int64", "status": "category", "notes": "str", "efficiency": float, "load": float}
    frame = pd.DataFrame(rows, columns=list(columns)).astype(columns)
    return {column: np.asarray(values) for column, values in frame.items()}


def published(server, database, boiler="B1", measurement="results"):
    points = server.query(f"SELECT * FROM {measurement} WHERE boiler = '{boiler}'", database)
    return [tuple(p.get(key) for key in ("time", "status", "notes", "efficiency", "load")) for p in points]


def test_rows_become_points_and_twice_is_once(server, database, source):
    rows = table([(5, "ok", None, 92, 1e-9), (6, "no_data", 'C:\\ "O₂", a=b\nнет\\', np.inf, NAN)])
    source.publish("results", "B1", rows)
    source.publish("results", "B1", rows)
    assert published(server, database) == [
        (5, "ok", "", 92, 1e-9),
        (6, "no_data", 'C:\\ "O₂", a=b нет\\', None, None),
    ]
    assert {"fieldKey": "efficiency", "fieldType": "float"} in server.query("SHOW FIELD KEYS", database)


def test_an_old_note_is_cleared_without_a_delete(server, database, source):
    source.publish("results", "B1", table(FIRST))
    source.publish("results", "B1", table([(1, "ok", "", 92.2, 81.0)]))
    assert published(server, database)[1] == (1, "ok", "", 92.2, 81)


def test_replacing_removes_old_figures_of_that_boiler_and_span_only(server, database, source):
    for boiler in ("B1", "B2"):
        source.publish("results", boiler, table([*FIRST, (3, "ok", "", 90.0, 70.0)]))
    source.publish("results", "B1", table(RECOMPUTED), replacing=(0, 3))
    assert published(server, database) == [
        (0, "no_data", "O2 stuck", None, 80),
        (2, "ok", "", 93, None),
        (3, "ok", "", 90, 70),
    ]
    source.publish("results", "B1", table([]), replacing=(0, 4))
    assert published(server, database) == []
    assert len(published(server, database, "B2")) == 4


SUPERSEDED = [(0, "superseded", "O2 stuck", 92, 80), (1, "superseded", "withdrawn", 91.5, 81), (2, "ok", "", 93, None)]
REVISED = [(0, "no_data", "O2 stuck", None, 80), (1, "no_data", "withdrawn", None, None)]


@pytest.mark.parametrize("fault", ["no right", "a hang"])
def test_figures_that_cannot_be_deleted_are_marked_and_publishing_goes_on(server, database, fault):
    def answer(request):
        if not request.statement.startswith("DELETE"):
            return request.passed_to(server)
        if fault == "a hang":
            over.wait(30)
        return Reply('{"error":"error authorizing query"}', 403)

    over = threading.Event()
    with MockServer(answer) as proxy, InfluxSource(Connection(proxy.url, database, "plant", timeout=1500)) as source:
        source.publish("results", "B1", table(FIRST))
        for _ in range(2):
            assert source.publish("results", "B1", table(RECOMPUTED), replacing=(0, 3)).again
            assert published(server, database) == SUPERSEDED
            assert published(server, database, measurement="results_revised") == REVISED
        source.publish("results", "B1", table([*FIRST, (3, "ok", "", 90.0, 70.0), (4, "ok", "", 9.0, 7.0)]), settled=4)
        over.set()
    assert [row[1] for row in published(server, database)] == ["ok", "estimated", "ok", "ok"]
    assert published(server, database, measurement="results_provisional") == [(4, "ok", "", 9, 7)]
    assert sum(request.statement.startswith("DELETE") for request in proxy.requests) == 1 + (fault == "a hang")


def test_on_3_no_point_is_deleted_or_written_twice(server, database):
    def as_3(request):
        return replace(request.passed_to(server), headers={"X-Influxdb-Version": "3.7.0"})

    def versions(measurement):
        points = server.query(f"SELECT * FROM {measurement}", database)
        return sorted((p["time"], p["revision"], p["status"], p.get("efficiency")) for p in points)

    with MockServer(as_3) as proxy:
        for rows, replacing, settled in [
            (FIRST, None, 0),
            ([*FIRST[:2], (2, "no_data", "", NAN, NAN)], (0, 3), 2),
            (RECOMPUTED, (0, 3), 3),
            ([(0, "ok", "", 89.0, 80.0)], None, 3),
        ]:
            for _ in range(2):  # as after a kill
                with InfluxSource(Connection(proxy.url, database, "plant")) as source:
                    assert source.publish("results", "B1", table(rows), replacing, settled) == (True, False)
    assert published(server, database) == [*FIRST[:2], (2, "ok", "", 93, None)]
    assert versions("results_provisional") == [
        (0, "1", "ok", 92),
        (1, "1", "estimated", 91.5),
        (2, "1", "ok", 92.5),
        (2, "2", "no_data", None),
    ]
    assert versions("results_revised") == [(0, "1", "no_data", None), (0, "2", "ok", 89), (1, "1", "no_data", None)]
    points = [(line.split()[0], line.split()[-1]) for sent in proxy.requests for line in sent.body.splitlines()]
    assert len(points) == len(set(points)) == 10
    assert not any("DELETE" in request.statement for request in proxy.requests)


@pytest.mark.parametrize("shared", [True, False])
def test_replacing_in_one_retention_policy_spares_the_others(server, database, source, shared):
    server.query(f"CREATE RETENTION POLICY other ON {database} DURATION INF REPLICATION 1")
    source.publish("results", "B1" if shared else "B2", table(FIRST))
    with InfluxSource(Connection(server.url, database, "plant", retention_policy="other")) as other:
        other.publish("results", "B1", table(FIRST))
        other.publish("results", "B1", table(RECOMPUTED), replacing=(0, 3))
    exact = [(0, "no_data", "O2 stuck", None, 80), (2, "ok", "", 93, None)]
    assert published(server, database, measurement="other.results") == (SUPERSEDED if shared else exact)
    assert [row[3] for row in published(server, database, "B1" if shared else "B2")] == [92, 91.5, 92.5]


def test_a_batch_that_cloud_finds_wholly_too_old_is_not_sent_for_ever():
    too_old = Reply('{"message":"no data written, dropped 3 points outside retention policy of duration 720h"}', 400)
    with (
        MockServer(lambda request: too_old if request.path == "/write" else Reply('{"results":[{}]}')) as cloud,
        InfluxSource(Connection(cloud.url, "plant", "plant")) as source,
    ):
        assert not source.publish("results", "B1", table(FIRST)).again
    assert sum(request.path == "/write" for request in cloud.requests) == 1


def test_results_never_replace_the_readings(server, database, source):
    server.write(database, ["plant,boiler=B1 o2=3 1"])
    with pytest.raises(InputError, match="results_measurement"):
        source.publish("plant", "B1", table(FIRST), replacing=(0, 3))
    assert server.query("SELECT o2 FROM plant", database) == [{"time": 1, "o2": 3}]


def test_a_rejected_write_is_an_error_with_a_cure(server, database, source):
    server.write(database, ["results,boiler=B1 efficiency=92i 0"])
    with pytest.raises(SourceUnavailable, match=r"field type conflict.*nothing else writes to"):
        source.publish("results", "B1", table(FIRST))


def test_results_older_than_the_server_keeps_do_not_block_newer_ones(server, database, source):
    server.query(f"ALTER RETENTION POLICY autogen ON {database} DURATION 1d SHARD DURATION 1h")
    now = int(time.time() * 1000)
    source.publish("results", "B1", table([(now - 9 * DAY, "ok", "", 91.0, 1.0), (now, "ok", "", 92.0, 1.0)]))
    assert published(server, database) == [(now, "ok", "", 92, 1)]


def test_batches_shrink_to_the_servers_largest_body(tmp_path):
    rows = table([(i * MINUTE, "ok", "", i, 1.0) for i in range(6000)])
    with Influxd(tmp_path, max_body_size=100_000) as small:
        database = small.new_database()
        with InfluxSource(Connection(small.url, database, "plant")) as source:
            source.publish("results", "B1", rows)
        assert [row[3] for row in published(small, database)] == list(range(6000))


@pytest.mark.parametrize(("refused", "most_sent"), [(0, 2), (1, 3), (4, 5)])
def test_a_refused_batch_is_an_error_and_ends_the_sending(refused, most_sent):
    def answer(request):
        if request.path != "/write":
            return Reply('{"results":[{}]}')
        return Reply("", 503 if request.body.partition(b"\n")[0].endswith(b" %d" % (5000 * refused)) else 204)

    rows = table([(i, "ok", "", 1.0, 1.0) for i in range(20_001)])
    with (
        MockServer(answer) as busy,
        InfluxSource(Connection(busy.url, "plant", "plant", append_only=False)) as source,
        pytest.raises(SourceUnavailable),
    ):
        source.publish("results", "B1", rows)
    assert refused < sum(request.path == "/write" for request in busy.requests) <= most_sent


odd_names = st.text("a Я\"',=\\#;/$-", min_size=1, max_size=6)


@given(measurement=odd_names, boiler=odd_names)
@example(measurement='Итоги "цех 1", a=b\\c', boiler="Котёл 'ДКВР' \"1\", a=b\\ c")
@example(measurement='x"; DROP MEASUREMENT "plant', boiler="' OR boiler != '")
def test_a_published_name_stays_a_name_or_is_refused(server, database, source, measurement, boiler):
    server.query("DROP SERIES FROM /.*/", database)
    try:
        source.publish(measurement, boiler, table(FIRST))
    except InputError:
        assert "\\" in measurement or measurement.startswith("#") or boiler.endswith("\\")
        return
    source.publish(measurement, "bystander", table(FIRST))
    source.publish(measurement, boiler, table(RECOMPUTED), replacing=(0, 3))
    assert server.query("SHOW MEASUREMENTS", database) == [{"name": measurement}]
    points = server.query("SELECT * FROM /.*/", database)
    assert sorted(p["boiler"] for p in points) == sorted([boiler] * 2 + ["bystander"] * 3)
    channel = Channel("efficiency", measurement, (("boiler", boiler),))
    assert source.read([channel], 0, 9)[channel].values.tolist() == [93]


def test_odd_names_of_fields_and_tags_are_read(server, database, source):
    server.write(database, [r"""цех\ "1"\,a\b,ко\=тёл\ "№"=it's\,a\b O₂\,\ "dry"\=a\b=3.5 5"""])
    channel = Channel('O₂, "dry"=a\\b', 'цех "1",a\\b', (('ко=тёл "№"', "it's,a\\b"),))
    assert source.read([channel], 0, 9)[channel].values.tolist() == [3.5]
    assert source.problems([channel]) == {}


@pytest.mark.parametrize(("measurement", "boiler"), [("#r", "B"), ("r\\ s", "B"), ("r", "B\\"), ("r", "B\n1")])
def test_a_name_that_line_protocol_cannot_carry_is_refused(server, database, source, measurement, boiler):
    with pytest.raises(InputError, match="Rename it"):
        source.publish(measurement, boiler, table(FIRST))
    assert server.query("SHOW MEASUREMENTS", database) == []
