import sqlite3
from contextlib import closing

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from pytest import approx

from config.dated import Change
from engine.errors import InputError
from engine.series import DAY, EVER, HOUR, MINUTE, NEVER
from ingest.pipeline.batch import recalculate_owed
from ingest.pipeline.hand_readings import enter_readings
from ingest.pipeline.runner import Runner, settings_behind
from ingest.store import Damaged, Store, StoreError, audit, changes
from tests.ingest.pipeline.bench import MINUTES_TOML, START, bench, results_of
from tests.support.needs import DATA
from tests.support.plants import NOW, STEAM_TOML, catch_up, import_files, plant_of

CLEAN = DATA / "inputs" / "clean.csv"


@pytest.fixture
def day(tmp_path):
    """A plant with the made-up day imported, its store, and the day's results."""
    plant = plant_of(STEAM_TOML, tmp_path)
    with Store.open(plant) as store:
        import_files(plant, store, [CLEAN], "engineer", NOW)
        yield plant, store, store.results.frame("B1", EVER, NEVER)


def dump(store):
    with closing(sqlite3.connect(store.path)) as connection:
        return [connection.execute(f"SELECT * FROM {table}").fetchall() for table in ("blocks", "records", "work")]


def test_importing_twice_changes_nothing_and_nor_does_a_refused_file(day, tmp_path):
    plant, store, _ = day
    before = dump(store)
    import_files(plant, store, [DATA / "inputs" / "russian-excel-cp1251.csv"], "engineer", NOW + 1)
    (tmp_path / "new.csv").write_text(CLEAN.read_text().replace("2026-01", "2026-02"))
    (tmp_path / "bad.csv").write_text("time,B1_O2\n01/02/2026 08:00,3\n")
    with pytest.raises(InputError, match="date_order"):
        import_files(plant, store, [tmp_path / "new.csv", tmp_path / "bad.csv"], "engineer", NOW + 2)
    assert dump(store) == before


def test_an_analysis_recalculates_just_its_span_and_can_be_traced_corrected_and_withdrawn(day):
    plant, store, before = day
    start, end = before["time"][6], before["time"][12]

    def enter(lhv):
        change = changes.enter(plant, store, Change("fuels", "gas", int(start), {"lhv": lhv}, int(end)), "chemist", NOW)
        assert [(span.start, span.end) for span in store.work.pending()] == [(start, end)]
        assert recalculate_owed(plant, store, NOW) == 6
        return change, store.results.frame("B1", EVER, NEVER)

    _, first = enter("35 MJ/Nm3")
    change, after = enter("36 MJ/Nm3")
    assert len(changes.stored_changes(store)) == 1
    assert_frame_equal(after.drop(range(6, 12)), before.drop(range(6, 12)))
    assert (first["q2"][6:12] * 35).to_numpy() == approx((after["q2"][6:12] * 36).to_numpy(), rel=1e-5)
    assert settings_behind(store, after["settings"][6])["fuels"]["gas"]["lhv"] == "36 MJ/Nm3"
    assert "lhv" not in settings_behind(store, after["settings"][5])["fuels"]["gas"]

    changes.withdraw(plant, store, change.id, "foreman", NOW)
    recalculate_owed(plant, store, NOW)
    assert_frame_equal(store.results.frame("B1", EVER, NEVER), before)
    log = [(entry.who, str(entry.what).split(":")[0]) for entry in audit.entries(store, EVER, NEVER)]
    assert log[1:] == [("chemist", "Entered"), ("chemist", "Corrected"), ("foreman", "Withdrawn")]


def test_an_earlier_entry_reaches_only_as_far_as_the_next(day):
    plant, store, rows = day
    changes.enter(plant, store, Change("boilers", "B1", int(rows["time"][10]), {"q4": 1.0}), "chemist", NOW)
    recalculate_owed(plant, store, NOW)
    changes.enter(plant, store, Change("boilers", "B1", int(rows["time"][4]), {"q4": 2.0}), "chemist", NOW)
    assert recalculate_owed(plant, store, NOW) == 6
    assert store.results.frame("B1", EVER, NEVER)["q4"].tolist() == [0] * 4 + [2] * 6 + [1] * 14


def test_after_a_switch_to_oil_the_gas_meter_is_not_used(day):
    plant, store, rows = day
    changes.enter(plant, store, Change("boilers", "B1", int(rows["time"][12]), {"fuel": "fuel_oil"}), "foreman", NOW)
    recalculate_owed(plant, store, NOW)
    after, sums = store.results.frame("B1", EVER, NEVER), store.sums.frame("B1", EVER, NEVER)
    assert after["efficiency_direct"].isna().tolist() == [False] * 12 + [True] * 12
    assert sums["fuel_mwh.fuel_oil"].sum() == approx(after["fuel_input_mw"][12:].sum())
    assert sums["fuel_mwh.gas"].sum() == approx(after["fuel_input_mw"][:12].sum())


