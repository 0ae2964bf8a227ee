"""What the jobs leave in a real influxd, round by round on a made-up clock."""

from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest

from boilerhouse.jobs.calculate import calculate
from boilerhouse.jobs.publish import publish
from boilerhouse.jobs.rounds import Turn
from boilerhouse.reports.issued import reports_folder
from boilerhouse.reports.job import issue
from config.load import load_plant
from engine.series import DAY, EVER, HOUR, MINUTE, NEVER
from ingest.pipeline.columns import published_rows
from ingest.sources.registry import open_source
from ingest.store import Store
from tests.boilerhouse.service.site import Site, made_up, now
from tests.support.influxd import Influxd
from tests.support.mock_server import MockServer, Reply

START = (now() - 3 * DAY) // DAY * DAY


@pytest.fixture(scope="module")
def influxd(tmp_path_factory):
    with Influxd(tmp_path_factory.mktemp("influxd")) as server:
        yield server


def site_with(folder, influxd, **settings):
    return Site(folder, influxd, ["B1"], "1 min", **settings)


def hours(count):
    return made_up(START + MINUTE * np.arange(60 * count), 0)


@contextmanager
def rounds(plant):
    with open_source(plant) as live, Store.open(plant) as store:

        def run(time):
            turn = Turn(plant, store, time, live)
            calculate(turn)
            publish(turn)
            return turn.errors

        yield run, store


def stored(store, boiler="B1"):
    rows = pd.DataFrame(published_rows(store, boiler, EVER, NEVER)).to_dict("records")
    return [{key: value for key, value in row.items() if value == value} for row in rows]


