from boilerhouse.targets.portable import portable_tests
from engine.series import MINUTE
from tests.boilerhouse.targets.house import House
from tests.dashboard.test_data_page import press
from tests.support.pages import run_page, text_of


def test_a_portable_test_confirms_the_money_and_can_be_withdrawn(tmp_path, monkeypatch):
    house = House(tmp_path, hours=3, step=5 * MINUTE, units={"co": None})
    house.put("o2", 6.0)
    monkeypatch.setattr("dashboard.kit.page.clock", lambda: house.end)
    path = tmp_path / "plant.toml"
    house.run()
    before = text_of(run_page(path, "overview"))
    assert "Check the probe" in before and "Unconfirmed: B" in before and "Trim" not in before
    assert "is unconfirmed" in text_of(run_page(path, "boiler"))

    app = run_page(path, "data", part="portable")
    assert "O2 is not filled in" in text_of(press(app, "Store the test"))
    app.number_input(key="portable-0-0").set_value(20.9)
    assert "No flame gives O2 of 20.9" in text_of(press(app, "Store the test"))
    app.number_input(key="portable-0-0").set_value(5.8)
    assert "The probe is confirmed: it read 6.0 %" in text_of(press(app, "Store the test"))
    after = text_of(run_page(path, "overview"))
    assert "Trim the air by one step" in after and "nconfirmed" not in after

    app.selectbox[-1].set_value(*portable_tests(house.store)).run()
    assert "No portable test has been entered" in text_of(press(app, "Withdraw it"))
    assert "Withdrawn: Portable test" in text_of(run_page(path, "data", part="changes"))