@pytest.mark.parametrize(
    "change", [("fuels", "gas", {"lhv": "3 MJ/Nm3"}), ("fuels", "peat", {"ash": 3}), ("boilers", "B1", {"kind": "x"})]
)
def test_a_wrong_entry_is_refused_and_leaves_no_trace(day, change):
    plant, store, _ = day
    before = dump(store)
    with pytest.raises(InputError):
        changes.enter(plant, store, Change(change[0], change[1], START, change[2]), "chemist", NOW)
    assert dump(store) == before


def test_a_hand_read_value_is_used_and_an_impossible_one_refused(day):
    plant, store, rows = day
    enter_readings(plant, store, "B1", int(rows["time"][3]), {"o2": 3.5}, "operator", NOW)
    assert store.results.frame("B1", EVER, NEVER)["o2"][3] == 3.5
    with pytest.raises(InputError, match="out of range"):
        enter_readings(plant, store, "B1", int(rows["time"][3]), {"o2": 35}, "operator", NOW)


def test_a_calculation_that_went_stale_is_done_again(tmp_path):
    plant, source = bench(tmp_path)
    with Store.open(plant) as store, Store.open(plant) as other:
        steps = Runner(plant, store, source, NOW).advance("B1")
        changes.enter(plant, other, Change("boilers", "B1", START, {"q4": 2.0}), "chemist", NOW)
        list(steps)
        assert set(store.results.frame("B1", EVER, NEVER)["q4"]) == {2}


def test_only_changed_rows_are_queued_for_publishing(tmp_path):
    publishing = '[source]\nurl = "http://127.0.0.1:1"\ndatabase = "d"\nmeasurement = "m"\nresults_measurement = "r"\n'
    plant, source = bench(tmp_path, publishing + MINUTES_TOML)

    def queued(now):
        catch_up(plant, store, source, now)
        spans = store.work.unpublished()
        for span in spans:
            store.work.done(span)
        return [((s.start - START) // MINUTE, (s.end - START) // MINUTE, s.replacing) for s in spans]

    with Store.open(plant) as store:
        assert queued(START + 600 * MINUTE) == [(0, 600, False)]
        assert queued(START + 602 * MINUTE) == [(600, 602, False)]
        source.put("B1_O2", 570, *[-9999] * 20)
        assert queued(START + 602 * MINUTE) == [(570, 590, True)]


def test_thinning_keeps_the_sums(day):
    _, store, rows = day
    sums = store.sums.frame("B1", EVER, NEVER)
    store.thin(int(rows["time"][0]) + 14 * HOUR)
    assert 10 <= len(store.results.frame("B1", EVER, NEVER)) <= 16
    assert_frame_equal(store.sums.frame("B1", EVER, NEVER), sums)


def test_a_store_from_a_newer_version_is_refused_untouched(tmp_path):
    Store(tmp_path / "new.db").close()
    with closing(sqlite3.connect(tmp_path / "new.db")) as connection:
        connection.execute("PRAGMA user_version = 99")
    before = (tmp_path / "new.db").read_bytes()
    with pytest.raises(InputError, match="format 99"):
        Store(tmp_path / "new.db")
    assert (tmp_path / "new.db").read_bytes() == before


def test_a_damaged_store_is_named(day, tmp_path):
    (tmp_path / "junk.db").write_bytes(np.random.default_rng(0).bytes(8192))
    with pytest.raises(StoreError, match="backup"):
        Store(tmp_path / "junk.db")
    _, store, _ = day
    with closing(sqlite3.connect(store.path, isolation_level=None)) as connection:
        connection.execute("UPDATE blocks SET data = substr(data, 1, 40)")
    with pytest.raises(Damaged, match=r"B1 from 2026.*backup"):
        store.results.frame("B1", NOW - 100 * DAY, NOW)


def test_a_bad_reading_does_not_replace_a_stored_number(day, tmp_path):
    plant, store, before = day
    (tmp_path / "later.csv").write_text(CLEAN.read_text().replace(",3.61,", ",Bad Input,"))
    import_files(plant, store, [tmp_path / "later.csv"], "engineer", NOW)
    assert_frame_equal(store.results.frame("B1", EVER, NEVER), before)


def test_a_fuel_that_has_left_the_plant_file_still_serves_its_history(day, tmp_path):
    _, store, rows = day
    with_oil = plant_of(STEAM_TOML + '[fuels.reserve]\nlike = "fuel_oil"', tmp_path)
    changes.enter(with_oil, store, Change("boilers", "B1", int(rows["time"][12]), {"fuel": "reserve"}), "foreman", NOW)
    assert changes.with_stored_changes(day[0], store).boiler("B1", NOW).fuel.kind == "liquid"


def test_a_meter_of_heat_is_not_moved_by_a_dated_heating_value(tmp_path):
    text = MINUTES_TOML.replace('unit = "m3/h", reference_temp = "20 degC"', 'unit = "GJ/h"')
    plant, source = bench(tmp_path, text, minutes=120)
    dated = plant.with_changes([Change("fuels", "gas", START + HOUR, {"lhv": "35 MJ/Nm3"})])
    assert results_of(dated, source)["efficiency_direct"].tolist() == approx(
        results_of(plant, source)["efficiency_direct"].tolist()
    )
