"""Readings in InfluxDB to results in the store and back in InfluxDB, across a restart and a late reading."""

import pandas as pd
import pytest

from engine.series import EVER, HOUR, NEVER
from ingest.store import Store
from tests.boilerhouse.service.site import Site
from tests.support.needs import DATA


def test_each_step_ends_with_one_up_to_date_result(tmp_path, influxd):
    site = Site(tmp_path, influxd, boilers=["B1"], step="1 h")
    day = pd.read_csv(DATA / "inputs" / "clean.csv", index_col="time").rename(columns=lambda tag: tag[3:])
    day.index = pd.to_datetime(day.index).tz_localize("Europe/Moscow").as_unit("ms").asi8
    expected = pd.read_csv(DATA / "steam-expected.csv")

    site.write("B1", day[:19])
    site.write("B1", day[19:20].drop(columns="O2"))
    assert site.outcome("run", "--once")[0] == 0
    assert [point["status"] == "ok" for point in site.published("B1")] == [True] * 19 + [False]

    with influxd.stopped():
        code, output = site.outcome("run", "--once")
    assert code == 1
    assert output.startswith(f"Error: InfluxDB {influxd.url}: No connection")
    assert output.count("\n") == 1

    site.write("B1", day[19:20][["O2"]])
    site.write("B1", day[20:])
    assert site.outcome("run", "--once")[0] == 0
    with Store.open(site.plant) as store:
        stored = store.results.frame("B1", EVER, NEVER).query("logged == 1")
    for results in (stored, pd.DataFrame(site.published("B1"))):
        assert results["time"].tolist() == day.index.tolist()
        assert set(zip(results["status"], results["notes"], strict=True)) == {("ok", "")}
        assert results["efficiency"].tolist() == pytest.approx(expected["efficiency"].tolist(), abs=0.05)
    site.comes_right()

    # The historian corrects the last steam flow to an impossible one, so its old figures must go.
    last = int(day.index[-1])
    site.write("B1", pd.DataFrame({"STEAM": [-500.0]}, [last]))
    assert "efficiency_direct" in site.published("B1")[-1]
    assert site.outcome("run", "--once")[0] == 0
    assert site.published("B1")[-1]["status"] != "ok"
    site.comes_right()
    assert site.published("B1")[-1]["time"] == last == day.index[0] + 23 * HOUR
