"""The two real plant records, which are not part of the project and are read from ../shared."""

import pandas as pd
import pytest
from pytest import approx

from tests.support.invoke import invoke, succeed
from tests.support.needs import EXAMPLES, real_record

PREFIX = "Campus Energy Centre Boiler B-2 "


@pytest.fixture(scope="module")
def campus(tmp_path_factory):
    record, out = real_record("campus-boiler-2021.csv"), tmp_path_factory.mktemp("campus") / "out.csv"
    said = succeed("balance", EXAMPLES / "campus.toml", record, "--out", out)
    raw = pd.read_csv(record).rename(columns=lambda name: name.removeprefix(PREFIX).split(" (")[0])
    results = pd.read_csv(out)
    assert pd.to_datetime(results["time"]).equals(pd.to_datetime(raw["Timestamp"]))
    return pd.concat([raw, results], axis=1), said


def test_campus_agrees_with_the_plants_own_analyser(campus):
    ok = campus[0].query("status == 'ok'")
    combustion_only = ok["efficiency_hhv"] * (ok["efficiency"] + ok["q5"]) / ok["efficiency"]
    assert len(ok) > 3000
    assert (combustion_only - ok["Efficiency"]).abs().median() <= 0.5


def test_campus_hours_with_a_bad_instrument_or_no_flame_are_not_ok(campus):
    rows, _ = campus

    def away_from_usual(values):
        working = values.where((rows["Firing Rate"] > 5) & (values > 0))
        return (values - working.rolling(11, center=True, min_periods=6).median()).abs()

    bad = rows["Firing Rate"] <= 5
    for name, jump in (("Exhaust O2", 3.5), ("Exhaust Temp", 40), ("Power", 8)):
        values = rows[name]
        run = values.groupby(values.ne(values.shift()).cumsum()).transform("size")
        spike = (away_from_usual(values) > jump) & (away_from_usual(rows["Firing Rate"]) < 15)  # no change of load
        bad |= (values <= 0) | (run >= 6) | spike
    assert bad.sum() > 4500
    assert not (rows["status"][bad] == "ok").any()
    assert (rows["status"][rows["Firing Rate"] <= 5] == "off").all()


def test_campus_heat_meter_mismatch_is_reported(campus):
    ratio = float(campus[1].split("The heat meter shows ")[1].split()[0])
    assert ratio == approx(0.8, abs=0.03)


def test_campus_gas_flow_is_called_implausible(tmp_path):
    meter = f'fuel_flow = {{ tag = "{PREFIX}Gas Flow Rate (m³/h)", unit = "m3/h", reference_temp = "15 degC" }}\n'
    text = (EXAMPLES / "campus.toml").read_text(encoding="utf-8")
    (tmp_path / "plant.toml").write_text(text + meter, encoding="utf-8")
    said = succeed("balance", tmp_path / "plant.toml", real_record("campus-boiler-2021.csv"))
    assert "The fuel meter is implausible: it does not follow the load" in said


def test_coal_unit_gives_its_published_medians_and_its_two_balances_disagree(tmp_path):
    said = succeed("balance", EXAMPLES / "coal-unit.toml", real_record("coal-unit.csv"), "--out", tmp_path / "x.csv")
    rows = pd.read_csv(tmp_path / "x.csv")
    median = rows.median(numeric_only=True)
    assert len(rows) == 1846
    assert median["excess_air"] == approx(1.277, abs=0.005)
    assert (median["q2"], median["efficiency"]) == approx((6.91, 92.1), abs=0.05)
    assert median["heat_output_mw"] == approx(323, abs=0.5)
    assert median["efficiency_direct"] == approx(85, abs=1)
    assert "points below the indirect" in said


def test_coal_unit_in_a_zone_with_summer_time_explains_the_skipped_hour(tmp_path):
    text = (EXAMPLES / "coal-unit.toml").read_text(encoding="utf-8")
    (tmp_path / "plant.toml").write_text(text.replace("Etc/GMT+7", "America/Denver"), encoding="utf-8")
    outcome = invoke("balance", tmp_path / "plant.toml", real_record("coal-unit.csv"))
    assert outcome.code == 2
    assert all(words in outcome.err for words in ("America/Denver", "skip", "timezone"))
