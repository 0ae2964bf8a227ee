"""What the pages say, without a browser."""

import re
import shutil

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from config.demo import write_demo
from config.load import load_plant
from dashboard.kit.markup import no_markdown, tag
from engine.errors import InputError
from engine.series import DAY, HOUR, MINUTE, NEVER
from ingest.alarms import update_history
from ingest.importing import import_files
from ingest.shift_log import shift_notes, write_note
from ingest.simulator import Simulator
from ingest.store import Store, audit
from tests.support.needs import DATA, shared
from tests.support.pages import run_page, text_of
from tests.support.plants import NOW, STEAM_TOML, catch_up, simulated_plant

OWN_PAGES = [("overview", ""), ("boiler", ""), ("trends", ""), ("log", "")]
OWN_PAGES += [("data", part) for part in ("sensors", "service", "upload", "lab", "readings", "changes")]


@pytest.fixture(autouse=True)
def set_clock(monkeypatch):
    def set_to(now):
        monkeypatch.setattr("dashboard.kit.page.clock", lambda: now)

    set_to(NOW)
    return set_to


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    plant, store, _ = simulated_plant(tmp_path_factory.mktemp("demo"), days=20, step="5 min")
    store.close()
    return plant


def imported(folder, text=STEAM_TOML, file=DATA / "inputs" / "clean.csv"):
    (folder / "plant.toml").write_text(text, encoding="utf-8")
    plant = load_plant(folder)
    with Store.open(plant) as store:
        import_files(plant, store, [file], "test", NOW)
    return plant


def said(plant, address, **query):
    text = text_of(run_page(plant.path, address, **query))
    assert not re.search(r"\b(nan|NaN|inf|None|NaT)\b", text), text
    return text


def figure_after(label, text):
    return float(re.search(rf"{label} ([\d,.]+)", text)[1].replace(",", ""))


def test_the_overview_agrees_with_the_simulators_truth(demo):
    def truth(name, times, column, without=()):
        return np.asarray(Simulator(demo).truth(name, times, without=without)[column])

    def excess(times):
        faults = (("B1", "fouling"), ("B3", "high_o2"))
        return sum((truth(b, times, "cost_per_h") - truth(b, times, "cost_per_h", (f,))).mean() for b, f in faults)

    text, lately = said(demo, "overview"), np.arange(NOW - 15 * MINUTE, NOW, MINUTE)
    assert figure_after("Being lost now", text) == pytest.approx(excess(lately), rel=0.15)
    shift = np.arange(NOW - 4 * HOUR, NOW, MINUTE)  # it is 12:00 at the plant
    assert figure_after("Lost this shift, since 08:00", text) == pytest.approx(4 * excess(shift), rel=0.15)
    fired = ("B1", "B2", "B3", "B4")
    fuel = np.array([truth(name, lately[-5:], "fuel_input_mw").mean() for name in fired])
    efficiency = np.array([truth(name, lately[-5:], "efficiency").mean() for name in fired])
    assert figure_after("Plant efficiency, gross", text) == pytest.approx(fuel @ efficiency / fuel.sum(), abs=0.15)


def test_us_units_show_the_higher_value_figure_and_name_it(tmp_path):
    plant = imported(tmp_path)
    lower, higher = map(float, (DATA / "steam-expected.csv").read_text().splitlines()[-1].split(",")[5:7])
    assert figure_after("Efficiency, LHV", said(plant, "overview")) == pytest.approx(lower, abs=0.1)
    assert figure_after("Efficiency, HHV", said(plant, "overview", units="us")) == pytest.approx(higher, abs=0.1)
    last_hour = said(plant, "boiler", units="us", span="hour")
    assert figure_after("Gross efficiency, HHV", last_hour) == pytest.approx(higher, abs=0.1)


def test_old_figures_of_a_live_plant_are_not_shown_as_the_present(demo, set_clock):
    set_clock(NOW + 3 * HOUR)
    text = said(demo, "overview")
    assert "No new data for 3 h" in text
    assert "Being lost now unknown" in text
    assert "Plant load unknown" in text
    assert text.count("No readings since") >= 5


def test_a_stopped_boiler_and_a_failed_sensor_are_explained(demo, set_clock):
    began = {event.kind: demo.calendar.parse(event.start) for event in demo.file.simulation.events}
    set_clock(began["stop"] + 3 * HOUR)
    assert "Running: 4 of 5" in said(demo, "overview")
    assert "Stopped, so there is no balance" in said(demo, "boiler", boiler="B2", span="hour")
    set_clock(began["frozen"] + 4 * HOUR)
    text = said(demo, "overview")
    assert "Not counted: B4" in text
    assert "No balance (Flue temperature: frozen)" in text
    assert re.search(r"Flue temperature B4_TFLUE – frozen", said(demo, "data", boiler="B4"))


