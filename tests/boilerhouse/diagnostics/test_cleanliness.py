import tomllib

import numpy as np
import pandas as pd
import pytest
from iapws import IAPWS97
from pytest import approx

from boilerhouse.diagnostics.cleanliness import cleanliness, why_no_cleanliness
from boilerhouse.diagnostics.duties import exchange, metered_surfaces
from boilerhouse.diagnostics.fouling import watches
from boilerhouse.diagnostics.rebalanced import Replay
from config.demo import write_demo
from config.load import load_plant, plant_from
from engine.inside.cleanliness import CLEAN, at_usual_load, cleaning_time
from engine.series import DAY, HOUR, MINUTE
from ingest.sources.simulator.events import Planted
from ingest.store import Store
from tests.support.described_boilers import FURNACE, balanced, columns, setup_of
from tests.support.plants import NOW, catch_up
from tests.support.simulator import Simulator

LAST_WHOLE_DAY = -2


def trend_of(plant, boiler):
    with Store.open(plant) as store:
        (trend,) = cleanliness(plant, store, boiler, NOW - 30 * DAY, NOW)
    return trend


def planted(plant, boiler, day):
    return Planted(plant, boiler).grown("fouling", np.array([int(day["time"]) + 12 * HOUR]))[0] / 100


def test_fouling_planted_in_an_economiser_is_recovered_with_its_cost(demo):
    plant = load_plant(demo)
    trend = trend_of(plant, "B1")
    day = trend.days.iloc[LAST_WHOLE_DAY]
    assert 100 / day["cleanliness"] - 1 == approx(planted(plant, "B1", day), rel=0.1)
    times, simulator = int(day["time"]) + np.arange(96) * 15 * MINUTE, Simulator(plant)
    extra = simulator.truth("B1", times)["cost_per_h"] - simulator.truth("B1", times, ["fouling"])["cost_per_h"]
    assert day["lost_money"] == approx(24 * extra.mean(), rel=0.1)
    assert trend.cleanliness < CLEAN and "EUR/day" in str(trend.advice)


def test_fouling_planted_in_a_waste_heat_boiler_is_recovered(demo):
    plant = load_plant(demo)
    trend = trend_of(plant, "W1")
    day = trend.days.iloc[LAST_WHOLE_DAY]
    assert day["fouling"] - 0.005 == approx(0.016 * planted(plant, "W1", day), rel=0.1)
    assert trend.days["cleanliness"].iloc[:10].to_numpy() == approx(100, abs=0.5)
    assert trend.due and str(trend.advice).startswith("Clean it now")


@pytest.mark.parametrize(("boiler", "geometry"), [("B1", True), ("B1", False), ("W1", True), ("W1", False)])
def test_load_swings_alone_show_no_fouling(tmp_path, boiler, geometry):
    path = write_demo(tmp_path, NOW, 12, faults=False, step="15 min")
    raw = tomllib.loads(path.read_text(encoding="utf-8"))
    raw = {key: raw[key] for key in ("plant", "fuels", "simulation")} | {"boilers": {boiler: raw["boilers"][boiler]}}
    raw["simulation"]["events"] = []
    truth = plant_from(raw, path)
    if not geometry:
        dropped = ("surfaces", "furnace", "probe_after")
        raw["boilers"][boiler] = {key: value for key, value in raw["boilers"][boiler].items() if key not in dropped}

    def load(times):  # a season that halves the load, with a daily swing on top
        return 50 + 40 * (NOW - times) / (13 * DAY) + 8 * np.sin(2 * np.pi * times / DAY)

    plant = plant_from(raw, path)
    with Store.open(plant) as store:
        catch_up(plant, store, Simulator(truth, {boiler: load}), NOW)
    trend = trend_of(plant, boiler)
    assert trend.days["duty_mw"].max() > 1.5 * trend.days["duty_mw"].min()
    assert trend.days["cleanliness"].to_numpy() == approx(100, abs=1.5)
    assert not trend.due and str(trend.advice).startswith("Clean:")


def test_a_deposit_is_told_from_a_season_even_where_the_formula_misses_the_load():
    """The bank follows flow to the power 0.8, not 0.6, and the deposit's resistance does not follow it at all."""
    rng, day = np.random.default_rng(0), np.repeat(np.arange(60), 48)
    flow = (1 - day / 150) * (1 + 0.15 * np.sin(np.arange(len(day)) * np.pi / 24))
    deposit = 0.3 * np.maximum(day - 20, 0) / 39
    measured = 1 / (flow**-0.8 + deposit) * rng.normal(1, 0.01, len(day))
    level = at_usual_load(day, flow, measured / flow**0.6)
    clean = level[:20].mean()
    assert level[:20] == approx(clean, rel=0.015)
    assert clean / level[-1] - 1 == approx(0.3 * np.median(flow) ** 0.8, rel=0.1)


