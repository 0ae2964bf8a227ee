import pytest
from pytest import approx

from config.mistakes import Mistake
from config.units import parse_unit, quantity_in


@pytest.mark.parametrize(
    ("text", "target", "expected"),
    [
        ("36 t/h", "kg/s", 10),
        ("36 Т/Ч", "kg/s", 10),
        ("1000 klb/h", "t/h", 453.59237),
        ("1 short_ton/h", "kg/h", 907.18474),
        ("1 Gcal/h", "MW", 1.163),
        ("1 Гкал/час", "MW", 1.163),
        ("1 MMBtu/h", "kW", 293.07107),
        ("1 kgf/cm2", "MPa", 0.0980665),
        ("3,9 кгс/см²", "kPa", 382.45935),
        ("100 psig", "bar", 6.894757),
        ("760 мм рт. ст.", "kPa", 101.325),
        ("212 °F", "degC", 100),
        ("373.15 K", "degC", 100),
        ("−5 °С", "degC", -5),
        ("7000 ккал/кг", "kJ/kg", 29_307.6),
        ("35 800 кДж/нм3", "MJ/Nm3", 35.8),
        ("3.6 тыс. м³/ч", "L/s", 1000),
        ("500 ppm", "percent", 0.05),
        ("1 кВт·ч", "kJ", 3600),
    ],
)
def test_conversions(text, target, expected):
    assert quantity_in(text, target, "") == approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "gauge"), [("barg", True), ("psia", False), ("ати", True), ("ата", False), ("kPa(g)", True), ("bar", None)]
)
def test_a_pressure_unit_may_say_whether_it_is_gauge(text, gauge):
    assert parse_unit(text).gauge is gauge


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("5 ton/h", "three tons"),
        ("1,234 t/h", "decimals or thousands"),
        ("5 m3/h", "not a unit of"),
        ("5", "with a unit"),
    ],
)
def test_what_is_unclear_is_refused(text, said):
    with pytest.raises(Mistake, match=said):
        quantity_in(text, "kg/s", "50 t/h")
