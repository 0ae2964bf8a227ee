import os
import time
from threading import Thread

from engine.series import EVER, NEVER
from ingest.sources import folder
from ingest.store import Store
from ingest.store.audit import entries
from tests.ingest.sources.feeding import Service, assert_as_from_a_file, at, csv_text, rows_of, write_plant
from tests.support.invoke import invoke, succeed


def plant_file(tmp_path, more=""):
    (tmp_path / "exports").mkdir()
    return write_plant(tmp_path, f'[sources.exports]\nkind = "folder"\npath = "exports"\n{more}')


def put(tmp_path, name, text, age=600):
    (path := tmp_path / "exports" / name).write_text(text)
    os.utime(path, (time.time() - age,) * 2)


def kept(service):
    channel = service.plant.channels[-1]
    return service.live.read([channel], EVER, NEVER)[channel]


def test_new_grown_and_late_files_through_an_outage_give_the_results_of_one(tmp_path):
    path = plant_file(tmp_path)
    with Service(path) as service:
        put(tmp_path, "b.csv", csv_text(rows_of(range(100, 120))))
        assert service.turn(119) == []
        put(tmp_path, "b.csv", csv_text(rows_of(range(100, 200))))
        (tmp_path / "exports").rename(tmp_path / "unmounted")
        assert "can't be read" in service.turn(199)[0]
        (tmp_path / "unmounted").rename(tmp_path / "exports")
        assert service.turn(200) == []
        put(tmp_path, "a.csv", csv_text(rows_of(range(100))))
        before = {file: (file.read_bytes(), file.stat().st_mtime_ns) for file in (tmp_path / "exports").iterdir()}
        assert service.turn(201) == []
    assert_as_from_a_file(path, rows_of(range(200)))
    assert before == {file: (file.read_bytes(), file.stat().st_mtime_ns) for file in (tmp_path / "exports").iterdir()}


def test_a_refused_file_is_told_once_and_the_rest_go_on(tmp_path):
    path = plant_file(tmp_path)
    put(tmp_path, "a.csv", "time,other\n2026-03-12 07:00,1\n2026-03-12 07:01,2\n", age=900)
    put(tmp_path, "b.csv", csv_text(rows_of(range(20))))
    put(tmp_path, "~$b.xlsx", "a spreadsheet's lock")
    first = invoke("run", path, "--once")
    assert first.code == 2 and "a.csv" in first.err and "xlsx" not in first.err
    assert_as_from_a_file(path, rows_of(range(20)))
    put(tmp_path, "a.csv", "time,other\n2026-03-12 07:00,1\n2026-03-12 07:01,2\n2026-03-12 07:02,2\n")
    succeed("run", path, "--once")
    assert "refused: a.csv" in succeed("check", path)
    with Service(path) as service, Store.open(service.plant) as store:
        assert sum("Refused a.csv" in str(one.what) for one in entries(store, EVER, NEVER)) == 1
        put(tmp_path, "a.csv", csv_text(rows_of(range(20, 30))))
        assert service.turn(30) == []
        assert len(kept(service).times) == 30


def test_a_half_written_file_waits_and_one_that_never_rests_is_read_by_whole_lines(tmp_path, monkeypatch):
    with Service(plant_file(tmp_path, 'settle = "5 min"')) as service:
        put(tmp_path, "a.csv", csv_text(rows_of(range(10)))[:-6], age=0)
        assert service.turn(10) == []
        assert len(kept(service).times) == 0
        monkeypatch.setattr(folder, "_PATIENCE", 0)
        assert service.turn(10) == []
        assert kept(service).times.tolist() == [at(minute) for minute in range(9)]


def test_run_once_waits_out_a_file_that_is_being_written(tmp_path):
    path, text = plant_file(tmp_path, 'settle = "1 s"'), csv_text(rows_of(range(30)))
    put(tmp_path, "a.csv", text[:100], age=0)

    def write():
        with (tmp_path / "exports" / "a.csv").open("a") as file:
            for start in range(100, len(text), 150):
                time.sleep(0.1)
                print(text[start : start + 150], end="", file=file, flush=True)

    writer = Thread(target=write)
    writer.start()
    succeed("run", path, "--once")
    writer.join()
    assert_as_from_a_file(path, rows_of(range(30)))