@pytest.mark.parametrize("setting", ['retention_policy = "autogen"', "append_only = true"])
def test_an_analyser_that_sticks_leaves_no_false_figure(tmp_path, influxd, setting):
    site, readings = site_with(tmp_path, influxd, source=setting), hours(9)
    readings.loc[START + 2 * HOUR :, "O2"] = 3.33
    with rounds(site.plant) as (run, store):
        seen_as_ok = set()
        for time in range(START, START + 9 * HOUR, HOUR // 2):
            site.write("B1", readings.loc[time : time + HOUR // 2 - 1])
            assert run(time + HOUR // 2) == {}
            final = stored(store)
            seen_as_ok |= {row["time"] for row in final if "efficiency" in row}
            assert site.published("B1") == final[: len(site.published("B1"))]
        assert seen_as_ok - {row["time"] for row in final if "efficiency" in row}, "no figure was ever taken back"
        if "append_only" in setting:
            assert 0 < len(site.published("B1")) < len(final)
            early = influxd.query("SELECT status FROM results_provisional", site.database)
            assert early[-1] == {"time": final[-1]["time"], "status": final[-1]["status"]}
        run(START + 2 * DAY)
        assert site.published("B1") == stored(store)
        assert store.work.unpublished() == []
    assert influxd.query("SELECT * FROM results_revised", site.database) == []


def test_short_spans_go_in_one_request_with_each_row_under_its_own_boiler(tmp_path, influxd):
    with MockServer(lambda request: request.passed_to(influxd)) as proxy:
        site = Site(tmp_path, influxd, ["B1", "B2", "B3"], "1 min", url=proxy.url)
        for seed, (boiler, every) in enumerate({"B1": 1, "B2": 3, "B3": 2}.items()):
            site.write(boiler, made_up(START + MINUTE * np.arange(0, 25, every), seed))
        with rounds(site.plant) as (run, store):
            assert run(START + 25 * MINUTE) == {}
            assert [len(stored(store, boiler)) for boiler in site.readings] == [25, 9, 13]
            for boiler in site.readings:
                assert site.published(boiler) == stored(store, boiler)
    assert sum(request.body.startswith(b"results,") for request in proxy.requests) == 1


def test_a_span_that_could_not_be_deleted_is_put_right_later(tmp_path, influxd):
    def refusing(request):
        return Reply("", 504) if request.statement.startswith("DELETE") else request.passed_to(influxd)

    with MockServer(refusing) as proxy:
        site, readings = site_with(tmp_path, influxd, url=proxy.url), hours(2)
        site.write("B1", readings)
        with rounds(site.plant) as (run, store):
            run(START + 2 * HOUR)
            site.write("B1", readings.iloc[-50:].assign(TFLUE=-9999))
            assert run(START + 2 * HOUR) == {}
            assert site.published("B1")[-1]["status"] == "superseded"
            run(START + 2 * DAY)
        proxy.answer = lambda request: request.passed_to(influxd)
        with rounds(site.plant) as (run, store):
            run(START + 3 * DAY)
            assert site.published("B1") == stored(store)
    assert influxd.query("SELECT * FROM results_revised", site.database) == []


def test_a_probe_that_telegraf_marks_as_dead_gives_no_ok_step(tmp_path, influxd):
    site, readings = site_with(tmp_path, influxd), hours(3)
    site.write("B1", readings.drop(columns="O2"))
    marks = ["OK (0x0)"] * 60 + ["StatusBadSensorFailure (0x808C0000)"] * 120
    points = zip(readings["O2"].items(), marks, strict=True)
    influxd.write(site.database, [f'plant,boiler=B1,id=o2 O2={o2},Quality="{mark}" {t}' for (t, o2), mark in points])
    with rounds(site.plant) as (run, store):
        run(START + 3 * HOUR)
        assert [row["status"] == "ok" for row in stored(store)] == [True] * 60 + [False] * 120
    with open_source(site.plant) as source:
        [remark] = source.remarks(site.plant.channels)
    assert remark.startswith("O2 (boiler=B1): Quality marks its last reading as bad")


def test_a_stray_point_from_1970_gets_no_result_and_no_report(tmp_path, influxd):
    site = site_with(tmp_path, influxd)
    site.path.write_text(site.path.read_text().replace("periods = []", 'periods = ["month"]\nformats = ["json"]'))
    plant = load_plant(site.path)
    site.write("B1", made_up(np.array([20 * DAY]), 0))
    site.write("B1", hours(1))
    with rounds(plant) as (run, store):
        run(START + HOUR)
        issue(plant, store, START + 40 * DAY)
        assert stored(store)[0]["time"] == START
    [report] = reports_folder(plant).rglob("*.json")
    assert "1970" not in report.name
    with open_source(plant) as source:
        assert "the first is dated 1970-01-21" in source.remarks(plant.channels)[0]


@pytest.mark.parametrize("renamed", [True, False], ids=["another name", "a copied file"])
def test_two_plants_that_overwrite_each_other_are_both_warned(tmp_path, influxd, renamed):
    site = site_with(tmp_path, influxd)
    site.write("B1", hours(8))
    (copy := tmp_path / "other" / "plant.toml").parent.mkdir()
    copy.write_text(site.path.read_text().replace(site.plant.name, "South" if renamed else site.plant.name))
    with rounds(site.plant) as (first, _), rounds(load_plant(copy)) as (second, _):
        assert first(START + HOUR) == {}
        assert bool(second(START + HOUR + MINUTE)) == renamed
        for run, time in ((first, 2 * HOUR), (second, 2 * HOUR + MINUTE), (first, 2 * HOUR + 2 * MINUTE)):
            [warning] = run(START + time).values()
            assert "also publishes B1 here" in str(warning)
        first(START + 3 * HOUR)
        assert first(START + 7 * HOUR) == {}


def test_the_stand_ins_of_release_1_are_found(tmp_path, influxd):
    site = site_with(tmp_path, influxd)
    figures = ["efficiency=91", "efficiency=-9999", "efficiency=91,q2=-9999", "efficiency=91,q2=5"]
    influxd.write(
        site.database, [f'results,boiler=B1 status="ok",{f} {START + n * HOUR}' for n, f in enumerate(figures)]
    )
    with open_source(site.plant) as source:
        [remark] = source.remarks(site.plant.channels)
        first, last = (site.plant.calendar.text(START + n * HOUR) for n in (1, 2))
        assert f"holds -9999 in place of unknown figures from {first} to {last}," in remark
        site.write("B1", hours(4))
        with rounds(site.plant) as (run, store):
            run(START + 4 * HOUR)
            influxd.query(f"DELETE FROM results WHERE time >= {START}ms AND time < {START + DAY}ms", site.database)
            span = [site.plant.calendar.text(time).replace(" ", "T") for time in (START, START + 4 * HOUR)]
            assert site.outcome("recompute", "--from", span[0], "--to", span[1])[0] == 0
            assert site.published("B1") == stored(store)
        assert source.remarks(site.plant.channels) == []
