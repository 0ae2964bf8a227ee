"""The next window is calculated while one is saved, which must change nothing that is stored."""

import pytest

from config.dated import Change
from engine.series import EVER, HOUR, NEVER
from ingest.pipeline import windows
from ingest.pipeline.runner import Runner
from ingest.store import Store, changes
from tests.ingest.pipeline.bench import START, bench
from tests.support.plants import NOW


@pytest.fixture(autouse=True)
def short_windows(monkeypatch):
    monkeypatch.setattr(windows, "LONGEST_WINDOW", 6 * HOUR)


def test_a_window_calculated_ahead_of_a_change_is_not_saved(tmp_path):
    plant, source = bench(tmp_path)
    with Store.open(plant) as store, Store.open(plant) as other:
        steps = Runner(plant, store, source, NOW).advance("B1")
        saved_until = next(steps)
        changes.enter(plant, other, Change("boilers", "B1", saved_until, {"q4": 2.0}), "chemist", NOW)
        list(steps)
        later = store.results.frame("B1", saved_until, NEVER)
    assert (len(later), set(later["q4"])) == (18 * 60, {2})


def test_a_read_that_fails_ahead_keeps_the_window_before_it(tmp_path, monkeypatch):
    plant, source = bench(tmp_path)
    read = source.read

    def failing_later(channels, start, end):
        if START + 12 * HOUR < end < NOW:
            raise ConnectionError
        return read(channels, start, end)

    monkeypatch.setattr(source, "read", failing_later)
    with Store.open(plant) as store:
        with pytest.raises(ConnectionError):
            list(Runner(plant, store, source, NOW).advance("B1"))
        assert (len(store.results.frame("B1", EVER, NEVER)), store.work.mark("B1")) == (6 * 60, START + 6 * HOUR)
