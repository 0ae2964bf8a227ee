import numpy as np
import pandas as pd
import pytest

from boilerhouse.diagnostics.findings import cross_checks, sensor_faults
from engine.balance.boiler import Boiler
from engine.balance.uncertainty import Accuracy
from engine.cross_checks import failed_spans, feedwater_against_steam, fuel_follows_output
from engine.series import HOUR, MINUTE
from ingest.pipeline.sums import quarter_sums
from tests.ingest.pipeline.bench import MINUTES_TOML, RO2, START, bench, results_of

METERS = RO2 + 'feedwater_flow = { tag = "B1_FEED", unit = "t/h" }\n'
FAULT = (START + 24 * HOUR, START + 48 * HOUR)


def findings_with(folder, tag, spoil, more=""):
    plant, source = bench(folder, MINUTES_TOML + METERS + more, minutes=3 * 1440)
    series = source.by_tag[tag]
    source.by_tag[tag] = series.where((series.index < FAULT[0]) | (series.index >= FAULT[1]), spoil(series))
    rows = results_of(plant, source)
    sums = quarter_sums(plant, "B1", {name: rows[name].to_numpy() for name in rows})
    return cross_checks(plant.boilers["B1"], pd.DataFrame(sums))


def test_sound_instruments_bring_no_finding(tmp_path):
    assert findings_with(tmp_path, "B1_O2", lambda series: series) == []


@pytest.mark.parametrize(
    ("tag", "spoil", "check", "words"),
    [
        ("B1_CO2", lambda series: series - 1.2, "o2_ro2", "RO2 reads 1.2 points less"),
        ("B1_GAS", lambda series: series * 1.06, "direct_indirect", "points below the indirect"),
        ("B1_FEED", lambda series: series * 1.08, "steam_feedwater", "Feedwater is 8.0 % more"),
    ],
)
def test_a_drifting_instrument_is_reported_as_a_span(tmp_path, tag, spoil, check, words):
    (finding,) = findings_with(tmp_path, tag, spoil)
    assert (finding.check, finding.start, finding.end) == (check, *FAULT)
    assert words in str(finding.message)


def test_a_heat_meter_against_flow(tmp_path):
    found = findings_with(tmp_path, "Q", lambda series: series * 0.9, 'heat_output = { tag = "Q", unit = "Gcal/h" }')
    (finding,) = (one for one in found if one.check == "heat_meter")
    assert (finding.start, finding.end) == FAULT
    assert "0.90 of flow" in str(finding.message)


def test_a_fuel_meter_that_does_not_follow_the_load(tmp_path):
    found = findings_with(tmp_path, "B1_GAS", lambda series: 3000 + np.sin(np.arange(len(series))))
    (finding,) = (one for one in found if one.check == "fuel_meter")
    assert finding.start < FAULT[0] + 12 * HOUR < finding.end
    assert "does not follow the load" in str(finding.message)


@pytest.mark.parametrize(("reads", "blamed"), [(1.0, False), (1.1, True)])
def test_feedwater_that_lags_the_steam_is_blamed_only_if_its_meter_is_off(reads, blamed):
    steam = 10 + 7 * np.sin(np.arange(5 * 1440) / 60 * 2 * np.pi / 14)
    flows = {"steam_flow": steam, "feedwater_flow": reads * np.roll(steam, 25)}  # 25 minutes behind
    hourly = {name: flow.reshape(-1, 60).mean(axis=1)[1:] for name, flow in flows.items()}
    assert bool(failed_spans(feedwater_against_steam(Boiler("steam", blowdown=0), hourly, Accuracy()))) == blamed


def test_scatter_in_the_heat_meter_is_no_swing_of_load():
    scatter = np.random.default_rng(1).normal(1, [[0.12], [0.01]], (2, 240))
    assert not fuel_follows_output(500 * scatter[0], 550 * scatter[1]).failed.any()


def test_a_sensor_fault_is_one_span_with_its_reason(tmp_path):
    plant, source = bench(tmp_path)
    source.put("B1_TFLUE", 200, *[140.25] * 150)
    (fault,) = sensor_faults(plant.boilers["B1"], results_of(plant, source))
    assert (fault.start, fault.end, str(fault.message)) == (
        START + 200 * MINUTE,
        START + 350 * MINUTE,
        "Flue temperature: frozen",
    )
