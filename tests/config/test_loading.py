import copy
import random
import tomllib
from datetime import date

import pytest
from iapws import IAPWS97
from pytest import approx

from config.demo import write_demo
from config.fuels import bundled_fuels
from config.load import load_plant, plant_from
from engine.errors import InputError
from tests.support.plants import NOW, STEAM_TOML, plant_of

COAL = """
[fuels.coal]
like = "ekibastuz_coal"
price = { value = 40, per = "t" }
"""


@pytest.mark.parametrize(
    ("old", "new", "place", "words"),
    [
        ("blowdown = 2", "blowdwn = 2", "boilers.B1.blowdwn", 'Did you mean "blowdown"?'),
        ("blowdown = 2", 'blowdown = "2 %"', "boilers.B1.blowdown", "bare number"),
        ("blowdown = 2", "blowdown = nan", "boilers.B1.blowdown", "bare number"),
        ('"50 t/h"', "50", "boilers.B1.rated_output", '"50 t/h"'),
        ('"50 t/h"', '"50 bar"', "boilers.B1.rated_output", "neither a steam flow nor a heat output"),
        ('rated_output = "50 t/h"', "", "boilers.B1.rated_output", "required"),
        ('fuel = "gas"', 'fuel = "gaz"', "boilers.B1.fuel", 'Did you mean "gas"?'),
        ("Europe/Moscow", "Europe/Moskow", "plant.timezone", "Europe/Moscow"),
        ('"1 h"', '"7 min"', "plant.step", "divide a day"),
        ("CH4 = 94.9", "CH4 = 84.9", "fuels.gas.composition", "add up to 90.0"),
        ("CH4 = 94.9", "CH5 = 94.9", "fuels.gas.composition.CH5", "CH4"),
        ('kind = "gas"', 'kind = "gas"\nlhv = "8500 kJ/Nm3"', "fuels.gas.lhv", "the composition gives 36,"),
        (", gauge = true", "", "boilers.B1.signals.steam_pressure", "gauge = true or false"),
        ('"kgf/cm2"', '"psia"', "boilers.B1.signals.steam_pressure.gauge", "says otherwise"),
        (', reference_temp = "20 degC"', "", "boilers.B1.signals.fuel_flow.unit", "reference_temp"),
        ('unit = "t/h"', 'unit = "degC"', "boilers.B1.signals.steam_flow.unit", "converts to kg/s"),
        ("flue_temp =", "flue_tmp =", "boilers.B1.signals.flue_tmp", 'Did you mean "flue_temp"?'),
        ('tag = "B1_TAIR"', "value = 900", "boilers.B1.signals.air_temp.value", "not possible"),
        ("blowdown = 2", 'regime = [{ load = "30 t/h", o2 = 3 }]', "boilers.B1.regime.#1", "both o2 and flue_temp"),
        ("blowdown = 2", 'min_output = "10 MW"', "boilers.B1.min_output", "rated"),
        ("blowdown = 2", 'dated = [{ from = "March", q4 = 1 }]', "boilers.B1.dated.#1.from", "not a time"),
    ],
)
def test_a_mistake_is_named_with_its_key_and_cure(tmp_path, old, new, place, words):
    assert old in STEAM_TOML
    with pytest.raises(InputError) as raised:
        plant_of(STEAM_TOML.replace(old, new), tmp_path)
    assert raised.value.place == f"{tmp_path / 'plant.toml'}: {place}"
    assert words in str(raised.value)
    assert raised.value.cure


