"""What the pages say, without a browser."""

import re
import shutil

import numpy as np
import pytest

from boilerhouse.alarms import update_history
from boilerhouse.jobs.status import Heartbeat, note_heartbeat, note_run
from boilerhouse.shifts.log import shift_notes, write_note
from config.demo import write_demo
from config.load import load_plant
from dashboard.kit.markup import no_markdown, tag
from engine.errors import InputError
from engine.series import DAY, HOUR, MINUTE, NEVER
from ingest.store import Store, audit
from tests.support.needs import DATA, EXAMPLES, free_port, real_record
from tests.support.pages import run_page, text_of
from tests.support.plants import NOW, STEAM_TOML, catch_up, import_files, simulated_plant
from tests.support.simulator import Simulator

OWN_PAGES = [("overview", ""), ("boiler", ""), ("trends", ""), ("log", "")]
OWN_PAGES += [("data", part) for part in ("sensors", "service", "upload", "lab", "readings", "changes")]

pytestmark = pytest.mark.usefixtures("set_clock")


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
    note = text[text.index("Lost this shift") :]
    boilers = figure_after("Lost this shift, since 08:00", note) - figure_after("Load sharing, estimated:", note)
    assert boilers == pytest.approx(4 * excess(shift), rel=0.15)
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


def test_a_backlog_is_not_blamed_on_the_instruments(tmp_path):
    plant, store, _ = simulated_plant(tmp_path, days=1, faults=False, now=NOW - DAY, step="5 min")
    with store:
        note_heartbeat(store, Heartbeat(NOW, running=True))
        note_run(store, "calculate", NOW, {}, catching_up=True)
        text = said(plant, "overview")
        assert ("Catching up" in text, "readings restored" in text) == (True, False)
        note_run(store, "calculate", NOW, {}, catching_up=False)
        assert "Have its readings restored" in said(plant, "overview")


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
    plant = imported(tmp_path, re.sub(r"(?m)^(flue_temp|fuel_flow) = .*$", "", STEAM_TOML))
    assert "Flue temperature: not in the plant file" in said(plant, "overview")
    assert "has never had a balance" in said(plant, "boiler")
    assert "still needs: Flue temperature" in said(plant, "data")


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


def test_the_campus_record_opens_on_its_last_balance(tmp_path):
    text = (EXAMPLES / "campus.toml").read_text(encoding="utf-8")
    plant = imported(tmp_path, text, real_record("campus-boiler-2021.csv"))
    overview = said(plant, "overview")
    assert "data end 1 Jan 2022 00:00. The pages start from their last balance, at 30 Nov 2021" in overview
    at_the_end = said(plant, "overview", at="2022-01-01")
    assert "O2: dead-sensor code" in at_the_end
    assert figure_after("Plant load", at_the_end) > 5
    boiler = run_page(plant.path, "boiler", at="2022-01-01")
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
        assert store.results.frame("B1", NOW, NOW + 1)["o2"].tolist() == [4.5]
    assert "local B1 Read by hand" in said(plant, "data", part="changes")


@pytest.fixture(scope="module")
def look_only(tmp_path_factory):
    plant, store, _ = simulated_plant(tmp_path_factory.mktemp("look-only"), days=3, step="5 min")
    with store, plant.path.open("a", encoding="utf-8") as file:
        update_history(plant, store)
        file.write("\n[access]\nanyone_may_look = true\n")
    return plant


@pytest.mark.parametrize(
    ("address", "query", "control"),
    [
        ("log", {}, "Add the note"),
        ("data", {"part": "lab"}, "Store the entry"),
        ("data", {"part": "readings"}, "Store the readings"),
        ("alarms", {}, "Acknowledge"),
        ("sharing", {}, "B1"),
        ("desk", {"topic": "calibration"}, "desk-calibrate"),
    ],
)
def test_the_server_refuses_a_viewers_change_even_from_an_enabled_button(
    look_only, monkeypatch, address, query, control
):
    monkeypatch.setattr("dashboard.kit.page.Page.may_change", True)
    app = run_page(look_only.path, address, **query)
    widget = next(one for one in (*app.button, *app.toggle) if control in (one.label, one.key))
    widget.set_value(not widget.value).run()
    if address == "sharing":  # it asks first
        app.button(key="sharing-take-out").click().run()
    assert "You may look, but not change anything" in text_of(app)
    with Store.open(look_only) as store:
        assert audit.entries(store, 0, NEVER) == []


def test_an_entry_made_while_influxdb_is_down_is_said_to_be_stored(tmp_path):
    plant = imported(tmp_path)
    source = f'[source]\nurl = "http://127.0.0.1:{free_port()}"\ndatabase = "plant"\nmeasurement = "readings"'
    plant.path.write_text(f"{STEAM_TOML}\n{source}", encoding="utf-8")
    app = run_page(plant.path, "data", part="lab", of="boilers.B1")
    app.number_input(key="lab-0-boilers.B1-blowdown-si").set_value(4.0)
    assert "Blowdown, % of steam: 4" in text_of(app.button[0].click().run())
    assert "the service will calculate it later" in app.session_state["done"]


def test_a_plant_file_with_no_boilers_gets_a_sentence(tmp_path):
    (tmp_path / "plant.toml").write_text('[plant]\nname = "New"\ntimezone = "UTC"', encoding="utf-8")
    assert "has no boilers yet" in said(load_plant(tmp_path), "boiler")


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
