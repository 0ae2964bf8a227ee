"""Answers and the overview's figures, without a browser, on the full demo's six simulated boilers."""

import re

import numpy as np
import pytest

from boilerhouse.sharing.advice_log import standing_advice
from boilerhouse.sharing.job import advise
from boilerhouse.targets import Part
from boilerhouse.targets.portable import PortableTest, enter_test
from engine.series import HOUR, MINUTE, NEVER
from ingest.store import Store, audit
from tests.support.pages import run_page, text_of
from tests.support.plants import NOW, catch_up, six_boilers
from tests.support.simulator import Simulator

pytestmark = pytest.mark.usefixtures("set_clock")


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    made = six_boilers(tmp_path_factory.mktemp("answering"), "5 min")
    with Store.open(made) as store:
        catch_up(made, store, Simulator(made), NOW)
        enter_test(made, store, PortableTest("B2", NOW - HOUR, 3.0, who="me"), NOW)
        advise(made, store, NOW)
    return made


def subjects(app):
    markup = "".join(element.proto.body for element in app.get("html"))
    return re.findall(r'<a class="line[^>]*><b>(.*?)</b>', markup)


def button(app, label, boiler):
    return next(one for one in app.button if one.label == label and f"-{boiler}-" in one.key)


def test_the_headline_counts_load_sharing_and_pauses_and_the_tiles_say_what_is_wrong(plant):
    text = text_of(run_page(plant.path, "overview"))
    with Store.open(plant) as store:
        (tip,) = standing_advice(store, NOW)
    on_tiles = [float(figure) for figure in re.findall(r"losing ([\d.]+) EUR/h", text)]
    headline = float(re.search(r"Being lost now ([\d.]+)", text)[1])
    assert -0.6 < headline - tip.cost_per_h - sum(on_tiles) < 1.5  # rounding, and boilers that are near target
    assert re.search(r"B5 Cycling [^.]+ losing [\d.]+ EUR/h.+Starts an hour: \d", text)
    assert re.search(r"O2: the probe is wrong \d", text)
    assert "Not counted" not in text
    assert "none learned yet" not in text_of(run_page(plant.path, "boiler", boiler="B5"))


def test_the_headlines_and_the_handover_count_no_fuel_both_as_sharing_and_as_pauses(plant, monkeypatch):
    """Here sharing saves more fuel than the pauses of B5 lose, so once B5 takes part in it they all come off."""
    with Store.open(plant) as store:
        tips = [tip._replace(fuel_mw=1.0) for tip in standing_advice(store, NOW)]
    monkeypatch.setattr("dashboard.views.overview.state.standing_advice", lambda *_: tips)
    monkeypatch.setattr("dashboard.views.overview.state._sharing_loss", lambda *_: Part.of_fuel(4.0, 40.0))

    def shown(takes_part):
        monkeypatch.setattr("boilerhouse.reports.overlap._shares_the_load", lambda *_: takes_part)
        text = " ".join(text_of(run_page(plant.path, address)) for address in ("overview", "handover"))
        labels = ("Being lost now", r"Lost this shift, since \S+", "Lost against target in the shift:")
        return np.array([float(re.search(rf"{label} ([\d.]+)", text)[1]) for label in labels]), text

    (apart, text), (together, _) = shown(False), shown(True)
    hourly = float(re.search(r"B5 Cycling [^.]+ losing ([\d.]+) EUR/h", text)[1])
    in_the_shift = float(re.search(r"([\d.]+) EUR in pauses", text)[1])
    assert hourly > 1
    assert apart - together == pytest.approx([hourly, in_the_shift, in_the_shift], abs=1)  # each is rounded


def test_the_server_refuses_a_viewers_answer_and_handover(plant, monkeypatch):
    path = plant.path.with_name("look-only.toml")
    path.write_text(plant.path.read_text("utf-8") + "\n[access]\nanyone_may_look = true\n", "utf-8")
    assert "Put off" not in text_of(run_page(path, "overview"))
    monkeypatch.setattr("dashboard.kit.page.Page.may_change", True)
    with Store.open(plant) as store:
        before = audit.entries(store, 0, NEVER)
        for label in ("Put off", "Accept the shift"):
            app = run_page(path, "handover")
            next(one for one in app.button if one.label == label).click().run()
            assert "You may look, but not change anything" in text_of(app)
        assert audit.entries(store, 0, NEVER) == before


def test_an_answered_piece_keeps_its_place_for_a_minute_and_is_then_only_on_the_handover(plant, set_clock):
    app = run_page(plant.path, "overview")
    before = subjects(app)
    assert {"Load sharing", "B2", "B3", "B5"} <= set(before)
    assert subjects(button(app, "Put off", "B3").click().run()) == before
    set_clock(NOW + 2 * MINUTE)
    assert subjects(app.run()) == [name for name in before if name != "B3"]
    assert "Answered: 1" in text_of(app)
    handover = run_page(plant.path, "handover")
    assert "Put off until 12 Mar 2026 20:00" in text_of(handover)
    button(handover, "Undo", "B3").click().run()
    assert subjects(app.run()) == before