def test_a_password_in_the_address_is_refused_and_not_repeated(tmp_path):
    source = '[source]\nurl = "http://me:hunter2@127.0.0.1:8086"\ndatabase = "d"\nmeasurement = "m"\n'
    with pytest.raises(InputError, match="secrets do not belong") as raised:
        plant_of(STEAM_TOML + source, tmp_path)
    assert "hunter2" not in str(raised.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_the_file_may_come_from_notepad(tmp_path, encoding):
    path = tmp_path / "plant.toml"
    path.write_text(
        STEAM_TOML.replace("North boiler house", "Котельная").replace("t/h", "т/ч"), encoding, newline="\r\n"
    )
    plant = load_plant(path)
    assert (plant.name, plant.boilers["B1"].model.rated_steam) == ("Котельная", approx(50 / 3.6))


def test_broken_toml_names_the_line(tmp_path):
    (tmp_path / "plant.toml").write_text(STEAM_TOML.replace("0.95", "0,95"))
    with pytest.raises(InputError, match="line 14"):
        load_plant(tmp_path / "plant.toml")


def test_one_faulty_boiler_can_be_left_out(tmp_path):
    path = tmp_path / "plant.toml"
    path.write_text(STEAM_TOML + '[boilers.B2]\nkind = "steam"\n')
    plant = load_plant(path, keep_going=True)
    assert (list(plant.boilers), list(plant.broken)) == (["B1"], ["B2"])


@pytest.mark.parametrize("name", bundled_fuels())
def test_bundled_fuels_agree_with_their_analyses(tmp_path, name):
    plant = plant_of(f'{STEAM_TOML}[fuels.mine]\nlike = "{name}"', tmp_path)
    assert plant.fuel("mine").lhv == plant.fuel(name).lhv > 3600  # the least that blast-furnace gas has
    assert plant.warnings == ()


def test_a_heating_value_far_from_the_analysis_earns_a_warning(tmp_path):
    # 1,000 kJ/kg as received is 1,767 dry and ash-free, and Mendeleev's formula gives 15 more than the printed figure.
    (warning,) = plant_of(f'{STEAM_TOML}{COAL}keep_composition = true\nlhv = "16380 kJ/kg"', tmp_path).warnings
    assert "1,793 kJ/kg (dry, ash-free) below" in warning


def test_gas_metered_and_priced_at_20_degrees(tmp_path):
    priced = 'kind = "gas"\nreference_temp = "20 degC"\nlhv = "8100 kcal/m3"\nprice = { value = 300, per = "1000 m3" }'
    gas = plant_of(STEAM_TOML.replace('kind = "gas"', priced), tmp_path).fuel("gas")
    assert (gas.lhv, gas.price) == approx((8100 * 4.1868 * 293.15 / 273.15, 0.3 * 293.15 / 273.15))


def test_co_firing(tmp_path):
    mix = '[fuels.mix]\nkind = "blend"\nparts = { coal = 60, gas = 40 }\n'
    plant = plant_of(STEAM_TOML + COAL + mix, tmp_path)
    assert plant.fuel("mix").lhv == approx(17_380 / 0.6)
    assert plant.fuel("mix").price is None  # the gas has none


def test_dated_analyses_hold_from_their_date(tmp_path):
    dated = """
    [[fuels.coal.dated]]
    from = 2026-03-01
    moisture = 14
    ash = 45
    [[fuels.coal.dated]]
    from = "2026-03-10 08:00"
    until = "2026-03-11"
    lhv = "12 MJ/kg"
    """
    plant = plant_of(STEAM_TOML + COAL + dated, tmp_path)
    found = [
        plant.fuel("coal", plant.time(day, "")) for day in ("2026-02-28", "2026-03-01", "2026-03-10T09", "2026-04")
    ]
    assert [fuel.lhv for fuel in found] == approx([17_380, 12_357, 12_000, 12_357], abs=1)
    assert [fuel.ash for fuel in found] == [36.9, 45, 45, 45]


def test_regime_points_and_rated_conditions(tmp_path):
    keys = """
    rated = { steam_pressure = "4 MPa", gauge = false, steam_temp = "440 degC", feedwater_temp = "104 degC" }
    regime = [{ load = "50 t/h", efficiency = 92 }, { load = "20 MW", o2 = 3, flue_temp = "130 degC" }]
    """
    setup = plant_of(STEAM_TOML.replace("blowdown = 2", keys), tmp_path).boilers["B1"]
    assert setup.steam_heat == approx(IAPWS97(P=4, T=713.15).h - IAPWS97(P=4, T=377.15).h)
    assert [point.load for point in setup.regime] == approx([100 * 20 / 39.85, 100], abs=0.05)
    assert setup.regime[0].efficiency == approx(100 - 0.0485 * 100 - 0.1 - 0.95 / 0.502, abs=0.2)  # Siegert's rule


def _places(table, path=()):
    for key, value in table.items() if isinstance(table, dict) else enumerate(table):
        yield (*path, key)
        if isinstance(value, dict | list):
            yield from _places(value, (*path, key))


ODD = [0, -1, 1e308, 10**30, float("nan"), True, "", " ", "x", "0 t/h", "1e999 MW", "5 K/h", "\0", "../..", "{0}"]
ODD += [[], [1], [[]], [{}], {}, {"a": 1}, date(2026, 1, 1), "9999-12-31", "1 degC/s", "0 m", "-1 h", "gas", "blend"]


def test_no_damaged_plant_file_brings_a_traceback(tmp_path):
    sound = tomllib.loads(write_demo(tmp_path, NOW).read_text(encoding="utf-8") + COAL)
    places, chance, refused = list(_places(sound)), random.Random(1), 0
    for _ in range(400):
        raw = copy.deepcopy(sound)
        *path, last = chance.choice(places)
        holder = raw
        for key in path:
            holder = holder[key]
        if chance.random() < 0.15:
            del holder[last]
        else:
            holder[last] = chance.choice(ODD)
        try:
            plant_from(raw, tmp_path / "plant.toml")
        except InputError as error:
            refused += bool(error.cause)
    assert refused > 300


def test_a_lone_heating_value_is_of_the_moisture_then_in_force(tmp_path):
    entries = {
        10: 'moisture = 20\nlhv = "15 MJ/kg"',
        12: "moisture = 21",
        14: 'lhv = "14700 kJ/kg"',
        16: "moisture = 22",
    }
    dated = "".join(f"[[fuels.coal.dated]]\nfrom = 2026-01-{day}\n{keys}\n" for day, keys in entries.items())
    plant = plant_of(STEAM_TOML + COAL + dated, tmp_path)
    assert plant.fuel("coal", plant.time("2026-01-17", "")).lhv == approx((14_700 + 25.1 * 21) * 78 / 79 - 25.1 * 22)


def test_coals_unburnt_carbon_does_not_follow_a_switch_to_gas(tmp_path):
    keys = 'fuel = "coal"\nq4 = 4\ndated = [{ from = 2026-01-15, fuel = "gas" }]'
    plant = plant_of(STEAM_TOML.replace('fuel = "gas"', keys).split("fuel_flow")[0] + COAL, tmp_path)
    assert [plant.boiler("B1", plant.time(day, "")).model.q4 for day in ("2026-01-14", "2026-01-15")] == [4, None]


def test_a_higher_value_given_as_the_lower_earns_a_warning(tmp_path):
    (warning,) = plant_of(STEAM_TOML.replace('kind = "gas"', 'kind = "gas"\nlhv = "40.6 MJ/Nm3"'), tmp_path).warnings
    assert "11 % above" in warning
