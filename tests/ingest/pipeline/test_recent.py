"""What a live run asks of its source when it keeps readings between rounds."""

import threading
import time

import numpy as np
import pytest

from config.channel import Channel
from engine.errors import InputError
from engine.series import HOUR, MINUTE, Series
from ingest.pipeline.recent import Recent
from ingest.store import Store
from tests.ingest.pipeline.bench import START, bench
from tests.ingest.pipeline.test_live_runner import one_round


class Watched:
    def __init__(self, source):
        self.source, self.asked = source, []

    def read(self, channels, start, end):
        self.asked.append((list(channels), start))
        return self.source.read(channels, start, end)

    def next_reading(self, channels, start):
        return self.source.next_reading(channels, start)


def test_a_step_asks_only_for_the_time_in_which_readings_may_be_late(tmp_path):
    plant, source = bench(tmp_path)
    watched, recent, now = Watched(source), Recent(), START + 20 * HOUR
    with Store.open(plant) as store:
        for minute in range(3):
            watched.asked.clear()
            one_round(plant, store, watched, recent, now + minute * MINUTE)
    assert [start for _, start in watched.asked] == [now + MINUTE - HOUR]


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


class OneAtATime(Ticking):
    """It notes the threads that ask, and is slow enough for a second question to meet the first."""

    def __init__(self):
        self.busy, self.threads = threading.Lock(), []

    def read(self, channels, start, end):
        assert self.busy.acquire(blocking=False)
        try:
            self.threads.append(threading.current_thread())
            time.sleep(0.002)
            return super().read(channels, start, end)
        finally:
            self.busy.release()


def test_the_next_boilers_are_read_ahead_but_never_beside_another_request():
    source, recent, boilers = OneAtATime(), Recent(), [f"B{number}" for number in range(70)]
    for boiler in boilers:
        read_through(recent, source, boiler, START)
    recent.forget("B3")  # so it is read in full while the second request is under way
    source.refused, source.threads, refused = ("B65",), [], []
    recent.new_round()
    with recent.reading_ahead():
        for boiler in boilers:
            try:
                read_through(recent, source, boiler, START + MINUTE)
            except InputError:
                refused.append(boiler)
    assert refused == ["B65"]
    assert [thread is threading.current_thread() for thread in source.threads[:3]] == [True, False, True]
