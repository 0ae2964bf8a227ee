import math
import subprocess
import sys
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from boilerhouse.output import SYSTEMS, Display
from engine.combustion.fuel import gas_fuel
from engine.errors import InputError
from engine.messages import Amount, Message, Moment, msg
from engine.series import DAY, HOUR, MINUTE

MOSCOW = ZoneInfo("Europe/Moscow")
EN, RU, US = Display("en", "si", MOSCOW), Display("ru", "ru", MOSCOW), Display("en", "us", MOSCOW)
MARCH_14 = 1_773_468_000_000  # 06:00 UTC


def plain(text):
    return text.replace("\u00a0", " ")


# Factors from NIST Special Publication 811, with the steam-table calorie and Btu.
@pytest.mark.parametrize(
    ("amount", "si", "ru", "us"),
    [
        (Amount(11.63, "MW"), "11.6 MW", "10,0 Гкал/ч", "39.7 MMBtu/h"),
        (Amount(11_630, "kW heat", 0), "11.630 MW", "10,000 Гкал/ч", "39.683 MMBtu/h"),
        (Amount(1163, "MWh", 0), "1,163 MWh", "1 000 Гкал", "3,968 MMBtu"),
        (Amount(100, "degC", 0), "100 °C", "100 °C", "212 °F"),
        (Amount(10, "K", 0), "10 K", "10 °C", "18 °F"),
        (Amount(10, "kg/s", 2), "36.00 t/h", "36,00 т/ч", "79.4 klb/h"),
        (Amount(4.001325, "MPa", 2), "3.90 MPa (g)", "39,8 кгс/см² изб.", "566 psig"),
        (Amount(41_868, "kJ/kg", 0), "41,868 kJ/kg", "10 000 ккал/кг", "18,000 Btu/lb"),
        (Amount(100, "W/(m2 K)"), "100.0 W/(m²·K)", "86,0 ккал/(м²·ч·°C)", "17.61 Btu/(ft²·h·°F)"),
        (Amount(30, "EUR/MWh", 2), "30.00 EUR/MWh", "34,89 EUR/Гкал", "8.792 EUR/MMBtu"),
        (Amount(-41, "EUR/h", 0), "−41 EUR/h", "−41 EUR/ч", "−41 EUR/h"),
        (Amount(250, "kWh", 0), "250 kWh", "250 кВт·ч", "250 kWh"),
        (Amount(92.14, "% LHV"), "92.1 % LHV", "92,1 % по Qн", "92.1 % LHV"),
        (Amount(-0.01, "%"), "0.0 %", "0,0 %", "0.0 %"),
        (Amount(math.nan, "MW"), "unknown", "неизвестно", "unknown"),
    ],
)
def test_an_amount_in_each_system(amount, si, ru, us):
    assert [plain(display(amount)) for display in (EN, RU, US)] == [si, ru, us]


@pytest.mark.parametrize("units", SYSTEMS)
@pytest.mark.parametrize("unit", ["degC", "K", "MPa", "kg/s", "EUR/1000 Nm3", "kJ/(kg K)", "kW/m3", "t steam"])
def test_what_is_typed_converts_back(units, unit):
    display, values = Display(units=units), np.array([0.0, 3.9, 440.0])
    assert display.convert_back(display.convert(values, unit), unit) == pytest.approx(values, abs=1e-9)


def test_us_efficiency_is_on_the_higher_value_and_says_so():
    methane = gas_fuel({"CH4": 100})  # 802.3 and 890.3 kJ/mol
    assert US.efficiency(92.0, methane).value == pytest.approx(92.0 * 802.3 / 890.3, abs=0.05)
    assert plain(US.efficiency_text(92.0, methane, higher=83.0)) == "83.0 % HHV"
    assert plain(RU.efficiency_text(92.0, methane, higher=83.0)) == "92,0 % по Qн"
    assert plain(US.efficiency_text(70.0, None)) == "70.0 % of gas heat"
    assert US.efficiency_text(92.0, methane, higher=math.nan) == "unknown"


def test_times_are_local():
    assert (EN(Moment(MARCH_14)), RU(Moment(MARCH_14))) == ("14 Mar 2026 09:00", "14.03.2026 09:00")
    assert RU.month(MARCH_14) == "март 2026"
    assert EN.span(MARCH_14, MARCH_14 + HOUR) == "14 Mar 2026 09:00 – 10:00"
    assert EN.wall_clock([MARCH_14])[0] == np.datetime64("2026-03-14T09:00")
    lengths = (40_000, 5 * MINUTE, 3 * HOUR, 9 * DAY, 1826 * DAY)
    assert [plain(EN.duration(one)) for one in lengths] == ["40 s", "5 min", "3 h", "9 days", "5.0 years"]


def test_a_users_words_are_neither_translated_nor_formatted():
    assert RU(msg("{signal}: {reason}", signal="unknown", reason="{0} {x}")) == "unknown: {0} {x}"


def test_a_stored_message_that_is_no_longer_in_the_catalogue_stays_readable():
    assert plain(RU(Message("Old wording, {x}", {"x": Amount(1.163, "MW")}))) == "Old wording, 1,0 Гкал/ч"


def test_errors_and_notes_are_put_into_words():
    assert RU.error(InputError("B1", msg("unknown"))) == "B1: неизвестно."
    assert EN.notes("boiler: stopped; flue_temp: frozen") == "stopped; Flue temperature: frozen"


def test_report_files_can_use_it_without_streamlit():
    code = "import sys, boilerhouse.output; sys.exit('streamlit' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
