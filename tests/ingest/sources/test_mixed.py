import re

import pytest

from boilerhouse.jobs.retention import thin
from config.load import load_plant
from config.sources import TABLES
from engine.errors import InputError
from engine.series import DAY, EVER, NEVER
from ingest.sources.registry import COLLECTED
from ingest.store import Store
from tests.ingest.sources.feeding import (
    Service,
    assert_as_from_a_file,
    at,
    csv_text,
    results,
    row,
    rows_of,
    write_plant,
)
from tests.ingest.sources.test_folder import kept, put
from tests.support.influxd import Influxd
from tests.support.invoke import succeed
from tests.support.needs import ROOT
from tests.support.plants import NOW, import_files

FOLDER = '[sources.exports]\nkind = "folder"\npath = "exports"\n'
MODBUS = '[sources.plc]\nkind = "modbus"\nhost = "127.0.0.1"\n'


def test_influxdb_that_is_down_holds_up_no_other_source_and_is_caught_up_with(tmp_path):
    (tmp_path / "exports").mkdir()
    with Influxd(tmp_path / "influxd") as server:
        database = server.new_database()
        server.write(database, [f"m o2={row(minute)['o2']} {at(minute)}" for minute in range(240)])
        table = f'[sources.db]\nkind = "influxdb"\nurl = "{server.url}"\ndatabase = "{database}"\nmeasurement = "m"\n'
        path = write_plant(
            tmp_path, FOLDER + table, lambda name: f'tag = "{name}", source = "{"db" if name == "o2" else "exports"}"'
        )
        put(tmp_path, "a.csv", csv_text({minute: row(minute) | {"o2": 9} for minute in range(240)}))
        with Service(path) as service:
            assert service.turn(59) == []
            with server.stopped():
                for minute in (119, 199):
                    (error,) = service.turn(minute)
                    assert "is running" in error
                during = results(path)
            assert set(during.loc[at(10) : at(59), "status"]) == {"ok"}
            assert (during["status"][at(199)], during["flue_temp"][at(199)]) == (
                "no_data",
                pytest.approx(row(199)["flue_temp"]),
            )
            assert service.turn(239) == []
        assert re.search(
            "Source exports: the folder.*Source db: InfluxDB.*Efficiency   9", succeed("check", path), re.S
        )
    assert_as_from_a_file(path, rows_of(range(240)))


def test_retention_thins_collected_readings_and_keeps_results_and_imports(tmp_path):
    (tmp_path / "exports").mkdir()
    path = write_plant(tmp_path, FOLDER, plant_keys='keep_readings = "35 d"')
    path.write_text(path.read_text().replace('"1 min"', '"1 h"'))
    put(tmp_path, "a.csv", csv_text(rows_of(range(-40 * 1440, 0, 60))))
    (tmp_path / "old.csv").write_text(csv_text(rows_of(range(-60 * 1440, -59 * 1440, 60))))
    with Service(path) as service, Store.open(service.plant) as store:
        import_files(service.plant, store, [tmp_path / "old.csv"], "test", NOW)
        service.turn(0)
        before = results(path)
        thin(service.plant, store, NOW)
        service.turn(1)
        assert kept(service).times[0] == NOW // DAY * DAY - 35 * DAY
        assert store.readings.next_reading(service.plant.channels, EVER) == at(-60 * 1440)
    succeed("recompute", path, "--from", "2025-12-01", "--to", "2026-04-01")
    assert results(path)["efficiency"].equals(before["efficiency"])


def test_a_second_source_leaves_the_first_ones_past_readable(tmp_path):
    (tmp_path / "exports").mkdir()
    put(tmp_path, "a.csv", csv_text(rows_of(range(30))))
    with Service(write_plant(tmp_path, FOLDER)) as service:
        service.turn(29)
        unnamed = service.plant.channels
    other = FOLDER.replace("sources.exports", "sources.other")
    path = write_plant(tmp_path, other + FOLDER, lambda name: f'tag = "{name}", source = "exports"')
    with Service(path) as service:
        assert [len(one.times) for one in service.live.read(unnamed, EVER, NEVER).values()] == [30] * 6
        assert len(kept(service).times) == 30


@pytest.mark.parametrize(
    ("tables", "place", "words"),
    [
        ('[sources.a]\nkind = "modbus"', "register = 0", r"sources\.a\.host: this key is required"),
        ('[sources.a]\nkind = "opcua"', 'tag = "x"', r"sources\.a\.url: this key is required"),
        ('[sources.a]\nkind = "sql"\nurl = "postgresql:///d"', 'tag = "x"', "with its host"),
        ('[sources.a]\nkind = "sql"\nurl = "postgresql://u:hunter2@127.0.0.1/d"', 'tag = "x"', "use password_env"),
        ('[sources.a]\nkind = "sql"\nurl = "mssql://u@127.0.0.1/d?PWD=hunter2"', 'tag = "x"', "use password_env"),
        ('[sources.a]\nkind = "opcua"\nurl = "opc.tcp://u:hunter2@127.0.0.1"', 'tag = "x"', "secrets do not belong"),
        ('[sources.a]\nkind = "modbas"', 'tag = "x"', 'Did you mean "modbus"'),
        (FOLDER + 'pattern = "../*"', 'tag = "x"', "inside the folder"),
        (FOLDER + MODBUS, 'tag = "x"', r"signals\.o2\.source: the plant has several sources"),
        (MODBUS, 'register = 0, source = "plk"', 'Did you mean "plc"'),
        (MODBUS, 'tag = "x"', r"signals\.o2\.register"),
        (FOLDER, "register = 0", "has no registers"),
    ],
)
def test_a_mistake_names_its_key_and_no_secret(tmp_path, tables, place, words):
    with pytest.raises(InputError, match=words) as caught:
        load_plant(write_plant(tmp_path, tables, lambda _: place))
    assert "hunter2" not in str(caught.value)


def test_every_key_of_the_collected_kinds_is_in_their_page():
    words = set(re.findall(r"\w+", (ROOT / "docs" / "sources.md").read_text(encoding="utf-8")))
    assert {key for kind in COLLECTED for key in TABLES[kind].model_fields} - words == set()
