import io
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

from boilerhouse.output import Display
from config.calendar import Period
from dashboard.kit import traces
from dashboard.kit.history import Rows, read_rows, state_spans, thinned
from dashboard.views.trends.download import trend_csv
from dashboard.views.trends.quantities import quantities
from engine.series import DAY, HOUR, MINUTE
from tests.support.plants import simulated_plant

WEEK = Period(0, 7 * DAY)


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    plant, store, now = simulated_plant(tmp_path_factory.mktemp("history"), days=10)
    with store:
        yield plant, store, now


def minutes(without=(0, 0)):
    times = np.arange(*WEEK, MINUTE)
    times = times[(times < without[0]) | (times >= without[1])]
    return Rows(pd.DataFrame({"time": times, "o2": 3.0, "status": "ok"}), MINUTE, True)


def test_a_peak_of_one_minute_survives_thinning():
    rows = minutes()
    rows.frame.loc[5000, "o2"], rows.frame.loc[7000, "o2"] = 9.0, 0.5
    points = thinned(rows, "o2", WEEK, 200)
    assert len(points.times) <= 200
    assert (points.high.max(), points.low.min()) == (9.0, 0.5)
    assert points.times[points.high.argmax()] == 5000 * MINUTE // HOUR * HOUR
    assert points.mean.max() == pytest.approx(3 + 6 / 60)


def test_a_gap_stays_a_gap_in_the_line_and_in_its_shading():
    points = thinned(minutes(without=(DAY, 2 * DAY)), "o2", WEEK, 200)
    assert np.array_equal(np.isnan(points.mean), (points.times >= DAY) & (points.times < 2 * DAY))
    assert traces.band(Display(), points.times, points.low, points.high, "grey")["x"].count(None) == 2


def test_a_gap_too_short_for_the_line_is_still_marked():
    gap = (DAY + 5 * MINUTE, DAY + 8 * MINUTE)
    assert state_spans(minutes(without=gap), WEEK, WEEK.end)["missing"] == [gap]


def test_a_lone_reading_is_drawn_as_a_dot():
    values = np.array([1, 1, np.nan, 2, np.nan])
    assert traces.line(Display(), np.arange(5), values, "B1", "grey", 1)["marker"]["size"] == [0, 0, 0, 5, 0]


def test_long_spans_come_from_the_sums_with_the_same_peaks(simulated):
    plant, store, now = simulated
    span = Period(now - 9 * DAY, now)
    rows, steps = read_rows(plant, store, "B3", span, ["o2"]), store.results.frame("B3", *span, ["o2"])["o2"]
    points = thinned(rows, "o2", span)
    assert not rows.are_steps
    assert (np.nanmin(points.low), np.nanmax(points.high)) == (steps.min(), steps.max())


def test_a_span_whose_detail_was_thinned_out_comes_from_the_sums(tmp_path):
    plant, store, now = simulated_plant(tmp_path, days=2, step="5 min")
    with store:
        store.thin(now - DAY)
        assert len(read_rows(plant, store, "B1", Period(now - 2 * DAY, now), ["o2"]).frame) == 2 * 96
        assert read_rows(plant, store, "B1", Period(now - HOUR, now), ["o2"]).are_steps


@pytest.mark.parametrize(
    ("language", "units", "form", "heading", "scale", "offset"),
    [
        ("en", "us", {}, "B1: Flue temperature, °F", 1.8, 32),
        ("ru", "ru", {"sep": ";", "decimal": ","}, "B1: Температура уходящих газов, °C", 1, 0),
    ],
    ids=["en", "ru"],
)
def test_the_download_holds_every_step_in_the_readers_units(simulated, language, units, form, heading, scale, offset):
    plant, store, now = simulated
    display, span = Display(language, units, ZoneInfo("Europe/Riga")), Period(now - DAY, now - HOUR)
    chosen = {"B1": {"flue_temp": quantities(display, plant.boilers["B1"], "EUR")["flue_temp"][1]}}
    table = pd.read_csv(io.BytesIO(trend_csv(plant, display, chosen, span)), **form)
    stored = store.results.frame("B1", *span, ["flue_temp"])["flue_temp"].to_numpy()
    assert table[heading].to_numpy() == pytest.approx(stored * scale + offset, abs=0.006)
    assert table.iloc[0, :2].tolist() == ["2026-03-11 12:00:00", 2]