def test_cleaning_is_due_when_a_cycle_is_cheapest():
    """With a loss that grows by 5 a day and a cost of 1000, cycles of 20 days cost least."""
    assert min(range(1, 60), key=lambda length: 1000 / length + 5 * length / 2) == 20
    days = np.arange(1.0, 22)
    assert cleaning_time(days[:12], 5 * days[:12], 1000) == approx((1000 / 60, 8))
    assert cleaning_time(days, 5 * days, 1000).days_to_wait == 0
    assert cleaning_time(days, np.full(21, 100.0), 1000).days_to_wait == 0


def watched(names, **keys):
    return setup_of(signals={name: {"tag": name, "unit": "degC"} for name in names}, **keys)


@pytest.mark.parametrize(
    ("kind", "corners"),
    [
        (
            "economiser",
            {"economiser_gas_in_temp": 330, "economiser_gas_out_temp": 150, "economiser_water_out_temp": 170},
        ),
        ("air_heater", {"air_heater_gas_in_temp": 260, "air_heater_gas_out_temp": 140, "hot_air_temp": 180}),
        ("superheater", {"superheater_gas_in_temp": 950, "superheater_gas_out_temp": 620, "steam_temp": 440}),
    ],
)
def test_the_balance_of_the_two_sides_gives_a_fourth_temperature_from_three(kind, corners):
    def seen(given):
        setup = watched(given)
        (metered,) = (one for one in metered_surfaces(setup) if one.surface.kind == kind)
        return exchange(setup, metered, *balanced(setup, **given))

    gas_in, gas_out, inner = corners
    first = seen({gas_in: corners[gas_in], inner: corners[inner]})
    again = seen({gas_out: first.gas_out[0], inner: corners[inner]})
    whole = seen(corners | {gas_out: first.gas_out[0]})
    assert again.gas_in == approx(corners[gas_in], abs=0.01)
    assert whole.duty == approx(first.duty, rel=1e-4) and first.conductance > 0
    if kind != "superheater":
        assert seen({gas_in: corners[gas_in], gas_out: first.gas_out[0]}).inner_out == approx(corners[inner], abs=0.05)
    if kind == "economiser":
        assert first.duty == approx(50 / 3.6 * (IAPWS97(P=4, T=443.15).h - IAPWS97(P=4, T=377.15).h), rel=1e-5)


def test_a_described_economiser_gives_its_fouling_in_absolute_terms():
    tubes = {"diameter": "32 mm", "pitch_across": "86 mm", "pitch_along": "70 mm", "gas_area": "3.2 m2"}
    found = []
    for area in (700, 1400):
        surfaces = [{"kind": "economiser", "area": f"{area} m2", "tubes": tubes}]
        setup = watched(["economiser_gas_in_temp", "flue_temp"], surfaces=surfaces)
        found += watches(Replay(setup, pd.DataFrame(), *balanced(setup, economiser_gas_in_temp=330)))
    small, large = found
    # The same duty on twice the area is half the K, so e grows by the old 1/K.
    assert large.fouling - small.fouling == approx(700 / (1000 * small.seen.conductance), rel=1e-3)
    assert (small.basis, large.ratio) == ("design", approx(small.ratio / 2))


def test_a_hotter_furnace_exit_shows_slag_at_any_load():
    flows = [7.0, 10.0, 13.9]
    slagged = columns(setup_of(furnace=FURNACE | {"wall_efficiency": 0.45}), steam_flow=flows)
    setup = watched(["furnace_exit_temp"], furnace=FURNACE)
    state = balanced(setup, steam_flow=flows, furnace_exit_temp=slagged["furnace_exit_temp_calculated"])
    (walls,) = watches(Replay(setup, pd.DataFrame(), *state))
    assert walls.ratio == approx(0.75, rel=1e-3) and (walls.lost_at(walls.ratio) > 0).all()


def test_a_boiler_without_thermometers_says_what_it_needs(demo):
    plant = load_plant(demo)
    with Store.open(plant) as store:
        assert cleanliness(plant, store, "B2", NOW - DAY, NOW) == []
        assert cleanliness(plant, store, "B1", NOW + 2 * DAY, NOW + 3 * DAY) == []
    assert "the gas before it" in str(why_no_cleanliness(plant.boilers["B2"]))


def test_superheat_is_counted_from_the_drum_and_boiling_water_gives_no_duty():
    def duty(kind, **given):
        setup = watched(name for name in given if name.endswith("_temp"))
        (metered,) = (one for one in metered_surfaces(setup) if one.surface.kind == kind)
        return exchange(setup, metered, *balanced(setup, **given)).duty

    found = duty("superheater", superheater_gas_in_temp=1100, steam_temp=540, steam_pressure=14, drum_pressure=15.5)
    assert found == approx(50 / 3.6 * (IAPWS97(P=14, T=813.15).h - IAPWS97(P=15.5, x=1).h), rel=1e-4)
    assert np.isnan(duty("economiser", economiser_gas_in_temp=600, economiser_water_out_temp=250))
