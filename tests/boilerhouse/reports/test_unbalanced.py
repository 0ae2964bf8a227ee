"""Heat made while the analyser was dead, and its fuel."""

import numpy as np
import pytest

from boilerhouse.output import Display
from boilerhouse.reports.as_json import as_json
from boilerhouse.reports.build import build_report
from boilerhouse.reports.layout.content import describe
from boilerhouse.reports.periods import period_holding
from config.load import load_plant
from ingest.store import Store
from tests.boilerhouse.reports.plants import LATER, MAP, METER, METHANE_MWH_PER_NM3, readings, remarks
from tests.support.needs import EXAMPLES, real_record
from tests.support.plants import import_files


def dead_on_the_second_day(heat=7.0):
    frame = readings("2026-03-13", 48, heat)
    frame.iloc[24:, 1] = 0
    return frame


def test_the_regime_map_gives_the_fuel_with_its_kind_money_and_emissions(works):
    site = works(dead_on_the_second_day(), boiler=MAP)
    data = site.json("day", "2026-03-14")
    day, before = data["plant"], data["previous"]["plant"]
    fuel = 168 / 0.915  # 7 MW is halfway along the map
    amount = fuel / METHANE_MWH_PER_NM3

    assert (day["coverage"], day["efficiency"], day["heat_output_mwh"]) == (0, None, pytest.approx(168))
    assert day["fuel_input_mwh"] == day["fuel_unbalanced_mwh"] == pytest.approx(fuel)
    assert day["fuels"]["gas"]["amount"] == day["fuels"]["gas"]["amount_unbalanced"] == pytest.approx(amount)
    assert day["cost"] == day["cost_unbalanced"] == pytest.approx(0.4 * amount)
    assert day["co2_t"] == day["co2_unbalanced_t"] == pytest.approx(1.9635e-3 * amount, rel=1e-3)
    assert day["nox_unbalanced_t"] == pytest.approx(before["nox_t"] * fuel / before["fuel_input_mwh"])
    assert "estimated from the regime map" in remarks(data)
    assert "O2 (24.0 h)" in remarks(data)


@pytest.mark.parametrize("follows_load", [True, False])
def test_a_fuel_meter_comes_first_unless_it_is_implausible(works, follows_load):
    heat = 7 + 1.2 * np.sin(np.arange(48) * np.pi / 12)
    frame = dead_on_the_second_day(heat)
    frame["gas"] = (heat if follows_load else 7 + np.resize([0.02, -0.02], 48)) / 0.88 / METHANE_MWH_PER_NM3
    data = works(frame, boiler=MAP, signals=METER).json("day", "2026-03-14")

    by_map = (100 * heat / (90 + (heat - 4) / 2))[24:].sum()
    assert data["plant"]["fuel_input_mwh"] == pytest.approx(168 / 0.88 if follows_load else by_map, rel=1e-5)
    assert ("The meter gives 100.0 % of the fuel burnt" in remarks(data)) == follows_load
    assert data["plant"]["efficiency_direct"] == (pytest.approx(88) if follows_load else None)
    assert any("implausible" in finding["text"] for finding in data["findings"]) != follows_load


def test_with_no_map_the_boiler_s_own_history_is_read_at_the_same_load(works):
    site = works(dead_on_the_second_day(np.repeat([9.0, 3.0, 3.0, 3.0], 12)))
    at_low_load = site.store.results.frame("B1", site.at("2026-03-13 12:00"), site.at("2026-03-14"))[
        "efficiency"
    ].mean()

    data = site.json("day", "2026-03-14")

    assert abs(at_low_load - data["previous"]["plant"]["efficiency"]) > 1
    assert data["plant"]["fuel_input_mwh"] == pytest.approx(7200 / at_low_load, rel=2e-4)
    assert "own efficiency" in remarks(data)


def test_a_learned_target_comes_before_plain_history(works):
    frame = readings("2026-03-01", 14 * 24)
    frame.iloc[-24:, 1] = 0
    data = works(frame).json("day", "2026-03-14")

    assert data["plant"]["fuel_unbalanced_mwh"] == pytest.approx(data["previous"]["plant"]["fuel_input_mwh"], rel=1e-3)
    assert "learned target" in remarks(data)


def test_history_is_taken_from_later_days_when_there_is_none_before(works):
    frame = readings("2026-03-13", 48)
    frame.iloc[:24, 1] = 0
    data = works(frame).json("day", "2026-03-14")
    assert data["previous"]["plant"]["fuel_unbalanced_mwh"] == pytest.approx(data["plant"]["fuel_input_mwh"], rel=1e-4)


def test_with_no_curve_at_all_the_fuel_is_unknown(works):
    data = works(readings("2026-03-14", 24).assign(o2=0)).json("day", "2026-03-14")

    assert data["plant"]["heat_output_mwh"] == pytest.approx(168)
    for key in ("fuel_input_mwh", "fuel_unbalanced_mwh", "standard_fuel_t", "cost", "co2_t", "nox_t"):
        assert data["plant"][key] is None, key
    assert "The fuel for 168.0 MWh of heat is unknown" in remarks(data)


def test_a_campus_month_is_honest_about_its_dead_analyser(tmp_path):
    (tmp_path / "plant.toml").write_bytes((EXAMPLES / "campus.toml").read_bytes())
    head, *lines = real_record("campus-boiler-2021.csv").read_text(encoding="utf-8").splitlines()
    (tmp_path / "summer.csv").write_text(
        "\n".join([head, *(line for line in lines if "2021-05" < line < "2021-09")]), encoding="utf-8"
    )
    plant = load_plant(tmp_path / "plant.toml")
    with Store.open(plant) as store:
        import_files(plant, store, [tmp_path / "summer.csv"], "test", LATER)
        report = build_report(plant, store, "month", period_holding(plant, "month", "2021-08", ""), LATER)
    august = as_json(report)["plant"]

    assert august["run_hours"] > 700
    assert (august["coverage"], august["efficiency"], august["q2"]) == (0, None, None)
    assert august["fuel_unbalanced_mwh"] == august["fuel_input_mwh"]
    assert 90 < 100 * august["heat_output_mwh"] / august["fuel_input_mwh"] < 96
    document = describe(report, Display())
    assert "100\u00a0% of the fuel is estimated" in [headline.note for headline in document.headlines]
    cautions = " ".join(document.cautions)
    assert "no heat balance" in cautions
    assert "O2 (" in cautions
    assert "100.0\u00a0% of all) is estimated" in cautions
