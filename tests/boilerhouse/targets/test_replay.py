"""`targets --replay` and `probe`, as a user runs them."""

import json

import pytest

from engine.series import MINUTE
from tests.boilerhouse.targets.house import House
from tests.support.invoke import invoke, succeed

SPAN = ("--from", "2025-12-02 00:00", "--to", "2025-12-02 06:00")


@pytest.fixture
def plant(tmp_path):
    """O2 is high from 01:30, on a boiler with no CO analyser."""
    house = House(tmp_path, step=5 * MINUTE, units={"co": None})
    house.put("o2", 6.0, 90)
    house.run().store.close()
    return tmp_path / "plant.toml"


def replayed(plant, *more):
    found = json.loads(succeed("targets", plant, "--replay", *SPAN, "--json", *more))["advice"]
    assert all(list(one) == ["time", "boiler", "kind", "text"] for one in found)
    return [(one["time"], one["kind"]) for one in found]


def test_a_test_changes_the_advice_from_its_own_time(plant):
    assert replayed(plant, "--every", "3h") == [("2025-12-02T03:00:00+00:00", "check_probe")]
    entered = succeed("probe", plant, "--boiler", "B", "--at", "2025-12-02 03:20", "--o2", "5.7", "--co", "12")
    assert "The probe is confirmed" in entered
    assert [kind for _, kind in replayed(plant)] == ["check_probe", "check_probe", "less_air", "less_air"]
    assert "results at 5 of 6 moments, and advice at 4" in succeed("targets", plant, "--replay", *SPAN)

    key = entered.split()[1].rstrip(".")
    assert key in succeed("probe", plant, "--boiler", "B", "--at", "2025-12-02 03:20", "--o2", "4", "--shown", "6.2")
    assert "reads high by 2.2" in " ".join(succeed("probe", plant).split())
    succeed("probe", plant, "--withdraw", key)
    assert "No portable test" in succeed("probe", plant)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("targets", "--replay"), "it needs a span"),
        (("targets", "--replay", *SPAN, "--every", "0 h"), "--every"),
        (("targets", "--replay", *SPAN, "--every", "3 kg"), "--every"),
        (("targets", "--json"), "it goes with --replay"),
        (("probe", "--co", "30"), "Give --boiler and --o2"),
        (("probe", "--boiler", "B9", "--o2", "3"), "B9"),
        (("probe", "--withdraw", "abc"), "No entry has this id"),
    ],
)
def test_what_cannot_be_used_is_named(plant, arguments, words):
    outcome = invoke(arguments[0], plant, *arguments[1:])
    assert outcome.code == 2 and words in outcome.err
