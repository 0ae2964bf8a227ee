import pytest

from boilerhouse.alarms import active_alarms, update_history
from boilerhouse.alarms.kinds import KINDS, AlarmKind
from boilerhouse.alarms.limits import Limit, Setting
from boilerhouse.alarms.settings import alarm_setting
from config.alarms import AlarmTables
from engine.messages import msg
from engine.series import MINUTE
from tests.boilerhouse.targets.house import MAP, House


def test_every_kind_has_its_table_in_the_plant_file_and_every_table_its_kind():
    assert {kind.table for kind in KINDS.values()} == set(AlarmTables.model_fields)


def test_one_record_is_enough_to_raise_a_new_kind_and_to_word_it(tmp_path, monkeypatch):
    limit = Limit("air_temp", msg("Air"), "degC", fixed=10, below=True)
    kind = AlarmKind(msg("Cold air"), "warning", msg("Shut the door."), "co", Setting(7 * MINUTE), lambda _: [limit])
    monkeypatch.setitem(KINDS, "cold_air", kind)
    house = House(tmp_path, keys="")
    house.put("air_temp", 5, 60)
    update_history(house.plant, house.run().store)
    assert house.alarms() == [("cold_air", 67, None)]
    (alarm,) = active_alarms(house.store, house.end)
    assert (str(alarm.message), str(alarm.action)) == ("Air: 5 °C against a limit of 10 °C.", "Shut the door.")
    assert [str(way) for way in limit.wording(kind.default, True)] == ["under 10 °C"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("efficiency", ["1.0 points under target"]),
        ("o2_high", ["2.0 points over target", "over 6.0 %"]),
        ("o2_low", ["2.0 points under target", "under 0.5 %"]),
        ("flue_temp", ["10.0 K over target"]),
        ("co", ["over 200 ppm"]),
        ("nox", []),
    ],
)
def test_a_limit_is_worded_from_the_plant_file(tmp_path, name, expected):
    plant = House(tmp_path, MAP + "o2_max = 6\nalarms.o2.margin = 2", more="[alarms]\no2.margin = 3").plant
    setting, limits = alarm_setting(plant, "B", name), KINDS[name].limits(plant.boilers["B"])
    assert [str(way) for limit in limits for way in limit.wording(setting, True)] == expected
