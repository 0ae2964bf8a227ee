import numpy as np
import pytest

from boilerhouse.reports.ledger import Ledger
from engine.series import EVER, NEVER
from engine.sums import STORED_SUMS, STORED_TOTALS
from ingest.pipeline import saving
from ingest.pipeline.sums import quarter_sums
from tests.boilerhouse.reports.plants import LATER, Works, readings


def test_a_ledger_refuses_a_mistyped_sum(tmp_path):
    works = Works(tmp_path, readings("2026-01-10", 24))
    days = [works.plant.calendar.period("day", works.at("2026-01-10", 12))]
    ledger = Ledger(works.plant, works.store, "B1", days, LATER)
    with pytest.raises(KeyError, match="fuel_save_mwh"):
        ledger.add({"fuel_save_mwh": np.ones(len(ledger.times))})
    with pytest.raises(KeyError, match="so2_tonnes"):
        ledger.total(days)["so2_tonnes"]


def test_every_sum_declared_as_stored_is_written(tmp_path):
    works = Works(tmp_path, readings("2026-01-10", 4))
    written = quarter_sums(works.plant, "B1", works.store.results.read("B1", EVER, NEVER))
    assert set(STORED_TOTALS) <= set(written) and "fuel_mwh.gas" in written and "fuel_mwh.gas" in STORED_SUMS


def test_a_store_from_before_a_sum_existed_still_gives_its_report(tmp_path, monkeypatch):
    def older(*arguments):
        return {name: values for name, values in quarter_sums(*arguments).items() if name != "hours_off_doubted"}

    monkeypatch.setattr(saving, "quarter_sums", older)
    works = Works(tmp_path, readings("2026-01-10", 24))
    assert "hours_off_doubted" not in works.store.sums.read("B1", EVER, NEVER)
    assert works.json("day", "2026-01-10")["plant"]["heat_output_mwh"] == pytest.approx(24 * 7)


def test_summing_a_mistyped_result_column_is_an_error(tmp_path, monkeypatch):
    works = Works(tmp_path, readings("2026-01-10", 4))
    monkeypatch.setattr("ingest.pipeline.sums.LOSSES", ("q7",))
    with pytest.raises(KeyError, match="q7"):
        quarter_sums(works.plant, "B1", works.store.results.read("B1", EVER, NEVER))