def test_nox_over_its_limit_comes_before_any_saving(tmp_path):
    path = write_demo(tmp_path, NOW, days=1, step="5 min")
    path.write_text(
        re.sub(r"nox_limit = .*", 'nox_limit = "50 mg/Nm3"', path.read_text(encoding="utf-8")), encoding="utf-8"
    )
    plant = load_plant(path)
    with Store.open(plant) as store:
        catch_up(plant, store, Simulator(plant), NOW)
        update_history(plant, store)
    assert re.search(r"Do this first B1 Check the air [^.]+\. NOx over its limit", said(plant, "overview"))
    assert "Alarms not acknowledged" in said(plant, "log")


def test_a_missing_signal_is_named(tmp_path):
    plant = imported(tmp_path, re.sub(r"(?m)^flue_temp = .*$", "", STEAM_TOML))
    assert "Flue temperature: not in the plant file" in said(plant, "overview")
    assert "has never had a balance" in said(plant, "boiler")
    assert "needs flue_temp in the plant file" in said(plant, "data")


@pytest.mark.parametrize(("address", "part"), OWN_PAGES)
def test_each_page_in_russian_and_on_an_empty_store(demo, tmp_path, address, part):
    assert re.search("[а-я]{4}", said(demo, address, part=part, lang="ru", boiler="W1"))
    empty = said(load_plant(shutil.copy(DATA / "steam.toml", tmp_path)), address, part=part)
    assert "No data yet" in empty
    assert ("No readings yet" in empty) == (address != "log" and part in ("", "sensors"))


@pytest.mark.parametrize(
    "query", [{"span": "all", "units": "us"}, {"span": "dates", "from": "junk", "to": "9999-01-01"}]
)
@pytest.mark.parametrize("address", ["boiler", "trends"])
def test_long_and_mistyped_spans(demo, address, query):
    text = said(demo, address, boiler="B1", lang="xx", **query)
    assert "Where the heat goes" in text or "Lines are means over" in text


def test_the_campus_record_opens_on_its_latest_data(tmp_path):
    text = shared("examples/campus.toml").read_text(encoding="utf-8")
    plant = imported(tmp_path, text, shared("data/campus-boiler-2021.csv"))
    overview = said(plant, "overview")
    assert "it ends 1 Jan 2022 00:00, 4.2 years ago" in overview
    assert "O2: dead-sensor code" in overview
    assert figure_after("Plant load", overview) > 5
    boiler = run_page(plant.path, "boiler")
    assert "The last one was at 30 Nov 2021" in text_of(boiler)
    assert "Where the heat goes" in text_of(boiler.button[0].click().run())


def test_hand_readings_are_checked_stored_and_logged(tmp_path):
    plant = imported(tmp_path)
    app = run_page(plant.path, "data", part="readings")
    assert "Nothing is filled in" in text_of(app.button[0].click().run())
    app.number_input(key="reading-0-B1-o2").set_value(55.0)
    assert "O2: out of range" in text_of(app.button[0].click().run())
    app.number_input(key="reading-0-B1-o2").set_value(4.5)
    app.button[0].click().run()
    with Store.open(plant) as store:
        assert store.results("B1", NOW, NOW + 1)["o2"].tolist() == [4.5]
    assert "local B1 Read by hand" in said(plant, "data", part="changes")


def test_the_server_refuses_a_change_whatever_the_page_offered(tmp_path):
    def careless_page(path):
        from dashboard.kit.page import with_page
        from dashboard.kit.site import site_at
        from ingest.shift_log import write_note

        def draw(page):
            with page.change() as who:
                write_note(page.plant, page.store, page.now, "", "A note", who, page.now)

        with_page(site_at(path), draw)

    plant = imported(tmp_path, f"{STEAM_TOML}\n[access]\nanyone_may_look = true")
    app = AppTest.from_function(careless_page, args=(plant.path,), default_timeout=120).run()
    assert "You may look, but not change anything" in text_of(app)
    with Store.open(plant) as store:
        assert shift_notes(store, 0, NEVER) == []


def test_notes_are_kept_by_time_and_boiler(tmp_path):
    plant = load_plant(shutil.copy(DATA / "steam.toml", tmp_path))
    with Store.open(plant) as store:
        write_note(plant, store, NOW - HOUR, "B1", " Blew soot\x00 ", "operator", NOW)
        write_note(plant, store, NOW - DAY, "", "Gas pressure low", "foreman", NOW)
        for time, boiler, text in [(NOW, "", " "), (NOW, "", "x" * 2001), (NOW + 1, "", "Later"), (NOW, "B9", "Who?")]:
            with pytest.raises(InputError):
                write_note(plant, store, time, boiler, text, "operator", NOW)
        assert [note.text for note in shift_notes(store, 0, NEVER, "B1")] == ["Gas pressure low", "Blew soot"]
        assert [note.who for note in shift_notes(store, 0, NEVER, "B2")] == ["foreman"]
        assert len(audit.entries(store, 0, NEVER)) == 2


def test_text_stays_text():
    assert tag("a.x", "<i>&", tag("b", "1"), title='"') == '<a class="x" title="&quot;">&lt;i&gt;&amp;<b>1</b></a>'
    assert no_markdown("*B1* [x](y) $1$") == r"\*B1\* \[x\](y) \$1\$"
