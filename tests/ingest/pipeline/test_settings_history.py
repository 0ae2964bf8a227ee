"""An edit of the plant file reaches stored results only through an import of their span or `recompute`."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import boilerhouse
from config import editions
from engine.errors import InputError
from engine.series import EVER, HOUR, MINUTE, NEVER
from ingest.store import Store
from ingest.store.changes import with_stored_changes
from ingest.store.eras import apply_settings
from tests.ingest.pipeline.bench import MINUTES_TOML, START, bench, results_of
from tests.support.invoke import succeed
from tests.support.plants import STEAM_TOML, catch_up, plant_of

STEAM = 'tag = "B1_STEAM", unit = "t/h"'
IN_KG_S = (STEAM, STEAM.replace("t/h", "kg/s"))
RENAMED = ("B1_STEAM", "FT101")
FIGURES = ["heat_output_mw", "efficiency", "status"]
ALL_DAYS = ("--from", "2026-01-01", "--to", "2026-02-01")


class House:
    """A plant on hourly readings, fed by files. It makes 36 t/h, which is 10 kg/s."""

    def __init__(self, folder):
        self.file = folder / "plant.toml"
        self.file.write_text(STEAM_TOML)

    def edit(self, old, new):
        assert old in self.file.read_text()
        self.file.write_text(self.file.read_text().replace(old, new))

    def add(self, text):
        self.file.write_text(self.file.read_text() + text)

    def bring(self, first_day, days=1, steam=36.0, tag="B1_STEAM"):
        times = pd.date_range(f"2026-01-{first_day:02}", periods=24 * days, freq="h", name="time")
        usual = {"B1_O2": 3.5, "B1_CO": 30, "B1_TFLUE": 140, "B1_TAIR": 5, "B1_PSTEAM": 39, "B1_TSTEAM": 440}
        usual |= {"B1_TFEED": 104, "B1_GAS": 3300, tag: steam}
        wobble = 1 + 0.002 * np.sin(times.hour.to_numpy())
        path = self.file.with_name("readings.csv")
        pd.DataFrame({name: value * wobble for name, value in usual.items()}, times).to_csv(path)
        succeed("import", self.file, path)

    def enter(self, *values):
        succeed("lab", self.file, "--fuel", "gas", "--from", "2026-01-01", *values)

    def day(self, day):
        return boilerhouse.results(boilerhouse.load_plant(self.file), f"2026-01-{day:02}", f"2026-01-{day + 1:02}")

    def heat(self, day):
        return boilerhouse.report(boilerhouse.load_plant(self.file), "day", f"2026-01-{day:02}")["plant"][
            "heat_output_mwh"
        ]


def casing_share(rows, q5_rated):
    """q5 of a casing that loses the same heat at any load. Heats are in % of the rated output."""
    kept = 1 - (rows["q2"] + rows["q3"]) / 100
    casing = q5_rated / (kept - q5_rated / 100)
    return 100 * casing / ((rows["load"] + casing) / kept)


@pytest.fixture
def house(tmp_path):
    house = House(tmp_path)
    house.bring(10, days=3)
    return house


@pytest.mark.parametrize(
    ("edit", "later"),
    [
        (IN_KG_S, {"steam": 10.0}),
        (RENAMED, {"tag": "FT101"}),
        (('"B1_O2", unit = "%"', '"B1_O2", unit = "%", basis = "wet"'), {}),
        (('step = "1 h"', 'step = "20 min"'), {}),
        (('step = "1 h"', 'step = "1 h"\nbarometric = "80 kPa"'), {}),
    ],
    ids=["unit", "tag", "basis", "step", "barometric"],
)
def test_an_edit_survives_the_next_import_and_backdated_entries(house, edit, later):
    before = [house.day(day) for day in (10, 11, 12)]
    house.edit(*edit)
    house.bring(13, **later)
    house.enter('price={ value = 350, per = "1000 Nm3" }')
    succeed("lab", house.file, "--boiler", "B1", "--from", "2026-01-01", "q5_rated=0.95")  # recalculates, to the same
    for day, was in zip((10, 11, 12), before, strict=True):
        pd.testing.assert_frame_equal(house.day(day)[FIGURES], was[FIGURES])
        assert house.day(day)["cost_per_h"].notna().all()
    assert house.heat(13) == approx(house.heat(12), rel=0.02)
    assert house.day(13)["settings"].iloc[0] != house.day(12)["settings"].iloc[-1]


def test_an_import_applies_the_file_to_its_own_span_alone(house):
    before = [house.day(day)["efficiency"] for day in (10, 11, 12)]
    house.edit("q5_rated = 0.95", "q5_rated = 1.67")
    house.bring(11)
    assert house.day(10)["efficiency"].equals(before[0])
    assert house.day(12)["efficiency"].equals(before[2])
    rows = house.day(11)
    lost = casing_share(rows, 1.67) - casing_share(rows, 0.95)
    assert (before[1] - rows["efficiency"]).tolist() == approx(lost.tolist(), rel=0.01)


def test_recompute_applies_an_edit_and_names_it(house):
    heat = house.heat(11)
    house.edit(STEAM, STEAM.replace("t/h", "klb/h"))
    house.edit("blowdown = 2", 'blowdown = 2.0\nco_limit = "300 ppm"')
    said = succeed("recompute", house.file, "--from", "2026-01-11", "--to", "2026-01-12")
    change = 'boilers.B1.signals.steam_flow.unit was "t/h", and is now "klb/h"'
    assert said.splitlines()[:-1] == [f"B1, from 11 Jan 2026 00:00 to 12 Jan 2026 00:00: {change}."]
    assert "steam_flow.unit" in succeed("trace", house.file)
    house.enter("lhv=36 MJ/Nm3")
    assert [house.heat(day) / heat for day in (10, 11, 12)] == approx([1, 0.45359237, 1], rel=1e-5)
    assert "No setting has changed" in succeed("recompute", house.file, "--from", "2026-01-11", "--to", "2026-01-12")


def test_a_price_in_the_plant_file_is_an_edit_like_any_other(house):
    house.edit('kind = "gas"', 'kind = "gas"\nprice = { value = 350, per = "1000 Nm3" }')
    house.add('[[fuels.gas.dated]]\nfrom = "2026-01-11"\nprice = { value = 700, per = "1000 Nm3" }\n')
    house.enter("lhv=36 MJ/Nm3")
    assert house.day(12)["cost_per_h"].isna().all()
    assert "fuels.gas.price.value was not given, and is now 700" in succeed("recompute", house.file, *ALL_DAYS)
    assert house.day(12)["cost_per_h"].sum() == approx(2 * house.day(10)["cost_per_h"].sum(), rel=1e-5)


def test_results_whose_readings_are_gone_take_only_the_prices(house):
    plant, before = boilerhouse.load_plant(house.file), house.day(10)
    with Store.open(plant) as store, store.transaction():
        for channel in plant.channels:
            store.readings.forget(channel, EVER, plant.time("2026-01-12", ""))
    house.edit('kind = "gas"', 'kind = "gas"\nprice = { value = 350, per = "1000 Nm3" }')
    house.edit("q5_rated = 0.95", "q5_rated = 2")
    said = succeed("recompute", house.file, *ALL_DAYS)
    assert "from 12 Jan 2026 00:00 to 13 Jan 2026 00:00: boilers.B1.q5_rated" in said
    assert "from 10 Jan 2026 00:00 to 13 Jan 2026 00:00: fuels.gas.price.value" in said
    pd.testing.assert_frame_equal(house.day(10)[FIGURES], before[FIGURES])
    assert house.day(10)["cost_per_h"].notna().all()


@pytest.mark.parametrize(
    ("dated", "later"),
    [('unit = "kg/s"', {"steam": 10.0}), ('tag = "FT101", unit = "kg/s"', {"steam": 10.0, "tag": "FT101"})],
)
def test_recompute_crosses_a_dated_replacement(house, dated, later):
    heat = house.heat(12)
    house.add(f'[[boilers.B1.dated]]\nfrom = "2026-01-13"\nsignals.steam_flow = {{ {dated} }}\n')
    house.bring(13, **later)
    assert "No setting has changed" in succeed("recompute", house.file, *ALL_DAYS)
    assert [house.heat(day) for day in (10, 12, 13)] == approx([heat] * 3, rel=1e-5)
    assert set(house.day(13)["status"]) == {"ok"}


def test_a_counter_that_changes_its_unit_makes_no_jump(tmp_path):
    dated = '[[boilers.B1.dated]]\nfrom = 2026-03-09T12:00:00Z\nsignals.steam_flow.unit = "kg"\n'
    _, source = bench(tmp_path, minutes=240)
    tonnes = 0.6 * np.arange(240) + 0.01
    source.put("B1_STEAM", 0, *tonnes[:120], *(tonnes[119] + 0.9 + 600 * np.arange(120)))  # the old count goes on
    text = MINUTES_TOML.replace(STEAM, STEAM.replace("t/h", "t")) + dated
    flows = results_of(plant_of(text, tmp_path), source)["steam_flow"].dropna()
    assert len(flows) > 230
    assert flows.tolist() == approx([10] * len(flows), rel=1e-4)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ('signals.o2.tga = "X"', 'Did you mean "tag"'),
        ('signals.steam_flow.unit = "degC"', "steam_flow.unit"),
        ('signals.o2 = "X"', "dated.#1.signals.o2"),
    ],
)
def test_a_mistake_in_a_dated_signal_is_named(tmp_path, entry, words):
    with pytest.raises(InputError, match=words):
        plant_of(f'{STEAM_TOML}[[boilers.B1.dated]]\nfrom = "2026-01-13"\n{entry}\n', tmp_path)


def test_the_live_look_back_keeps_the_old_settings_to_the_step(tmp_path):
    plant, source = bench(tmp_path, minutes=240)
    edited = plant_of(MINUTES_TOML.replace("q5_rated = 0.95", "q5_rated = 1.9"), tmp_path)
    with Store.open(plant) as store:
        catch_up(plant, store, source, START + 127 * MINUTE)
        for minutes in (128, 129, 240):
            catch_up(edited, store, source, START + minutes * MINUTE)
        rows = store.results.read("B1", EVER, NEVER, ["q2", "q3", "q5", "load"])
    assert rows["q5"].tolist() == approx(casing_share(rows, np.repeat([0.95, 1.9], [127, 113])).tolist(), rel=1e-5)


def test_a_live_plant_changes_its_step_with_no_gap_or_overlap(tmp_path):
    plant, source = bench(tmp_path, minutes=360)
    edited = plant_of(MINUTES_TOML.replace('"1 min"', '"1 h"'), tmp_path)
    with Store.open(plant) as store:
        catch_up(plant, store, source, START + 127 * MINUTE)
        for minutes in (128, 150, 200, 245, 360):
            catch_up(edited, store, source, START + minutes * MINUTE)
        assert store.results.read("B1", EVER, NEVER, ["seconds"])["seconds"].tolist() == [60] * 180 + [3600] * 3
        assert store.sums.read("B1", EVER, NEVER, ["hours_heat_known"])["hours_heat_known"].sum() == approx(6)
        assert store.work.mark("B1") == START + 6 * HOUR


def test_keys_that_judge_hold_for_the_past_at_once(house):
    regime = 'regime = [{ load = "20 t/h", o2 = 4.2, flue_temp = "118 degC" }]\nco_limit = "90 ppm"\nmust_run = true'
    house.edit("q5_rated = 0.95", f"q5_rated = 2\n{regime}")
    plant = boilerhouse.load_plant(house.file)
    with Store.open(plant) as store:
        then = with_stored_changes(plant, store).boiler("B1", plant.time("2026-01-11", ""))
    assert (then.table.q5_rated, then.table.co_limit, then.table.must_run) == (0.95, approx(90), True)
    assert [point.load for point in then.regime] == approx([40])
    assert then.fingerprint == house.day(11)["settings"].iloc[0]


def test_a_new_default_reaches_old_results_only_through_recompute(tmp_path, monkeypatch):
    former = editions.FormerDefault(1, "boilers", "own_steam", 10, "10 %", "none")
    monkeypatch.setattr(editions, "FORMER_DEFAULTS", [former])
    house = House(tmp_path)
    house.bring(10)
    plant = boilerhouse.load_plant(house.file)
    with Store.open(plant) as store:
        settings = replace(plant.settings("B1"), edition=1)
        apply_settings(plant, store, "B1", settings, EVER, NEVER)

    def own_needs():
        rows = house.day(10)
        return (100 * (1 - rows["efficiency_net"] / rows["efficiency"])).mean()

    usual = own_needs()
    house.enter("lhv=36 MJ/Nm3")
    assert own_needs() - usual == approx(10, abs=0.1)
    said = succeed("recompute", house.file, *ALL_DAYS)
    assert "boilers.B1.own_steam was the earlier default (10 %), and is now the default (none)" in said
    assert own_needs() == approx(usual, abs=0.01)
