"""Heating surfaces and the waste-heat verification against the textbook and the maker's ratings."""

from dataclasses import replace

import numpy as np
import pytest
from iapws import IAPWS97
from pytest import approx

from engine import water
from engine.combustion.enthalpy import mixture_enthalpy, species_enthalpy
from engine.inside import auxiliaries, radiant, tube_banks
from engine.inside.radiation import Gas, radiant_flux
from engine.inside.surface import Tubes
from engine.inside.verification import InletConditions, fouling_for, verify
from tests.support.described_boilers import BANK, EIGHT_ROWS, KU_80, KU_80_SURFACES, WASTE_GAS

RATINGS = InletConditions(80_000 / 3600, np.array([650.0, 850.0]), 1.8, 100.0)


def test_radiant_surface():
    assert radiant_flux(0.65, 0.76, 1577.5 - 273.15) == approx(173.5, abs=0.1)
    assert radiant.heat_from_flux(157.6, 101.6, 9.25) == approx(1731, abs=0.5)
    assert radiant.share_of_furnace(12_000, 1.1, 0.6, 100, 0.5, 1000) == approx(1584)


def test_platens():
    from_gas, platens = radiant.heat_from_gas(0.996, 11_983, 10_605, 91), radiant.Platens(52, 45, 0.14, 0.97)
    received = platens.received(69.7, 9.76)
    passed = platens.passed_on(received, 0.293, 1278 - 273.15, 0.5, 9.76)
    gain, temp = radiant.steam_after(
        (from_gas + received - passed) * 9.76, 136.81, water.steam_enthalpy(14.96, 417), 14.67
    )
    assert (from_gas, received) == approx((1281.5, 371.4), abs=0.1)
    assert (passed, gain, temp) == approx((140, 108, 446), abs=0.6)


@pytest.mark.parametrize(("pitch", "beam", "emissivity"), [(0.6, 0.843, 0.185), (1.2, 1.383, 0.227)])
def test_wider_platens_radiate_better(pitch, beam, emissivity):
    assert radiant.platen_beam_length(9, pitch, 2.8) == approx(beam, abs=0.001)
    assert Gas(0.118, 0.257).emissivity(beam, 1419 - 273.15) == approx(emissivity, abs=0.001)


def test_festoon():
    assert radiant.heat_from_flux(96.3 * radiant.festoon_share(0.2, 2), 46, 10.09) == approx(158, abs=0.1)
    assert radiant.festoon_share(0.2, 5) == 1
    # Hottel's chart for one row at a pitch of two diameters.
    assert (radiant.row_share(2), radiant.row_share(2, before_wall=True)) == approx((0.66, 0.88), abs=0.005)
    assert radiant.row_share(1) == 1


@pytest.mark.parametrize(
    ("tubes", "temp", "inner", "convection", "overall"),
    [(EIGHT_ROWS, 623, 290, 92, 68), (BANK, 446, 207, 86, 64), (BANK, 280, 150, 74, 55)],
)
def test_tube_banks_land_within_3_percent_of_the_charts(tubes, temp, inner, convection, overall):
    found = tube_banks.transfer(tubes, Gas.of_mixture(WASTE_GAS), 24.2, temp, inner, 0.005)
    assert (found.convection, found.overall) == approx((convection, overall), rel=0.03)


def test_in_line_and_lengthwise_flow_worked_by_hand():
    speed, viscosity, conductivity, prandtl = 10 * 673.15 / 273.15 / 2, 59.28e-6, 0.05109, 0.7069
    tubes = Tubes(0.04, 0.1, 0.06, 2, rows=6, arrangement="in_line")
    nusselt = 0.2 * (1 + 2 * 0.25**3) ** -2 * 0.96 * (speed * 0.04 / viscosity) ** 0.65 * prandtl**0.33
    assert tube_banks.transfer(tubes, Gas(0.1, 0.2), 10, 400, 200, 0).convection == approx(
        nusselt * conductivity / 0.04
    )
    size = 4 * (0.1 * 0.06 - np.pi * 0.02**2) / (np.pi * 0.04)
    nusselt = 0.023 * (speed * size / viscosity) ** 0.8 * prandtl**0.4
    along = tube_banks.transfer(replace(tubes, arrangement="along"), Gas(0.1, 0.2), 10, 400, 200, 0)
    assert along.convection == approx(nusselt * conductivity / size)


