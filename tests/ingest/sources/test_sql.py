import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest
import sqlalchemy as sa

from engine.series import EVER, NEVER, SECOND
from ingest.sources.protocol import SourceUnavailable
from ingest.sources.sql import table as sql_table
from ingest.sources.sql.clock import Clock
from tests.ingest.sources.feeding import (
    UNITS,
    Service,
    assert_as_from_a_file,
    at,
    moment,
    results,
    row,
    rows_of,
    write_plant,
)
from tests.support.invoke import invoke, succeed
from tests.support.servers import PASSWORD, MariaDb, PostgreSql

MOSCOW = timezone(timedelta(hours=3))
AWKWARD = 'Log "B1"; DROP 100% `x` :y'
LONG = 'tag_column = "Tag name"\nvalue_column = "value"\nquality_column = "quality"\n'
DAYS_AGO = -3 * 24 * 60  # in minutes


@pytest.fixture(scope="module", params=[PostgreSql, MariaDb])
def running(request):
    with request.param() as server:
        yield server


@pytest.fixture
def server(running, monkeypatch):
    monkeypatch.setenv("SCADA_PASSWORD", PASSWORD)
    return running


def source(url, table, more=""):
    password = "" if url.startswith("sqlite") else 'password_env = "SCADA_PASSWORD"\ntimeout = "2 s"\n'
    return f'[sources.scada]\nkind = "sql"\nurl = "{url}"\ntable = \'{table}\'\ntime_column = "time"\n{password}{more}'


def created(server, name, **columns):
    """A function that adds rows to a new table."""
    table = sa.Table(name, sa.MetaData(), *(sa.Column(column, kind) for column, kind in columns.items()))
    table.create(server.admin())

    def insert(rows):
        with server.admin().connect() as connection:
            connection.execute(table.insert(), [dict(zip(columns, one, strict=True)) for one in rows])

    return insert


def local(minute):
    return moment(minute).astimezone(MOSCOW).replace(tzinfo=None)


def test_a_long_table_through_outages_and_late_rows_gives_the_results_of_a_file(tmp_path, server):
    columns = {"time": sa.DateTime, "Tag name": sa.CHAR(40), "value": sa.Double, "quality": sa.Integer}
    insert, rows = created(server, AWKWARD, **columns), {}
    tags = {name: name for name in UNITS} | {"o2": "O2'); DELETE --"}

    def log(minutes):
        new = [(m, name, value) for m in minutes for name, value in row(m).items()]
        insert((local(m), tags[name], value, 0 if (m, name) == (5, "o2") else 192) for m, name, value in new)
        rows.update(rows_of(minutes))

    path = write_plant(tmp_path, source(server.url, AWKWARD, LONG), lambda name: f'tag = "{tags[name]}"')
    log(range(20))
    with Service(path) as service:
        assert service.turn(19) == []
        log(range(20, 130))
        with server.stopped():
            (error,) = service.turn(100)
            assert error.startswith("sources.scada: ") and PASSWORD not in error
        assert service.turn(129) == []
        log(range(150, 260))
        with server.hung():
            assert "sources.scada: " in service.turn(200)[0]
        assert service.turn(259) == []
    log([*range(130, 150), *range(DAYS_AGO, DAYS_AGO + 10)])
    succeed("run", path, "--once")
    rows[5]["o2"] = "Bad"
    assert_as_from_a_file(path, rows)

    sent = server.statements()
    assert {one.split()[0].upper() for one in sent} <= {
        "SELECT",
        "SET",
        "SHOW",
        "BEGIN",
        "COMMIT",
        "ROLLBACK",
        "DEALLOCATE",
        "SAVEPOINT",
        "RELEASE",
        ";",
    }
    assert any("Tag name" in one for one in sent)


def test_a_wide_table_with_its_own_zone(tmp_path, server):
    aware = isinstance(server, PostgreSql)  # whose session is in a third zone
    insert = created(server, "wide", time=sa.DateTime(timezone=True), **dict.fromkeys(UNITS, sa.Numeric(9, 3)))
    insert((moment(m) if aware else moment(m).replace(tzinfo=None), *row(m).values()) for m in range(30))
    path = write_plant(tmp_path, source(server.url, "wide", "" if aware else 'timezone = "UTC"'))
    out = succeed("check", path)
    assert "o2: last reading 2026-03-12 07:29" in out and "Efficiency   9" in out
    succeed("run", path, "--once")
    assert_as_from_a_file(path, rows_of(range(30)))


def test_the_server_refuses_our_session_a_write_that_a_view_hides(tmp_path, server):
    server.execute(
        "CREATE SEQUENCE visits",
        "CREATE VIEW trap AS SELECT now() AS time, "
        + ("nextval('visits')" if isinstance(server, PostgreSql) else "nextval(visits)")
        + " AS o2",
    )
    with Service(write_plant(tmp_path, source(server.url, "trap"))) as service:
        connection = service.live.part("scada")._connection
        with pytest.raises(SourceUnavailable, match=r"(?i)read.only"):
            connection.select(sa.text("SELECT o2 FROM trap"))
    assert server.execute("SELECT o2 FROM trap") == [(1,)]


def test_a_wrong_password_is_not_shown(tmp_path, server, monkeypatch):
    monkeypatch.setenv("SCADA_PASSWORD", "mistyped")
    outcome = invoke("check", write_plant(tmp_path, source(server.url, "any")))
    assert outcome.code == 1 and "reader" in outcome.err and "mistyped" not in outcome.out + outcome.err


