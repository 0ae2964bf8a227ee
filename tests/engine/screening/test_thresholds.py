"""Each check from both sides of its threshold: what it must flag, and the nearest thing that it must leave alone."""

import numpy as np
import pytest

from engine.screening.counters import counter_rates
from engine.screening.flags import Flag
from engine.screening.rules import Rules
from engine.series import HOUR, MINUTE, Series
from tests.ingest.pipeline.bench import MINUTES_TOML, bench, results_of

WAVER = np.sin(2.0 * np.arange(240))


def o2_flags(folder, readings):
    plant, source = bench(folder, minutes=len(readings), loads={"B1": lambda times: 70})
    source.put("B1_O2", 0, *readings)
    flags = results_of(plant, source).loc[: len(readings) - 1, "flag.o2"]
    return flags[flags != Flag.GOOD].to_dict()


@pytest.mark.parametrize(
    ("noise", "jump", "flagged"),
    [(0.02, 1.7, False), (0.02, 3.0, True), (0.6, 3.0, False), (0.6, 5.0, True)],
    ids=["small", "clear of the noise", "within the noise", "past any noise"],
)
def test_a_jump_is_a_spike_only_if_it_stands_out_from_the_sensors_noise(tmp_path, noise, jump, flagged):
    o2 = 4 + noise * WAVER
    o2[120] = 4 + jump
    assert o2_flags(tmp_path, o2) == ({120: Flag.SPIKE} if flagged else {})


@pytest.mark.parametrize(("o2", "flagged"), [(13.0, False), (17.7, False), (18.3, True)])
def test_only_o2_over_18_percent_is_air(tmp_path, o2, flagged):
    readings = 4 + 0.05 * WAVER
    readings[100:160] += o2 - 4
    assert o2_flags(tmp_path, readings) == dict.fromkeys(range(100, 160) if flagged else (), Flag.CALIBRATING)


@pytest.mark.parametrize(
    ("totals", "rollover", "tonnes"),
    [
        ([60, 96, 32, 68], None, 36),
        ([36, 72, 20, 56], None, None),  # 48 t in the hour would be believable, but the counter was far from full
        ([36, 72, 28, 64], 80, 36),
        ([874, 910, 20, 56], None, None),  # nearly full, but 110 t in the hour is beyond the boiler
    ],
)
def test_a_counter_that_falls_has_rolled_over_only_if_it_was_nearly_full(totals, rollover, tonnes):
    rules = Rules(step=HOUR, low=0, high=75, scale=3600, counter=True, rollover=rollover)
    rates = counter_rates(Series(HOUR * np.arange(4), np.array(totals, float)), rules)
    assert rates.flags[:3].tolist() == [Flag.GOOD, Flag.GOOD if tonnes else Flag.COUNTER_RESET, Flag.GOOD]
    assert rates.values[rates.flags == Flag.GOOD] == pytest.approx([36] * (3 if tonnes else 2))


@pytest.mark.parametrize(("wait", "per_hour"), [(20, [3] * 20), (40, [0] * 39 + [60])])
def test_a_coarse_counters_tonne_is_spread_over_a_short_wait_and_a_long_wait_is_no_flow(wait, per_hour):
    minutes = np.arange(wait + 1)
    rules = Rules(step=MINUTE, low=0, high=75, scale=3600, counter=True)
    rates = counter_rates(Series(MINUTE * minutes, 500.0 + minutes // wait), rules)
    assert np.repeat(rates.values[:-1], np.diff(rates.times) // MINUTE) == pytest.approx(per_hour)


@pytest.mark.parametrize(
    ("condensing", "o2", "flue", "status"),
    [("false", 4, 140, "no_data"), ("false", 15, 140, "off"), ("false", 4, 50, "off"), ("true", 4, 50, "no_data")],
)
def test_with_no_steam_and_no_fuel_meter_the_flue_gas_tells_a_stop_from_a_failed_meter(
    tmp_path, condensing, o2, flue, status
):
    text = MINUTES_TOML.replace("blowdown = 2", f"blowdown = 2\ncondensing = {condensing}")
    plant, source = bench(tmp_path, text[: text.index("fuel_flow")], minutes=len(WAVER))
    for tag, readings in {"B1_STEAM": 0 * WAVER, "B1_O2": o2 + WAVER / 20, "B1_TFLUE": flue + WAVER}.items():
        source.put(tag, 0, *readings)
    assert results_of(plant, source).loc[120, "status"] == status
