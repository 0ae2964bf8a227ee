"""A live run that keeps readings between rounds stores what one that keeps nothing would."""

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from config.channel import Channel
from engine.errors import InputError
from engine.series import HOUR, MINUTE, Series
from ingest.pipeline.recent import Recent
from ingest.pipeline.runner import Runner
from ingest.store import Store
from tests.ingest.pipeline.bench import START, bench
from tests.ingest.pipeline.test_runs_agree import contents, untidy
from tests.support.plants import catch_up


class Watched:
    def __init__(self, source):
        self.source, self.asked = source, []

    def read(self, channels, start, end):
        self.asked.append((list(channels), start))
        return self.source.read(channels, start, end)

    def next_reading(self, channels, start):
        return self.source.next_reading(channels, start)


def one_round(plant, store, source, recent, now):
    recent.new_round()
    list(Runner(plant, store, source, now, recent).advance("B1"))


def assert_as_at_once(plant, store, source, now):
    with Store(store.path.with_name("at-once.db")) as at_once:
        catch_up(plant, at_once, source, now)
        for found, expected in zip(contents(store), contents(at_once), strict=True):
            assert_frame_equal(found, expected, check_exact=True)


@pytest.mark.parametrize("seed", range(2))
def test_faulty_readings_that_come_late_give_the_results_of_one_run(tmp_path, seed):
    plant, source = untidy(tmp_path, seed)
    whole, recent, random = dict(source.by_tag), Recent(), np.random.default_rng(seed)
    arrival = {tag: series.index + random.integers(50 * MINUTE, size=len(series)) for tag, series in whole.items()}
    with Store.open(plant) as store:
        for minute in [*np.cumsum(random.integers(1, 90, 35)).tolist(), 3200]:
            now = START + minute * MINUTE + 5000
            source.by_tag = {tag: series[arrival[tag] <= now] for tag, series in whole.items()}
            one_round(plant, store, source, recent, now)
        assert_as_at_once(plant, store, source, now)


def test_a_step_asks_only_for_the_time_in_which_readings_may_be_late(tmp_path):
    plant, source = bench(tmp_path)
    watched, recent, now = Watched(source), Recent(), START + 20 * HOUR
    with Store.open(plant) as store:
        for minute in range(3):
            watched.asked.clear()
            one_round(plant, store, watched, recent, now + minute * MINUTE)
    assert [start for _, start in watched.asked] == [now + MINUTE - HOUR]


def test_kept_readings_do_not_undo_what_another_process_has_calculated(tmp_path):
    plant, source = bench(tmp_path)
    recent, now = Recent(), START + 20 * HOUR
    with Store.open(plant) as store:
        for minute in range(2):
            one_round(plant, store, source, recent, now + minute * MINUTE)
        source.put("B1_O2", 17 * 60, *[-9999] * 30)
        store.work.recalculate("B1", START, now)
        list(Runner(plant, store, source, now + MINUTE).work_off("B1"))
        one_round(plant, store, source, recent, now + 2 * MINUTE)
        assert "no_data" in set(contents(store)[0]["status"])
        assert_as_at_once(plant, store, source, now + 2 * MINUTE)


class Ticking:
    """A reading a minute on any tag, but an error for those in `refused`."""

    refused = ()

    def read(self, channels, start, end):
        if any(channel.tag in self.refused for channel in channels):
            raise InputError("tag", "refused")
        times = np.arange(-(-start // MINUTE) * MINUTE, end, MINUTE)
        return {channel: Series(times, times / 1e3) for channel in channels}


def read_through(recent, source, boiler, now):
    lent = recent.lend(boiler, source, now)
    found = lent.read([Channel(boiler)], now - 5 * HOUR, now + 1)[Channel(boiler)]
    recent.keep(boiler, lent, now - HOUR)
    assert found.times.tolist() == list(range(now - 5 * HOUR, now + 1, MINUTE))


def test_boilers_share_a_request_and_one_that_is_refused_fails_alone():
    watched, recent = Watched(Ticking()), Recent()
    for now in (START, START + MINUTE):
        recent.new_round()
        watched.asked.clear()
        for boiler in "ABC":
            read_through(recent, watched, boiler, now)
    assert [[channel.tag for channel in channels] for channels, _ in watched.asked] == [["A", "B", "C"]]

    watched.source.refused = ("B",)
    recent.new_round()
    read_through(recent, watched, "A", START + 2 * MINUTE)
    with pytest.raises(InputError):
        read_through(recent, watched, "B", START + 2 * MINUTE)
    read_through(recent, watched, "C", START + 2 * MINUTE)
