"""Results on the winter-time grid stay on it until they are recomputed."""

from dataclasses import replace

import pandas as pd
from pytest import approx

import boilerhouse
from engine.series import EVER, NEVER
from ingest.pipeline.runner import Runner
from ingest.store import Store
from ingest.store.changes import with_stored_changes
from ingest.store.eras import apply_settings
from tests.engine.screening.test_kinds_of_log import case
from tests.support.invoke import succeed
from tests.support.plants import NOW


def test_daily_rows_of_the_first_edition_keep_their_grid(tmp_path):
    path, file = case("daily-summer-shift", tmp_path)
    succeed("import", path, file)
    plant = boilerhouse.load_plant(path)
    start, end = plant.span("2025-03-20", "2025-04-20")

    def stored():
        with Store.open(plant) as store:
            times = store.results.frame("K1", EVER, NEVER)["time"]
            return [plant.calendar.text(time) for time in times], store.sums.frame("K1", EVER, NEVER)

    with Store.open(plant) as store:
        with store.transaction():
            first = replace(plant.settings("K1"), edition=1)
            apply_settings(with_stored_changes(plant, store), store, "K1", first, EVER, NEVER)
            store.work.recalculate("K1", start, end)
        list(Runner(plant, store, None, NOW).work_off("K1"))
    assert "2025-04-02 01:00" in stored()[0]

    succeed("recompute", path, "--from", "2025-03-20", "--to", "2025-04-20")
    (times, sums), days = stored(), pd.read_csv(file)
    assert times == [f"{day} 00:00" for day in days["Date"]]
    assert sums["heat_output_mwh"].sum() == approx(24 * days["Heat output (MW)"].sum() - 12)  # 30 March has 23 hours
