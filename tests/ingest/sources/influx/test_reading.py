"""Reading from a real influxd."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from config.channel import Channel
from engine.errors import InputError
from engine.series import DAY, HOUR, MINUTE, SECOND
from ingest.sources.influx import reading, transport
from ingest.sources.influx.connection import Connection
from ingest.sources.influx.source import InfluxSource
from tests.support.influxd import Influxd
from tests.support.mock_server import MockServer

O2, FLUE = Channel("o2"), Channel("flue")


def as_lists(found):
    return {channel: (series.times.tolist(), series.values.tolist()) for channel, series in found.items()}


@pytest.fixture(params=["csv", "json"])
def reader(request, server, database, source, monkeypatch):
    """A server whose version is not known is asked for JSON."""
    if request.param == "csv":
        return source.read

    def read(*arguments):
        monkeypatch.setattr(transport.Transport, "_note_version", lambda *_: None)
        with InfluxSource(Connection(server.url, database, "plant")) as fresh:
            return fresh.read(*arguments)

    return read


def test_each_field_keeps_its_own_times_and_the_end_is_left_out(server, database, reader):
    lines = ["plant o2=3.5,flue=130 1000", "plant o2=0 2000", "plant flue=-1e-7 3000", "plant o2=9 4000"]
    server.write(database, ["plant o2=1 999", *lines])
    assert as_lists(reader([O2, FLUE, Channel("silent"), O2], 1000, 4000)) == {
        O2: ([1000, 2000], [3.5, 0]),
        FLUE: ([1000, 3000], [130, -1e-7]),
    }
    assert reader([O2], 5000, 6000) == {}
    assert reader([], 0, 6000) == {}


def test_every_field_type_becomes_a_number_or_nan(server, database, reader):
    texts = ["Bad", " 4.5", "inf", 'two\n\nlines, \\"quoted\\"', "x\nname,tags,time,s0_0\ny"]
    server.write(
        database,
        [f'plant on={i % 2 == 0},count={2**60 + i}i,text="{text}" {i}' for i, text in enumerate(texts)],
    )
    on, count, text = (Channel(name) for name in ("on", "count", "text"))
    for end in (4, 5):  # the last text imitates a CSV header
        found = reader([on, count, text], 0, end)
        assert_array_equal(found[on].values, [1, 0, 1, 0, 1][:end])
        assert_array_equal(found[count].values, [2.0**60] * end)
        assert_array_equal(found[text].values, [np.nan, 4.5, np.nan, np.nan, np.nan][:end])


def test_points_within_one_millisecond_give_the_last(server, database, reader):
    server.write(database, ["plant o2=1 1000100", "plant o2=2 1000900", "plant o2=3 2000000"], "ns")
    assert as_lists(reader([O2], 0, 10)) == {O2: ([1, 2], [2, 3])}


def test_many_measurements_and_series_take_one_request(server, database):
    server.write(database, [f"long,name=T{i} value={i} 5" for i in range(0, 90, 2)] + ["plant o2=3 7"])
    channels = [Channel("value", "long", (("name", f"T{i}"),)) for i in range(90)]
    with (
        MockServer(lambda request: request.passed_to(server)) as proxy,
        InfluxSource(Connection(proxy.url, database, "plant")) as source,
    ):
        source.describe()
        found = source.read([*channels, O2], 0, 10)
    assert as_lists(found) == {channels[i]: ([5], [i]) for i in range(0, 90, 2)} | {O2: ([7], [3])}
    assert [request.headers["Accept"] for request in proxy.requests[2:]] == ["application/csv"]  # after the types
    assert len(proxy.requests[2].target) < 200  # a long query goes in the body


@pytest.mark.parametrize(("module", "limit", "value"), [(reading, "PAGE_ROWS", 37), (transport, "LARGEST_REPLY", 2000)])
def test_paging_loses_no_point(server, database, reader, monkeypatch, module, limit, value):
    monkeypatch.setattr(module, limit, value)
    fast, slow = np.arange(0, 20 * DAY, HOUR), np.arange(0, 20 * DAY, 7 * HOUR)
    server.write(database, [f"plant,host={'old' if t < 9 * DAY else 'new'} o2={t} {t}" for t in fast])
    server.write(database, [f"stack flue={t} {t}" for t in slow])
    stack = Channel("flue", "stack")
    assert as_lists(reader([O2, stack], 0, 30 * DAY)) == {
        O2: (fast.tolist(), fast.tolist()),
        stack: (slow.tolist(), slow.tolist()),
    }


def test_a_servers_row_limit_loses_no_point(tmp_path, monkeypatch):
    with Influxd(tmp_path, max_row_limit=10) as limited:
        database = limited.new_database()
        limited.write(database, [f"plant o2={i} {i * SECOND}" for i in range(12_000)])
        for _ in ("csv", "json"):
            with InfluxSource(Connection(limited.url, database, "plant")) as source:
                assert_array_equal(source.read([O2], 0, DAY)[O2].values, np.arange(12_000))
            monkeypatch.setattr(transport.Transport, "_note_version", lambda *_: None)


def minutes(tags, first, stop, offset=0):
    return [f"plant{tags} o2={minute} {minute * MINUTE + offset}" for minute in range(first, stop)]


@pytest.mark.parametrize(
    ("lines", "cure"),
    [
        (minutes(",boiler=B1,host=pc", 0, 99) + minutes(",boiler=B2,host=pc", 0, 99), 'boiler = "B1"'),
        (minutes(",boiler=B1", 0, 5) + minutes(",boiler=B2", 90, 99), 'boiler = "B1"'),
        (minutes(",host=pc1", 0, 99) + minutes(",host=pc2", 0, 99, offset=7000), 'host = "pc1"'),
        (minutes(",host=pc1", 0, 1) + minutes(",host=pc2", 0, 1), 'host = "pc1"'),
        (minutes("", 0, 99) + minutes(r",the\ side=a\,b\=c", 0, 99), '"the side" = "a,b=c"'),
    ],
    ids=["two boilers", "two boilers in turn", "a computer each", "one moment", "one untagged"],
)
def test_two_sensors_are_never_blended(server, database, reader, lines, cure):
    server.write(database, lines)
    with pytest.raises(InputError, match=f"^o2: Several series.*where = {{ {cure} }}"):
        reader([O2], 0, DAY)


@pytest.mark.parametrize(
    "lines",
    [
        minutes(",host=old", 0, 100) + minutes(",host=new", 100, 200),
        minutes(",host=old", 0, 110) + minutes(",host=new", 100, 200),
        minutes(",host=main", 0, 50) + minutes(",host=spare", 50, 70) + minutes(",host=main", 70, 200),
        minutes("", 0, 100) + minutes(",site=north", 100, 200),
        [*minutes(",unit=pct", 0, 200), "plant,unit=degC flue=130 0"],
    ],
    ids=["new host", "overlapping handover", "there and back", "tag added", "another field's series"],
)
def test_one_sensor_is_followed_through_a_change_of_tags(server, database, reader, lines):
    server.write(database, lines)
    assert_array_equal(reader([O2, FLUE], 0, DAY)[O2].values, np.arange(200))


def test_where_picks_a_series_even_if_a_field_has_the_tags_name(server, database, reader):
    server.write(database, ["plant,o2=left o2=1 5", "plant,o2=right o2=2 5"])
    right = Channel("o2", where=(("o2", "right"),))
    assert as_lists(reader([right], 0, 10)) == {right: ([5], [2])}


def test_next_reading_crosses_a_gap(server, database, source):
    stack = Channel("flue", "stack")
    server.write(database, ["plant o2=1 -5", "plant other=1 9", f"plant o2=1 {400 * DAY}", f"stack flue=1 {DAY}"])
    assert source.next_reading([O2, stack], -(2**62)) == -5
    assert source.next_reading([O2, stack], 0) == DAY
    assert source.next_reading([O2], 0) == source.next_reading([O2], 400 * DAY) == 400 * DAY
    assert source.next_reading([O2, stack], 400 * DAY + 1) is None


def test_latest_is_each_channels_own(server, database, source):
    server.write(database, ["plant,host=z o2=1,flue=1 5", f"plant,host=a o2=1 {30 * DAY}"])
    assert source.latest([O2, FLUE, Channel("silent")]) == {O2: 30 * DAY, FLUE: 5}


def test_a_retention_policy_is_honoured(server, database):
    server.query(f"CREATE RETENTION POLICY raw ON {database} DURATION INF REPLICATION 1")
    server.write(database, ["plant o2=1 5"])
    server.write(database, ["plant o2=2 5"], rp="raw")
    with InfluxSource(Connection(server.url, database, "plant", retention_policy="raw")) as source:
        assert as_lists(source.read([O2], 0, 10)) == {O2: ([5], [2])}


def test_a_field_that_changed_type_between_shards_keeps_every_reading(server, database, source, reader):
    times = [week * 7 * DAY for week in range(5)]
    for time, value in zip(times, ['"1.5"', "2.5", "3i", "true", '"5.5"'], strict=True):
        server.write(database, [f"plant o2={value},flue=130 {time}"])
    assert as_lists(reader([O2, FLUE], 0, 40 * DAY)) == {O2: (times, [1.5, 2.5, 3, 1, 5.5]), FLUE: (times, [130] * 5)}
    assert source.next_reading([O2], 0) == 0
    assert source.latest([O2]) == {O2: times[-1]}
    assert source.hourly_counts([O2], 0, 40 * DAY) == dict.fromkeys(times, 1)


MARKS = {
    "OK (0x0)": True,
    "The operation succeeded. StatusGood (0x0)": True,
    "There has been a failure in the sensor. StatusBadSensorFailure (0x808C0000)": False,
    "Whatever was updating this value has stopped. StatusUncertainLastUsableValue (0x40900000)": False,
    "0xC0": True,
    "Good": True,
    "192": True,
    "Bad": False,
    "7": False,
}


def marked(kind, node, field, mark, time):
    if kind == "tag":
        return f"plant,id={node},Quality=" + mark.replace(" ", "\\ ") + f" {field}=3 {time}"
    return f'plant,id={node} {field}=3,Quality="{mark}" {time}'


@pytest.mark.parametrize("page", [3, 1000])
@pytest.mark.parametrize("kind", ["field", "tag"])
def test_a_reading_of_bad_quality_is_a_bad_reading_of_its_own_node(server, database, reader, monkeypatch, kind, page):
    monkeypatch.setattr(reading, "PAGE_ROWS", page)
    server.write(database, [marked(kind, "a", "o2", mark, time) for time, mark in enumerate(MARKS)])
    server.write(database, [marked(kind, "b", "flue", "OK (0x0)", time) for time in range(len(MARKS))])
    server.write(database, ["plant,id=a o2=3 50"])
    found = reader([O2, FLUE], 0, 99)
    assert_array_equal(found[O2].values, [3 if good else np.nan for good in [*MARKS.values(), True]])
    assert_array_equal(found[FLUE].values, [3] * len(MARKS))


def test_a_bad_mark_wins_over_a_good_one_of_the_same_time(server, database, reader):
    server.write(database, [marked("tag", "a", "o2", mark, 5) for mark in ("Bad", "OK (0x0)")])
    assert_array_equal(reader([O2], 0, 9)[O2].values, [np.nan])


@pytest.mark.parametrize("setting", [{"heed_quality": False}, {"good_quality": ("7",)}])
def test_the_plant_can_say_what_is_good(server, database, setting):
    server.write(database, [marked("field", "a", "o2", "7", 5)])
    with InfluxSource(Connection(server.url, database, "plant", **setting)) as source:
        assert as_lists(source.read([O2], 0, 9)) == {O2: ([5], [3])}
