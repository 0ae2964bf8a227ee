import pytest

from boilerhouse.sharing.outages import out_of_service
from config.demo import write_demo
from ingest.store import audit
from tests.support.pages import run_page, text_of
from tests.support.plants import NOW, STEAM_TOML, simulated_plant


@pytest.fixture(autouse=True)
def stopped_clock(monkeypatch):
    monkeypatch.setattr("dashboard.kit.page.clock", lambda: NOW)


def test_an_operator_reads_the_advice_tries_a_demand_and_takes_a_boiler_out(tmp_path):
    plant, store, now = simulated_plant(tmp_path, 3, step="5 min")
    with store:
        app = run_page(plant.path, "sharing")
        assert "Raise B1" in text_of(app)
        assert "Fuel with starts" in text_of(app)
        assert "recent steady running" in text_of(run_page(plant.path, "sharing", part="curves"))
        app = run_page(plant.path, "sharing", part="methods")
        assert "Best boiler first" in text_of(app)
        assert app.select_slider[0].label == "Demand, t/h"
        assert "5.0 t/h can't be met" in text_of(app.select_slider[0].set_value(50).run())

        assert "Take B2 out of service?" in text_of(app.toggle[1].set_value(False).run())
        assert "Take B2 out of service?" not in text_of(app.button("sharing-keep").click().run())
        assert out_of_service(store) == {}
        app.toggle[1].set_value(False).run().button("sharing-take-out").click().run()
        assert "B2: out since" in text_of(app)
        assert "B2 is out of service" in text_of(app)
        assert list(out_of_service(store)) == ["B2"]
        assert str(audit.entries(store, now, now + 1)[-1].what) == "Took B2 out of service"


def test_with_an_empty_store_the_maps_still_answer(tmp_path):
    path = write_demo(tmp_path, NOW, 3)
    parts = {"curves": "режимная карта; точек: 4", "methods": "Оптимум", "plan": "Задайте график нагрузки файлом"}
    for part, shown in parts.items():
        assert shown in text_of(run_page(path, "sharing", lang="ru", part=part))


def test_a_boiler_with_no_curve_is_told_what_it_needs(tmp_path):
    (tmp_path / "plant.toml").write_text(STEAM_TOML, encoding="utf-8")
    assert "There is no fuel curve for B1" in text_of(run_page(tmp_path / "plant.toml", "sharing"))
