"""A plant on a real influxd, which drops old readings and is sent others late."""

import shutil
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from boilerhouse.jobs.calculate import calculate
from boilerhouse.jobs.rounds import Turn
from boilerhouse.output.english import in_english
from boilerhouse.reports.job import issue
from config.load import load_plant
from engine.messages import Moment
from engine.series import DAY, HOUR, MINUTE
from ingest.sources.registry import open_source
from ingest.store import Store
from tests.boilerhouse.cli.test_entries import price, stored
from tests.boilerhouse.service.site import Site, made_up, now
from tests.support.influxd import Influxd
from tests.support.invoke import invoke, succeed

START = now() // DAY * DAY - 6 * DAY
READINGS = made_up(START + HOUR * np.arange(5 * 24), 0)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Influxd(tmp_path_factory.mktemp("influxd")) as influxd:
        yield influxd


def running(folder, server, readings=READINGS, step="1 h"):
    site = Site(folder, server, ["B1"], step)
    site.write("B1", readings)
    succeed("run", site.path, "--once")
    return site


@pytest.fixture
def site(tmp_path, server):
    """The server has dropped the first two of its five days."""
    site = running(tmp_path, server)
    server.query(f"DELETE FROM plant WHERE time < {START + 2 * DAY}ms", site.database)
    return site


def export(site, frame):
    frame = frame.set_axis(pd.to_datetime(frame.index, unit="ms", utc=True).rename("time"))
    frame.assign(boiler="B1").to_csv(site.folder / "export.csv")
    return site.folder / "export.csv"


def published(site, field):
    return [row[field] for row in site.influxd.query(f"SELECT {field} FROM results", site.database)]


def test_a_price_reaches_dropped_days_their_published_results_and_their_reports(site):
    site.path.write_text(site.path.read_text().replace("periods = []", 'periods = ["day"]\nformats = ["csv"]'))
    plant, before = load_plant(site.path), stored(site.path)
    with Store.open(plant) as store:
        issue(plant, store, now())
        issued = len(list(site.folder.rglob("*.csv")))
        assert not price(site.path, 300, start="2020-01-01").err
        issue(plant, store, now())
    after, moved = stored(site.path), ["cost_per_h", "settings"]
    assert after["cost_per_h"].to_numpy() == pytest.approx(before["fuel_rate"] * 3600 * 0.3)
    assert_frame_equal(after.drop(columns=moved), before.drop(columns=moved), check_exact=True)
    assert published(site, "cost_per_h") == pytest.approx(after["cost_per_h"].tolist(), abs=0.01)
    assert len(list(site.folder.rglob("*revised*"))) == issued > 0


def test_an_analysis_and_recompute_name_the_days_they_cannot_reach(site):
    before, text = stored(site.path)["efficiency"], site.plant.calendar.text
    shown = in_english(site.plant)
    entry = invoke("lab", site.path, "--boiler", "B1", "--from", "2020-01-01", "air_leakage=0.3")
    again = invoke("recompute", site.path, "--from", "2020-01-01", "--to", text(now()))
    for outcome in (entry, again):
        assert f"from {shown(Moment(START))} to {shown(Moment(START + 2 * DAY))} stays as it was" in outcome.err
    assert (stored(site.path)["efficiency"] != before).tolist() == [False] * 48 + [True] * 72


def test_a_corrected_file_for_a_dropped_day_takes_effect_or_says_why_not(site):
    before, day = stored(site.path), READINGS[:24].assign(O2=READINGS["O2"] + 2)
    for tags in (["O2"], ["STEAM", "PSTEAM", "TSTEAM", "TFEED"]):
        said = succeed("import", site.path, export(site, day[tags]))
        assert "Stored in" not in said
        assert "TFLUE" in said.partition("stays as it was")[2]
        assert_frame_equal(stored(site.path), before)
    said = succeed("import", site.path, export(site, day[["TFLUE", "TAIR", "CO"]]))
    assert "stays as it was" not in said
    assert "Stored in" in said
    lower = stored(site.path)["efficiency"] < before["efficiency"] - 0.3
    assert lower.tolist() == [True] * 24 + [False] * 96


@pytest.mark.parametrize("options", [(), ("--replace",)])
def test_a_file_for_part_of_a_dropped_day_spares_the_minutes_around_it(tmp_path, server, options):
    minutes = made_up(START + MINUTE * np.arange(600), 0)
    site = running(tmp_path, server, minutes, "1 min")
    server.query("DELETE FROM plant", site.database)
    before = stored(site.path)
    said = succeed("import", site.path, export(site, minutes[120:240].assign(O2=minutes["O2"] + 2)), *options)
    assert "Stored in" in said
    after = stored(site.path)
    assert (after["efficiency"] != before["efficiency"]).tolist() == [False] * 120 + [True] * 120 + [False] * 360
    succeed("import", site.path, export(site, minutes[307:412]), *options)
    assert stored(site.path)["heat_output_mw"].equals(before["heat_output_mw"])


def test_blanks_replace_live_and_dropped_readings_until_they_are_forgotten(site):
    before, table = stored(site.path), READINGS[24:96].copy()
    table.iloc[[*range(6, 12), *range(54, 60)], 0] = np.nan
    assert "blank or bad: 6." in succeed("import", site.path, export(site, table))
    succeed("import", site.path, export(site, table), "--replace")
    succeed("run", site.path, "--once")
    unknown = stored(site.path)["efficiency"].isna()
    assert unknown[[*range(32, 36), *range(80, 84)]].all()
    assert len(published(site, "efficiency")) == (~unknown).sum() >= 108
    span = map(site.plant.calendar.text, (START + 3 * DAY, START + 4 * DAY))
    succeed("forget", site.path, "--from", next(span), "--to", next(span), "--yes")
    assert stored(site.path)["efficiency"][72:].equals(before["efficiency"][72:])


def test_readings_sent_days_late_are_found_by_an_hourly_count(tmp_path, server):
    early = READINGS.drop(READINGS.index[24:48])
    site = running(tmp_path, server, early.drop(columns="O2"))
    site.write("B1", early[["O2"]][48:])
    with Store.open(site.plant) as store, open_source(site.plant) as live:
        counting = mock.patch.object(live, "hourly_counts", wraps=live.hourly_counts)
        with counting as counts:
            for later, asked in ((0, 1), (HOUR // 2, 1), (HOUR, 2)):
                turn = Turn(site.plant, store, START + 6 * DAY + later, live)
                calculate(turn)
                assert (counts.call_count, turn.errors) == (asked, {})
                assert stored(site.path)["efficiency"].count() == (48 if asked == 1 else 120)
                site.write("B1", READINGS[:72])
    succeed("run", site.path, "--once")
    late = stored(site.path)
    assert len(published(site, "efficiency")) == 120
    shutil.rmtree(site.plant.data_dir)
    succeed("run", site.path, "--once")
    assert_frame_equal(late, stored(site.path), check_like=True)
