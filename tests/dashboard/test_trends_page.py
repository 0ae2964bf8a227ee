"""What a trend draws beside the readings. The house's map gives 3.25 % O2 at its 35 t/h."""

import numpy as np
import pytest

from boilerhouse.targets.actions import plan_action, record_action
from config.calendar import Period
from dashboard.views.trends.rows import trend_rows
from engine.series import HOUR
from tests.boilerhouse.targets.house import START, House
from tests.support.pages import run_page
from tests.support.plants import NOW


@pytest.fixture(scope="module")
def house(tmp_path_factory):
    made = House(tmp_path_factory.mktemp("trend"), hours=4)
    made.put("o2", 5.9, 120, 180)
    made.stop(180, 210)
    return made.bring_file(START, made.end)


def figure_of(house, monkeypatch, address, **query):
    drawn = {}
    monkeypatch.setattr("dashboard.kit.charts.draw", lambda page, figure, key, *_, **__: drawn.update({key: figure}))
    run_page(house.plant.path, address, span="all", **query)
    return drawn["trend" if address == "trends" else "waterfall"]


@pytest.mark.parametrize("most_steps", [1000, 10])
def test_targets_limits_and_money_lost_by_steps_and_by_quarters(house, most_steps):
    span, columns = Period(START, house.end), ["o2", "lost_per_h", "cost_per_h", "efficiency"]
    frame = trend_rows(house.plant, house.store, "B", span, columns, most_steps).frame.set_index("time")
    good, bad, off = (frame.loc[START + round(hours * HOUR)] for hours in (1, 2.5, 3.25))
    assert [bad["o2.target"], bad["o2.lowest"], bad["o2.highest"]] == pytest.approx([3.25, 1.75, 4.75], abs=0.01)
    assert good["lost_per_h"] == pytest.approx(0, abs=0.1)
    # The same steam for more fuel: what is lost is the rise in the fuel's cost.
    assert bad["lost_per_h"] == pytest.approx(bad["cost_per_h"] - good["cost_per_h"], rel=0.02)
    assert np.isnan(off[["o2.target", "o2.highest", "lost_per_h"]].to_numpy(float)).all()


def test_us_units_put_the_target_on_the_higher_value_too(house, monkeypatch):
    traces = figure_of(house, monkeypatch, "trends", show="efficiency", units="us")["data"]
    at_one_o_clock = {one["name"]: one["y"][60] for one in traces if one.get("yaxis") == "y2"}
    assert at_one_o_clock["Target"] == pytest.approx(at_one_o_clock["B"], abs=0.01)
    assert at_one_o_clock["Alarm limit"] < at_one_o_clock["Target"] < 86


def test_work_is_marked_once_it_is_done(house, monkeypatch):
    plan_action(house.plant, house.store, "B", "repair", "fitter", START + HOUR, "foreman", NOW)
    record_action(house.plant, house.store, "B", "other", START + 2 * HOUR, "foreman", NOW, "new <seal>")
    figure = figure_of(house, monkeypatch, "trends")
    marks = next(one for one in figure["data"] if one.get("name") == "Work done")
    assert marks["text"] == ["Other work. new &lt;seal&gt;"]
    assert [shape["x0"][11:] for shape in figure["layout"]["shapes"]] == ["02:00:00"]


def test_the_heat_chart_starts_at_zero_so_that_lengths_compare(house, monkeypatch):
    assert figure_of(house, monkeypatch, "boiler").layout.xaxis.range == (0, 100)
