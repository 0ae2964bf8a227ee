"""The whole loss, and the findings in words."""

import numpy as np
import pytest
from pytest import approx

from boilerhouse.reports.as_json import as_json
from boilerhouse.reports.build import open_books
from boilerhouse.reports.losses import losses_in
from boilerhouse.targets.portable import PortableTest, enter_test
from tests.boilerhouse.reports.plants import LATER, MAP, METHANE_MWH_PER_NM3, plant_text, readings

DAY = "2026-03-14"
O2_MAP = (
    'regime = [{ load = "4 MW", o2 = 3, flue_temp = "140 degC" }, { load = "10 MW", o2 = 3, flue_temp = "140 degC" }]'
)
TWO_SHIFTS = 'shifts = ["08:00", "20:00"]'
NIGHT = ~np.isin(np.arange(24), range(8, 20))
# From 3 to 6 % of O2, methane takes 1.99 Nm3 more air, which at 1.3 kJ/(Nm3 K) over 120 K is 0.87 % of its 35,818 kJ.
NIGHTS_AIR_MWH = 12 * 7 / 0.92 * 0.0087 / 0.93


def airy(works, when=NIGHT, plant=TWO_SHIFTS):
    frame = readings(DAY, 24)
    return works(frame.assign(o2=frame["o2"] + 3 * when), plant=plant, boiler=O2_MAP)


def test_a_shifts_air_is_told_in_words_and_money_and_called_unconfirmed(works):
    day = airy(works).json("day", DAY)
    first = day["main_findings"][0]

    assert first["cost"] == approx(NIGHTS_AIR_MWH / METHANE_MWH_PER_NM3 * 0.4, rel=0.1)
    assert first["text"].replace("\u00a0", " ") == (
        f"B1 ran with too much air on the night shift: {first['cost']:.0f} EUR. "
        "This is unconfirmed: it rests on the O2 probe alone."
    )
    assert day["loss"]["unconfirmed_cost"] == approx(first["cost"], rel=0.02)


def test_a_loss_that_all_shifts_share_names_none(works):
    first = airy(works, when=1).json("day", DAY)["main_findings"][0]
    assert (first["cause"], first["shift"]) == ("excess_air", None)


def test_shifts_that_would_have_one_name_go_by_their_numbers(works):
    site = airy(works, np.arange(24) >= 20, 'shifts = ["02:00", "06:00", "14:00", "20:00"]')
    assert "too much air on shift 4:" in site.json("day", DAY)["main_findings"][0]["text"]


@pytest.mark.parametrize(("measured", "share", "shift"), [(6.0, 1.0, 2), (4.5, 0.5, None)])
def test_a_test_confirms_the_air_and_a_wrong_probe_clears_the_shift(works, measured, share, shift):
    site = airy(works)
    enter_test(site.plant, site.store, PortableTest(boiler="B1", time=site.at(f"{DAY} 22:30"), o2=measured), LATER)
    first = site.json("day", DAY)["main_findings"][0]

    assert first["fuel_mwh"] == approx(share * NIGHTS_AIR_MWH, rel=0.1)
    assert (first["shift"], first["unconfirmed_cost"]) == (shift, 0)


def test_with_no_target_the_loss_is_unknown_and_not_zero(works):
    day = works(readings(DAY, 6)).json("day", DAY)
    assert (day["loss"], day["main_findings"]) == (None, [])


def test_what_sharing_would_save_of_a_boilers_cycling_is_counted_once(works):
    second = "[boilers" + plant_text(name="B2", boiler=MAP).partition("[boilers")[2]
    site = works(readings(DAY, 24, heat=4.5), boiler=MAP, more=second)
    report = site.report("day", DAY)
    ledgers = open_books(site.plant, site.store, report.whole.spans[0], report.whole.start, LATER).ledgers

    def parts(**figures):
        report.whole.boilers["B2"].update(cycling_loss_mwh=5.0, **figures)
        found = losses_in(site.plant, site.store, ledgers, report.whole, [], report.sharing._replace(fuel_mwh=2.0))
        return found.parts["load_sharing"].fuel_mwh, found.parts["cycling"].fuel_mwh

    assert as_json(report)["loss"]["parts"]["load_sharing"]["cost"] > 0
    assert parts() == (2, 5), "hot standby is no part of the sharing"
    assert parts(firing_share=30.0) == (2, 3)
