"""What the Data page asks before it stores, and what it takes back."""

from ingest.pipeline.hand_readings import enter_readings, hand_readings
from ingest.store import Store
from ingest.store.changes import stored_changes
from tests.dashboard.test_pages import imported
from tests.support.pages import run_page, text_of
from tests.support.plants import NOW, STEAM_TOML


def press(app, label):
    return next(button for button in app.button if button.label.replace("\\", "") == label).click().run()


def test_a_price_ten_times_the_last_is_stored_only_once_confirmed(tmp_path):
    priced = STEAM_TOML.replace('kind = "gas"', 'kind = "gas"\nprice = { value = 300, per = "1000 Nm3" }')
    plant = imported(tmp_path, priced)
    app = run_page(plant.path, "data", part="lab")
    next(field for field in app.number_input if "-price-" in field.key).set_value(3000.0)
    with Store.open(plant) as store:
        for _ in range(2):
            assert "10.0 times the last one" in text_of(press(app, "Store the entry"))
        assert not stored_changes(store)
        press(app, "The price is right: store it")
        assert [change.values["price"]["value"] for change in stored_changes(store)] == [3000]


def test_a_hand_reading_is_listed_and_withdrawn(tmp_path):
    plant = imported(tmp_path)
    with Store.open(plant) as store:
        enter_readings(plant, store, "B1", NOW, {"o2": 4.25}, "operator", NOW)
        app = run_page(plant.path, "data", part="readings")
        assert "4.25 % operator" in text_of(app)
        app.selectbox[-1].set_value(hand_readings(plant, store)[0].id).run()
        assert "No reading has been entered by hand" in text_of(press(app, "Withdraw it"))
        assert store.span("B1")[1] < NOW