def in_sqlite(folder, rows, time=lambda minute: str(local(minute)), more=""):
    with closing(sqlite3.connect(folder / "scada.db")) as database, database:
        database.execute(f"CREATE TABLE IF NOT EXISTS log (time, {', '.join(UNITS)})")
        database.executemany(
            "INSERT INTO log VALUES (?,?,?,?,?,?,?)", [(time(m), *one.values()) for m, one in rows.items()]
        )
    return write_plant(folder, source("sqlite:///scada.db", "log", more))


@pytest.mark.parametrize(
    "time",
    [
        lambda minute: f"{local(minute)}.000",
        lambda minute: moment(minute).astimezone(timezone(timedelta(hours=-7))).isoformat(),
        lambda minute: f"{moment(minute):%Y-%m-%dT%H:%M:%SZ}",
        lambda minute: at(minute) // SECOND,
        at,
    ],
)
def test_sqlite_with_each_spelling_of_time(tmp_path, time):
    rows = rows_of(range(170, 200))
    rows[175]["o2"], rows[180]["air_temp"] = "#COMM", None
    path = in_sqlite(tmp_path, rows, time)
    before = (tmp_path / "scada.db").read_bytes()
    with Service(path) as service:
        assert service.turn(199) == []
    rows[180]["air_temp"] = ""
    assert_as_from_a_file(path, rows)
    assert (tmp_path / "scada.db").read_bytes() == before


def test_history_comes_in_bounded_replies_and_only_once(tmp_path, monkeypatch):
    monkeypatch.setattr(sql_table, "MOST_CELLS", 7 * 50)
    minutes = [*range(20 * DAYS_AGO, 20 * DAYS_AGO + 200), *range(100)]
    path, sizes = in_sqlite(tmp_path, rows_of(minutes)), []
    select = sql_table.Connection.select

    def counted(self, query):
        names, rows = select(self, query)
        sizes.append(len(rows) if len(names) == 7 else 0)
        return names, rows

    monkeypatch.setattr(sql_table.Connection, "select", counted)
    with Service(path) as service:
        service.collect(100)
        assert max(sizes) <= 51
        (kept, *_) = service.live.read(service.plant.channels, EVER, NEVER).values()
        assert kept.times.tolist() == [at(minute) for minute in minutes]
    monkeypatch.setattr(sql_table, "MOST_CELLS", 10_000)
    sizes.clear()
    with Service(path) as service:
        service.collect(100)
    assert sum(sizes) == 100  # the last hours alone


def test_a_running_service_takes_up_a_row_that_is_days_late(tmp_path, monkeypatch):
    monkeypatch.setattr("ingest.sources.sql.source._REST", 0)
    path = in_sqlite(tmp_path, rows := rows_of(range(20)))
    with Service(path) as service:
        service.turn(19)
        in_sqlite(tmp_path, late := rows_of(range(DAYS_AGO, DAYS_AGO + 20)))
        assert service.turn(20) == []
    assert_as_from_a_file(path, rows | late)


def test_a_missing_file_is_not_created_and_sqlite_is_opened_read_only(tmp_path):
    assert invoke("run", write_plant(tmp_path, source("sqlite:///scada.db", "log")), "--once").code == 1
    assert not (tmp_path / "scada.db").exists()
    with Service(in_sqlite(tmp_path, rows_of([0]))) as service, pytest.raises(SourceUnavailable, match="readonly"):
        service.live.part("scada")._connection.select(sa.text("DELETE FROM log"))


def test_a_misspelt_column_is_named_and_the_rest_are_read(tmp_path):
    path = in_sqlite(tmp_path, rows_of(range(5)))
    path.write_text(path.read_text().replace('tag = "air_temp"', 'tag = "air_tmp"'))
    assert 'Did you mean "air_temp"?' in invoke("check", path).err
    assert "air_temp" in succeed("check", path, "--nodes")
    with Service(path) as service:
        assert "The source has no air_tmp" in service.turn(5)[0]
        assert [len(one.times) for one in service.live.read(service.plant.channels, EVER, NEVER).values()] == [
            5,
            5,
            0,
            5,
            5,
            5,
        ]


def test_a_local_time_that_is_skipped_or_repeated_is_left_out():
    cells = [datetime(2026, 3, 29, 3, 30), datetime(2026, 10, 25, 3, 30), datetime(2026, 10, 25, 4, 30)]
    times, known = Clock("naive", ZoneInfo("Europe/Riga")).utc(cells)
    assert known.tolist() == [False, False, True]
    assert times[2] == datetime(2026, 10, 25, 2, 30, tzinfo=UTC).timestamp() * SECOND


def test_a_corrected_zone_does_not_mix_two_copies(tmp_path):
    rows = rows_of(range(30))
    with Service(in_sqlite(tmp_path, rows, more='timezone = "Europe/Berlin"')) as service:
        service.turn(300)
    path = in_sqlite(tmp_path, {})
    with Service(path) as service:
        assert "the zone was Europe/Berlin" in service.turn(300)[0]
        succeed("forget", path, "--from", "2026-03-12", "--to", "2026-03-13", "--yes")
        assert service.turn(301) == []
    assert_as_from_a_file(path, rows)
    assert results(path).index[-1] < at(60)


def test_reports_wait_while_history_is_being_copied(tmp_path, monkeypatch):
    seen = []
    with Service(in_sqlite(tmp_path, rows_of(range(5)))) as service:
        monkeypatch.setattr("boilerhouse.jobs.collect.keep", lambda *_: seen.append(service.live.catching_up))
        service.collect(5)
        assert set(seen) == {True} and not service.live.catching_up
        service.collect(6)
    assert seen[-1] is False