@pytest.mark.parametrize("warming", [0, 0.02, 0.05, 0.1])
def test_counterflow_heat_is_conductance_times_log_mean(warming):
    heat = tube_banks.counterflow_heat(30.0, 20.0, warming, 300.0)
    assert heat == approx(30 * tube_banks.log_mean_difference(300 - heat * warming, 300 - heat / 20))


def test_ducts_fans_circulation_and_mills():
    assert auxiliaries.duct_area(169.6, 10, 2) == approx(8.48)
    assert auxiliaries.draught_loss(0.02, 50, auxiliaries.equivalent_diameter(2, 6), 1.25, 0.8, 10) == approx(80)
    assert auxiliaries.fan_power(100, 2100, 70) == approx(300)
    assert auxiliaries.circulation_head(10, 800, auxiliaries.mixture_density(800, 20, 0.5)) == approx(38_246, abs=1)
    # A ball is held to the shell when ω²·R equals g.
    assert auxiliaries.critical_mill_speed(2.87) == approx(np.sqrt(9.81 / 1.435) / (2 * np.pi), rel=1e-3)


def test_ku_80_3_meets_both_of_its_makers_ratings():
    steam = verify(KU_80, KU_80_SURFACES, RATINGS).steam
    assert steam == approx([4.94, 7.47], rel=0.05)
    assert steam == approx([4.93, 7.18], abs=0.01)  # a separate calculation by the same formulas


def test_leaking_air_costs_steam():
    """The separate calculation has 4.76 and 6.96. Here the air also speeds the gas up, which wins a part back."""
    tight, leaky = (verify(replace(KU_80, air_leakage=leak), KU_80_SURFACES, RATINGS).steam for leak in (0, 0.05))
    assert (leaky < 0.99 * tight).all()
    assert leaky == approx([4.76, 6.96], rel=0.03)


@pytest.mark.parametrize(
    "surfaces", [KU_80_SURFACES, KU_80_SURFACES[2:], KU_80_SURFACES[1:2] * 2 + KU_80_SURFACES[2:3]]
)
def test_heat_given_by_the_gas_is_taken_by_the_water(surfaces):
    flow, temp, pressure = np.random.default_rng(1).uniform((3, 400, 0.5), (40, 1000, 4.5), (12, 3)).T
    found = verify(replace(KU_80, air_leakage=0.05), surfaces, InletConditions(flow, temp, pressure, 100.0))
    assert found.converged.all()
    air = 0.05 * (species_enthalpy("air", found.flue_temp) - species_enthalpy("air", 20))
    given = 0.95 * flow * (mixture_enthalpy(WASTE_GAS, temp) - mixture_enthalpy(WASTE_GAS, found.flue_temp) - air)
    for row, p in enumerate(pressure):
        feed, dry = IAPWS97(P=p, T=373.15).h, IAPWS97(P=p, x=1)
        steam = IAPWS97(P=p, T=found.steam_temp[row] + 273.15) if found.steam_temp[row] > dry.T - 272 else dry
        taken = found.steam[row] * (steam.h - feed + 0.05 * (IAPWS97(P=p, x=0).h - feed))
        assert taken == approx(given[row], rel=1e-4)
    for stage in found.stages:
        assert stage.heat == approx(stage.transfer.overall * stage.surface.area * stage.difference / 1000, rel=2e-3)


def test_gas_that_can_raise_no_steam_is_not_converged():
    found = verify(
        KU_80, KU_80_SURFACES, InletConditions(np.array([20, 0, np.nan, 20]), np.array([150, 650, 650, 650]), 1.8, 100)
    )
    assert found.converged.tolist() == [False, False, False, True]
    assert np.isnan(found.steam[:3]).all()


def test_fouling_is_found_from_the_flue_temperature():
    planted = np.array([0.002, 0.02])
    flue = verify(KU_80, KU_80_SURFACES, RATINGS, planted).flue_temp
    assert fouling_for(KU_80, KU_80_SURFACES, RATINGS, flue)[0] == approx(planted, rel=0.01)
    assert np.isnan(fouling_for(KU_80, KU_80_SURFACES, RATINGS, np.array([90.0, 900.0]))[0]).all()
