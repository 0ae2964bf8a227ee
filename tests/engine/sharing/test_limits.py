"""Each limit is noticed when a sharing passes it, and not when the sharing just keeps it."""

from dataclasses import replace

import pytest

from engine.sharing.header import Header, Sharing
from engine.sharing.limits import broken_limit
from engine.sharing.optimum import optimum
from tests.engine.sharing.plants import boiler

A, B, C = (boiler(name, [5, 30], [eta, eta], nox=[1, 6]) for name, eta in (("A", 94), ("B", 92), ("C", 88)))
TRIP = "the demand must still be met if the largest running boiler trips"
BAND = "A may not run between 14.0 MW and 18.0 MW"


@pytest.mark.parametrize(
    ("of_a", "of_header", "kept", "broken", "words"),
    [
        ({"bands": ((14, 18),)}, {}, (14, 20), (14.1, 20), BAND),
        ({"bands": ((14, 18),)}, {}, (18, 20), (17.9, 20), BAND),
        ({"least": 10}, {}, (10, 20), (9.9, 20), "A may not run below 10.0 MW"),
        ({"greatest": 25}, {}, (25, 20), (25.1, 20), "A may not run above 25.0 MW"),
        ({"must_run": True}, {}, (5, 20), (0, 20), "A must run"),
        ({"available": False}, {}, (0, 20), (5, 20), "A is out of service"),
        ({}, {"reserve": 10}, (25, 25), (25, 25.1), "the running boilers must keep 10.0 MW in reserve"),
        # A's rating lies inside a band, so it can give only 26 MW.
        ({"bands": ((26, 35),)}, {"reserve": 6}, (25, 25), (25, 25.1), "the running boilers must keep 6.0 MW"),
        ({}, {"survive_trip": True}, (15, 15), (15, 15.1), TRIP),
        ({}, {"survive_trip": True, "must_take": {"W": 40}}, (10, 10), (10, 10.1), TRIP),
        ({}, {"nox_cap_kg_h": 8}, (20, 20), (20, 20.1), "NOx is capped at 8.00 kg/h"),
    ],
)
def test_a_limit(of_a, of_header, kept, broken, words):
    header = Header("steam", (replace(A, **of_a), B), **of_header)
    assert broken_limit(Sharing.at(header, dict(zip("AB", kept, strict=True)))) is None
    assert str(broken_limit(Sharing.at(header, dict(zip("AB", broken, strict=True))))).startswith(words)


@pytest.mark.parametrize(("waste_heat", "running"), [(20, "AB"), (40, "ABC")])
def test_the_best_sharing_can_make_up_for_the_trip_of_a_waste_heat_boiler(waste_heat, running):
    """With 25 MW fired, two boilers have 35 MW in hand: enough for the trip of either, but not for 40 MW."""
    header = Header("steam", (A, B, C), must_take={"W": waste_heat}, survive_trip=True)
    loads = optimum(header, 25 + waste_heat).loads
    assert "".join(name for name in "ABC" if loads[name]) == running
