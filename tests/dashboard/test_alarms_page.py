from boilerhouse.alarms import active_alarms
from engine.series import EVER, NEVER
from ingest.store.audit import entries
from tests.boilerhouse.targets.house import START, House
from tests.support.pages import run_page, text_of


def alarmed(folder, more=""):
    house = House(folder, hours=2, more=more)
    house.put("o2", 5.0)
    return house.bring_file(START, house.end)


def press(app, label):
    return text_of(next(button for button in app.button if button.label == label).click().run())


def test_an_operator_acknowledges_shelves_and_takes_back(tmp_path):
    house = alarmed(tmp_path)
    app = run_page(house.plant.path, "alarms")
    assert "B: High O2" in text_of(app) and "1.5 points over target" in text_of(app)
    assert "Acknowledged by" in press(app, "Acknowledge") and active_alarms(house.store, START)[0].acknowledged
    press(app, "Shelve…")
    app.text_input[0].set_value("<b>damper</b> stuck")
    shown = press(app, "Shelve")
    assert "No active alarms" in shown and "<b>damper</b> stuck" in shown
    assert "No active alarms" not in press(app, "Put back on watch")
    assert len(entries(house.store, EVER, NEVER)) == 3


def test_a_viewer_can_press_nothing(tmp_path):
    app = run_page(alarmed(tmp_path, "[access]\nanyone_may_look = true").plant.path, "alarms", lang="ru")
    assert "Высокий O2" in text_of(app) and [button.disabled for button in app.button] == [True, True]


def test_an_empty_store_gets_a_sentence(tmp_path):
    assert "No readings yet" in text_of(run_page(House(tmp_path).plant.path, "alarms"))


def test_an_alarm_gives_its_latest_value_and_leads_to_its_trend(tmp_path):
    house = House(tmp_path, hours=2)
    house.put("o2", 5.0)
    house.put("o2", 5.9, 90)
    app = run_page(house.bring_file(START, house.end).plant.path, "alarms")
    assert "01:59: 5.9 %, target 3.2 %, limit 4.7 %" in text_of(app)
    assert any("./trends?boiler=B&amp;span=day&amp;show=o2&amp;show=load" in one.proto.body for one in app.get("html"))


def test_acknowledging_moves_no_button_so_a_double_click_takes_one_alarm(tmp_path):
    house = House(tmp_path, hours=2)
    house.put("o2", 5.0)
    house.put("flue_temp", 150.0)
    app = run_page(house.bring_file(START, house.end).plant.path, "alarms")
    keys = [button.key for button in app.button]
    app.button[1].click().run()
    assert [button.key for button in app.button] == keys
    assert (app.button[1].label, app.button[1].disabled) == ("Acknowledged", True)
    assert app.button[3].label == "Acknowledge"
