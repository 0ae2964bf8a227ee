"""What must hold for any boiler and any readings."""

from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from engine.balance.boiler import Boiler
from engine.balance.solve import heat_balance
from engine.balance.uncertainty import Accuracy, contributions, half_width
from engine.combustion.enthalpy import ash_enthalpy, species_enthalpy
from engine.combustion.fuel import blend_by_heat, gas_fuel
from tests.engine.textbook import EKIBASTUZ, GAS, NAZAROVO, OIL

BLAST_FURNACE_GAS = gas_fuel({"CO": 28, "H2": 2.7, "CO2": 10.5, "CH4": 0.3, "N2": 58.5})
fuels = st.sampled_from([GAS, OIL, EKIBASTUZ, NAZAROVO, BLAST_FURNACE_GAS, blend_by_heat([(EKIBASTUZ, 6), (GAS, 4)])])
boilers = st.builds(
    Boiler,
    st.just("steam"),
    rated_steam=st.just(20.0),
    air_leakage=st.floats(0, 0.3),
    blowdown=st.floats(0, 8),
    condensing=st.booleans(),
    wet_signals=st.sampled_from([frozenset(), frozenset({"o2", "co"})]),
)
RANGES = {"o2": (0.5, 9), "co": (0, 900), "flue_temp": (75, 250), "air_temp": (-30, 40), "steam_flow": (6, 22)}
RANGES |= {"steam_pressure": (1, 10), "steam_temp": (330, 540), "feedwater_temp": (60, 170)}
readings = st.fixed_dictionaries({name: st.floats(*limits) for name, limits in RANGES.items()})


@given(boilers, fuels, readings)
def test_the_balance_closes(boiler, fuel, signals):
    balance = heat_balance(boiler, fuel, signals)
    losses, alpha = balance.losses, balance.conditions.excess_air
    if not boiler.condensing:  # the heat that leaves with the gas, added up species by species
        flue, cold = signals["flue_temp"], signals["air_temp"]
        volumes = {"CO2": fuel.v_ro2, "N2": fuel.v_n2, "H2O": fuel.v_h2o, "air": (alpha - 1) * fuel.v_air}
        gas = sum(volume * species_enthalpy(name, flue) for name, volume in volumes.items())
        gas += 0.0095 * fuel.ash * ash_enthalpy(flue) - alpha * fuel.v_air * species_enthalpy("air", cold)
        assert balance.heat_input * losses.q2 / 100 == approx(balance.fuel_flow * (1 - losses.q4 / 100) * gas)
    lost = balance.heat_input * (losses.q2 + losses.q3 + losses.q4 + losses.q5 + losses.q6) / 100
    assert balance.output.heat + lost == approx(balance.fuel_flow * fuel.lhv)
    metered = heat_balance(boiler, fuel, signals | {"fuel_flow": balance.fuel_flow})
    assert metered.efficiency_direct == approx(balance.efficiency)


@given(boilers, fuels, readings, st.floats(0.01, 4), st.floats(0.01, 60))
def test_more_air_or_a_hotter_stack_never_raises_efficiency(boiler, fuel, signals, more_o2, hotter):
    base = heat_balance(boiler, fuel, signals).efficiency[0]
    assert heat_balance(boiler, fuel, signals | {"o2": signals["o2"] + more_o2}).efficiency[0] < base
    assert heat_balance(boiler, fuel, signals | {"flue_temp": signals["flue_temp"] + hotter}).efficiency[0] < base
    leaky = replace(boiler, air_leakage=boiler.air_leakage + more_o2 / 10)
    assert heat_balance(leaky, fuel, signals).efficiency[0] < base


@given(boilers, fuels, readings, st.dictionaries(st.sampled_from(list(RANGES)), st.floats(), min_size=1))
def test_any_reading_gives_a_possible_result_or_a_reason(boiler, fuel, signals, wild):
    balance = heat_balance(boiler, fuel, signals | wild)
    if np.isnan(balance.efficiency[0]):
        assert balance.notes
    else:
        assert 0 < balance.efficiency_hhv[0] <= 100


def test_the_truth_lies_inside_the_stated_band_95_times_in_100():
    """Each plant has its own true state, and instruments and settings that err as the docs say that they may."""
    random, inside = np.random.default_rng(7), []

    def error(half_width_95):
        return random.normal(0, half_width_95 / 1.96)

    for _ in range(1200):
        fuel, fuel_error = [(GAS, 0.01), (OIL, 0.02), (EKIBASTUZ, 0.04)][random.integers(3)]
        assumed = Boiler("steam", rated_steam=20.0, q3=0.15, q4=1.5 * (fuel.kind == "solid"), air_leakage=0.1)
        assumed = replace(assumed, q5_rated=random.uniform(0.3, 1.5))
        true_boiler = replace(
            assumed,
            q3=assumed.q3 + error(0.1),
            q4=assumed.q4 * (1 + error(0.5)),
            q5_rated=assumed.q5_rated * (1 + error(0.3)),
            air_leakage=assumed.air_leakage + error(0.03),
        )
        truth = {name: random.uniform(*limits) for name, limits in RANGES.items() if name != "co"}
        truth["o2"] += 0.5
        read = truth | {name: truth[name] + error(by) for name, by in (("o2", 0.3), ("flue_temp", 3), ("air_temp", 2))}
        read["steam_flow"] *= 1 + error(0.02)
        true = heat_balance(true_boiler, replace(fuel, lhv=fuel.lhv * (1 + error(fuel_error))), truth).efficiency
        found = heat_balance(assumed, fuel, read)
        inside.append(abs(found.efficiency - true) <= half_width(contributions(assumed, read, found, Accuracy())))
    assert np.mean(inside) == approx(0.95, abs=0.02)  # three standard errors of 1,200 draws
