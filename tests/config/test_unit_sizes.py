import pytest
from pytest import approx

from config.unit_sizes import NAMES, line
from config.units import quantity_in


@pytest.mark.parametrize(
    ("source", "target", "scale", "offset"),
    [
        ("kcal/(m2 h)", "W/m2", 1.163, 0),
        ("(1000*m3)/(h)", "1000 L/h", 1000, 0),
        ("gal/minute", "m3/s", 6.309020e-5, 0),
        ("ppm", "%", 1e-4, 0),
        ("kg/t", "", 1e-3, 0),
        ("degF", "degC", 5 / 9, -160 / 9),
        ("degC", "K", 1, 273.15),
    ],
)
def test_lines(source, target, scale, offset):
    assert line(source, target) == approx((scale, offset), rel=1e-6)


@pytest.mark.parametrize(("source", "target"), [("m3", "Nm3"), ("degC", "s"), ("kg/s", "fuel/s"), ("kg", "kg/")])
def test_there_is_none_to_another_quantity_or_to_what_is_no_unit(source, target):
    assert line(source, target) is None


def test_every_definition_can_be_read():
    assert {line(name, name) for name in NAMES} == {(1, 0)}


@pytest.mark.parametrize(
    ("text", "in_release_1"),
    [
        ("745 mmHg", 0.09932516447368421),
        ("99.3 kPa", 0.0993),
        ("1003 hPa", 0.10029999999999999),
        ("14.2 psi", 0.09790555356298558),
        ("29.5 inHg", 0.09989845065789472),
        ("1.02 kgf/cm2", 0.10002783),
    ],
)
def test_a_barometric_pressure_keeps_the_bits_that_stored_fingerprints_were_made_of(text, in_release_1):
    assert quantity_in(text, "MPa", "") == in_release_1
