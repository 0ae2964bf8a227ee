"""Fuels as users know them."""

import numpy as np
import pytest
from pytest import approx

from config.boilers import build_boiler
from config.differences import differences
from config.fuels import build_fuel, bundled_fuels, revised, with_bundled
from config.mistakes import Mistake, suggestion
from config.notices import notices
from engine.balance.solve import heat_balance
from engine.balance.uncertainty import contributions, half_width
from engine.signals import SIGNALS
from tests.support import atom_balance as atoms
from tests.support.plants import STEAM_TOML, plant_of

METHANE = {"kind": "gas", "composition": {"CH4": 100}}
LHV, HHV, THERM = 35_818, 39_744, 105_505.6  # kJ


def fuel_of(table):
    return build_fuel("mine", {"mine": with_bundled(table)})[0]


def boiler_on(table, edition=2, **signals):
    raw = {"kind": "hot_water", "fuel": "mine", "rated_output": "1 MW", "q5_rated": 1, "signals": signals}
    return build_boiler("B", raw, {"mine": with_bundled(table)}, 60_000, 0.101325, None, edition)


def efficiency(table, edition=2):
    """On the lower value, on the higher, and the band."""
    setup, given = boiler_on(table, edition), {"o2": 4, "flue_temp": 160, "air_temp": 25, "heat_output": 1000}
    signals = {name: np.full(1, float(value)) for name, value in given.items()}
    balance = heat_balance(setup.model, setup.fuel, signals)
    band = half_width(contributions(setup.model, signals, balance, setup.accuracy))
    return balance.efficiency[0], balance.efficiency_hhv[0], band[0]


@pytest.mark.parametrize(
    ("unit", "stated", "nm3", "nm3_before"),
    [
        ("therm", {}, THERM / HHV, THERM / LHV),
        ("MMBtu", {}, 10 * THERM / HHV, 10 * THERM / LHV),
        ("Dth", {}, 10 * THERM / HHV, 10 * THERM / LHV),
        ("therm", {"heating_value": "lower"}, THERM / LHV, THERM / LHV),
        ("kWh", {}, 3600 / LHV, 3600 / LHV),
        ("kWh", {"heating_value": "higher"}, 3600 / HHV, 3600 / HHV),
    ],
)
def test_heat_in_a_price_or_a_meter(unit, stated, nm3, nm3_before):
    table, meter = METHANE | {"price": {"value": 1, "per": unit} | stated}, {"tag": "F", "unit": f"{unit}/h"} | stated
    new, old = (boiler_on(table, edition, fuel_flow=meter) for edition in (2, 1))
    for setup, expected in ((new, nm3), (old, nm3_before)):
        assert 1 / setup.fuel.price == approx(expected, rel=1e-5)
        assert 3600 * setup.signals["fuel_flow"].rules.scale == approx(expected, rel=1e-5)
    named = [one.key for one in differences(old, new) if one.key.endswith("heating_value")]
    assert len(named) == (0 if nm3 == nm3_before else 2)


def test_the_value_taken_is_said_wherever_the_key_is_missing(tmp_path):
    text = STEAM_TOML.replace('unit = "m3/h", reference_temp = "20 degC"', 'unit = "kW"')
    text = text.replace('kind = "gas"', 'kind = "gas"\nprice = { value = 1, per = "therm" }')
    price, meter = notices(plant_of(text, tmp_path))
    assert price.startswith('fuels.gas.price: "therm" is taken on the higher')
    assert meter.startswith('boilers.B1.signals.fuel_flow: "kW" is taken on the lower')
    for unit in ('"kW"', '"therm"'):
        text = text.replace(unit, f'{unit}, heating_value = "higher"')
    assert notices(plant_of(text, tmp_path)) == []


@pytest.mark.parametrize("base", [{"kind": "gas"}, {"like": "natural_gas"}])
@pytest.mark.parametrize(
    "shares",
    [
        {"CH4": 81.3, "C2H6": 2.9, "C3H8": 0.6, "N2": 14.3, "CO2": 0.9},
        {"CH4": 95, "C2H6": 2.5, "C3H8": 0.5, "N2": 1.5, "CO2": 0.5},
        {"CH4": 88, "C2H6": 8, "C3H8": 3, "N2": 1},
    ],
)
def test_a_gas_known_by_its_bill(base, shares):
    true = efficiency({"kind": "gas", "composition": shares})
    found = efficiency(base | {"hhv": f"{atoms.gas_hhv(shares):.0f} kJ/Nm3"})
    assert found[:2] == approx(true[:2], abs=0.1)
    assert found[2] > true[2]


@pytest.mark.parametrize(
    ("name", "family"),
    [
        *(("kuznetsk_coal", "coal"), ("ekibastuz_coal", "coal"), ("nazarovo_lignite", "coal")),
        *(("wood_chips", "biomass"), ("wood_pellets", "biomass"), ("fuel_oil", None), ("light_oil", None)),
    ],
)
def test_a_fuel_known_by_its_value_moisture_and_ash(name, family):
    whole = fuel_of({"like": name})
    table = {"kind": whole.kind, "moisture": whole.moisture, "ash": whole.ash} | ({"class": family} if family else {})
    true = efficiency({"like": name})
    for key, value in (("lhv", whole.lhv), ("hhv", whole.hhv)):
        found = efficiency(known := table | {key: f"{value:.1f} kJ/kg"})
        assert found[0] == approx(true[0], abs=0.35) and found[1] == approx(true[1], abs=1.1)
        assert found[2] > true[2]
        assert getattr(fuel_of(known), key) == approx(value, abs=0.1)


