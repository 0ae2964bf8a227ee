from itertools import pairwise

import numpy as np
import pytest

from tests.boilerhouse.reports.plants import MAP, METER, METHANE_MWH_PER_NM3, readings

ADDITIVE = (
    *("run_hours", "off_hours", "missing_hours", "starts", "heat_output_mwh", "fuel_input_mwh", "fuel_unbalanced_mwh"),
    *("standard_fuel_t", "cost", "co2_t", "nox_t", "auxiliary_kwh", "excess_fuel_mwh", "excess_cost"),
)


def troubled(start, days):
    """Swinging load, with the analyser dead, the boiler stopped and the logger silent by turns."""
    hours = np.arange(24 * days)
    frame = readings(start, len(hours), heat=6.5 + 2.5 * np.sin(hours / 5))
    frame["flue"] += 4 * frame["heat"] + hours / 40
    frame["gas"] = frame["heat"] / 0.9 / METHANE_MWH_PER_NM3
    frame.loc[hours % 61 > 45, "o2"] = 0
    frame.loc[hours % 97 > 88] = [0, 20.9, 40, 0, 0]
    frame.loc[hours // 24 % 9 > 5, "gas"] = 700 + hours[hours // 24 % 9 > 5] % 2  # it sticks for days
    return frame[hours % 131 < 127]


def assert_adds_up(parts, whole):
    assert sum(part["hours"] for part in parts) == whole["hours"]
    for key in ADDITIVE:
        assert sum(part["plant"].get(key, 0) for part in parts) == pytest.approx(
            whole["plant"].get(key, 0), rel=1e-9
        ), key


@pytest.mark.parametrize(
    ("month", "change", "hours", "settings"),
    [
        ("2026-03", 29, 23, {}),
        ("2026-10", 24, 25, {"plant": 'day_starts = "08:00"', "boiler": MAP, "signals": METER}),
    ],
)
def test_reports_asked_for_one_by_one_add_up(works, month, change, hours, settings):
    site = works(troubled(f"{month}-01", 33).shift(-3, freq="h"), zone="Europe/Berlin", **settings)
    whole = site.json("month", month)
    ten_days = [site.json("ten-day", f"{month}-{day}") for day in (10, 11, 31)]
    days = {day: site.json("day", f"{month}-{day}") for day in range(21, 32)}

    assert whole["plant"]["fuel_unbalanced_mwh"] > 0.2 * whole["plant"]["fuel_input_mwh"]
    assert whole["plant"]["excess_cost"]
    assert (days[change]["hours"], len(days[change]["log_sheet"]["B1"])) == (hours, 2 * hours)
    assert_adds_up(ten_days, whole)
    assert_adds_up(days.values(), ten_days[-1])
    for parts in ("shifts", "ten_days", "days"):
        assert_adds_up(whole[parts], whole)
    for day in days.values():
        assert_adds_up(day["shifts"], day)
    for before, day in pairwise(days.values()):
        assert_adds_up([day["previous"]], before)


def test_a_night_shift_is_the_two_pieces_that_the_days_show(works):
    site = works(troubled("2026-03-26", 5), zone="Europe/Berlin")
    saturday, sunday = (site.json("day", day)["shifts"] for day in ("2026-03-28", "2026-03-29"))
    night = site.json("shift", "2026-03-29T03:00")

    assert [(shift["shift"], shift["hours"]) for shift in sunday] == [(2, 7), (1, 12), (2, 4)]
    assert (night["start"], night["end"]) == ("2026-03-28T20:00:00+01:00", "2026-03-29T08:00:00+02:00")
    assert_adds_up([saturday[-1], sunday[0]], night)


def test_a_bare_date_is_that_plant_day_and_a_time_is_the_period_that_holds_it(works):
    site = works(readings("2026-03-14", 2), plant='day_starts = "08:00"')
    starts = {
        ("day", "2026-03-14"): "2026-03-14T08",
        ("day", "14.03.2026"): "2026-03-14T08",
        ("day", "2026-03-14T07:59"): "2026-03-13T08",
        ("shift", "2026-03-14"): "2026-03-14T08",
        ("ten-day", "2026-03-11"): "2026-03-11T08",
        ("month", "2026-03"): "2026-03-01T08",
        ("month", "2026-03-01"): "2026-03-01T08",
        ("month", "2026-03-01T00:00"): "2026-02-01T08",
    }
    assert {asked: site.json(*asked)["start"][:13] for asked in starts} == starts
