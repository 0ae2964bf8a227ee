import numpy as np
import pytest

from ingest.store import Store


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "store.db") as store:
        with store.transaction():
            for series in (store.results, store.sums):
                series.replace("B1", 0, 1, {"time": np.array([0]), "o2": np.array([3.0])})
        yield store


@pytest.mark.parametrize("boiler", ["B1", "one with no rows"])
@pytest.mark.parametrize(
    ("series", "name"),
    [
        ("results", "eficiency"),
        ("results", "flag.o3"),
        ("results", "hours_ok"),
        ("sums", "heat_ouput_mwh"),
        ("sums", "o2.maximum"),
        ("sums", "hours_bad.o3"),
        ("sums", "status"),
    ],
)
def test_a_mistyped_column_is_an_error_however_it_is_read(store, boiler, series, name):
    history = getattr(store, series)
    for read in (history.read, history.frame, history.pieces):
        with pytest.raises(KeyError, match=name):
            list(read(boiler, 0, 1, ["o2", name]))


def test_a_known_column_that_is_not_stored_is_blank(store):
    step = store.results.read("B1", 0, 1, ["o2", "co", "flag.co", "notes"])
    assert (step["o2"][0], step["notes"][0]) == (3, "")
    assert np.isnan([step["co"], step["flag.co"]]).all()
    sums = store.sums.frame("B1", 0, 1, ["o2", "co.max", "fuel_mwh.peat", "hours_bad.co", "cost"])
    assert sums.isna().iloc[0].tolist() == [False, False, True, True, True, True]


def test_a_column_must_be_declared_before_it_is_stored(store):
    with pytest.raises(KeyError, match="novelty"), store.transaction():
        store.results.replace("B1", 0, 1, {"time": np.array([0]), "novelty": np.array([1.0])})
    assert store.results.read("B1", 0, 1)["o2"].tolist() == [3]