def test_the_assumed_elements_give_the_value_by_mendeleev():
    table = {"kind": "solid", "class": "anthracite", "lhv": "26 MJ/kg", "moisture": 8, "ash": 12}
    c, h, o, n, _ = fuel_of(table).analysis.elements().values()
    assert (h, n, c + o) == approx((2, 0.8, 77.2)) and 339 * c + 1030 * h - 109 * o - 25.1 * 8 == approx(26_000)
    assert not fuel_of(table).sulphur_is_known
    assert fuel_of(table | {"sulphur": 1}).v_so2 == approx(0.01 / 32.06 * 22.414, rel=0.01)


def test_like_with_a_far_off_value_gets_its_own_composition_but_not_in_old_results():
    ballast = {"hhv": "4000 kcal/kg", "moisture": 10, "ash": 35}
    like = {"like": "kuznetsk_coal"} | ballast
    assert efficiency(like)[0] == approx(efficiency({"kind": "solid"} | ballast)[0], abs=0.02)
    assert efficiency(like, 1) == efficiency(like | {"keep_composition": True}, 1) != efficiency(like)
    assert not boiler_on(like, 1).fuel.inferred
    assert "fuels.mine.keep_composition" in [one.key for one in differences(boiler_on(like, 1), boiler_on(like))]
    assert fuel_of({"like": "biogas", "lhv": f"{LHV / 2} kJ/Nm3"}).gases == approx({"CH4": 50, "CO2": 50})


@pytest.mark.parametrize("base", [{"kind": "solid"}, {"like": "kuznetsk_coal"}])
def test_new_moisture_moves_such_a_fuels_value(base):
    wetter = revised(with_bundled(base | {"hhv": "16 MJ/kg", "moisture": 10, "ash": 36}), {"moisture": 19})
    fuel = build_fuel("mine", {"mine": wetter})[0]
    assert (fuel.hhv, fuel.ash, fuel.inferred) == (approx(16_000 * 0.9), approx(36 * 0.9), True)


@pytest.mark.parametrize(
    "table",
    [
        {"kind": "gas", "lhv": "8000 kJ/Nm3"},
        {"like": "natural_gas", "lhv": "8000 kJ/Nm3"},
        {"kind": "solid", "hhv": "4000 kJ/kg", "moisture": 10, "ash": 30},
        {"kind": "solid", "hhv": "33 MJ/kg", "moisture": 10, "ash": 30},
    ],
)
def test_a_value_that_no_such_fuel_has_is_refused(table):
    with pytest.raises(Mistake) as found:
        fuel_of(table)
    assert found.value.key in ("fuels.mine.lhv", "fuels.mine.hhv")


def test_a_pipeline_analysis():
    written = {"Methane": 85, "С2Н6": 3, "i-C4H10": 1, "nC4": 1, "iso-pentane": 1, "n-C5H12": 1, "C6+": 2, "C2H2": 1}
    fuel = fuel_of({"kind": "gas", "composition": written | {"H2O": 2, "argon": 2, "He": 1}})
    # Cantera has no hexane, which lies halfway between its neighbours.
    burning = {"CH4": 85, "C2H6": 3, "C4H10,isobutane": 1, "C4H10,n-butane": 1, "C5H12,i-pentane": 1}
    burning |= {"C5H12,n-pentane": 2, "C7H16,n-heptane": 1, "C2H2,acetylene": 1}
    assert (fuel.lhv, fuel.hhv) == approx((atoms.gas_lhv(burning), atoms.gas_hhv(burning)), rel=0.001)
    air, flue = atoms.burnt(atoms.atoms_of(moles := atoms.gas_moles(burning)), 0)
    assert fuel.v_air == approx(air["O2"] / 0.21 * atoms.NM3, rel=0.001)
    assert fuel.v_gas == approx(sum(flue.values()) * atoms.NM3 + 0.05, rel=0.001)
    moles |= atoms.gas_moles({"H2O": 2, "Ar": 2, "He": 1})
    assert fuel.mass == approx(sum(n * atoms.species()[name].molecular_weight for name, n in moles.items()), rel=0.001)
    assert (fuel.heat_capacity + 100 * fuel.heat_capacity_slope) * 100 == approx(
        atoms.warming(moles, 0, 100), rel=0.005
    )


@pytest.mark.parametrize("word", ["so2", "no2", "h2o", "flue_co2", "n2", "no", "c2h6", "ethane", "h2s"])
def test_no_suggestion_swaps_one_substance_for_another(word):
    assert str(suggestion(word, [*SIGNALS, *bundled_fuels()])).startswith("Choose from")


@pytest.mark.parametrize("component", ["C9H20", "NH3", "Ne", "SO2", "COS"])
def test_nor_does_one_for_a_component(component):
    with pytest.raises(Mistake) as found:
        fuel_of({"kind": "gas", "composition": {"CH4": 99, component: 1}})
    assert str(found.value.cure).startswith("Choose from")


def test_a_slip_of_spelling_still_gets_its_suggestion():
    assert [str(suggestion(word, SIGNALS)) for word in ("O2", "flu_o2", "flue_tmp")] == [
        f'Did you mean "{name}"?' for name in ("o2", "flue_o2", "flue_temp")
    ]


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [("blast_furnace_gas", 3600, 4600), ("coke_oven_gas", 16_750, 18_840), ("biogas", 21_400, 21_600)],
)
def test_bundled_gases_have_their_published_values(name, low, high):
    assert low < fuel_of({"like": name}).lhv < high
