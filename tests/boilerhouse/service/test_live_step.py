"""Rounds of one running service, which keeps readings between them, on a real influxd."""

import sqlite3
from contextlib import closing
from threading import Event

import numpy as np

from boilerhouse.jobs.rounds import Rounds
from boilerhouse.service.job_table import JOBS
from engine.series import HOUR, MINUTE
from ingest.sources.influx.transport import Transport
from ingest.sources.registry import open_source
from ingest.store import Store
from tests.boilerhouse.service.site import Site, made_up


def insist(_, errors):
    assert not errors


def one_round(site, live, on_outcome=insist):
    Rounds(site.plant, live, JOBS, lambda: site.fed_until + 5000, on_outcome, Event()).catch_up()


def test_boilers_share_their_requests_and_late_readings_of_any_age_come_right(tmp_path, influxd, monkeypatch):
    site = Site(tmp_path, influxd, ["B1", "B 2", "B,3"], "1 min")
    site.fed_until -= 10 * HOUR
    with open_source(site.plant) as live:
        for steps in (8 * 60, 1):
            site.feed(steps)
            one_round(site, live)

        for boiler, age in (("B1", 20 * MINUTE), ("B 2", 3 * HOUR)):
            site.write(boiler, made_up(site.fed_until - age + 30_000 + MINUTE * np.arange(5), seed=9))
        site.feed(1)
        requests, query, write = [], Transport.query, Transport.write
        with monkeypatch.context() as patch:
            patch.setattr(Transport, "query", lambda *a, **k: requests.append(a[1]) or query(*a, **k))
            patch.setattr(Transport, "write", lambda *a: requests.append(a[1].decode()) or write(*a))
            one_round(site, live)
        assert sum('"O2"::field' in text for text in requests) == 1
        assert sum("efficiency=" in text for text in requests) == 1

        site.feed(60)  # the hourly count falls due
        one_round(site, live)
    site.comes_right()


def test_a_block_that_is_damaged_between_two_steps_is_rebuilt_and_holds_up_no_other_boiler(tmp_path, influxd, caplog):
    site = Site(tmp_path, influxd, ["B1", "B2"], "1 min")
    with open_source(site.plant) as live:
        for steps in (40, 1):
            site.feed(steps)
            one_round(site, live)
        with closing(sqlite3.connect(Store.path_of(site.plant))) as connection, connection:
            connection.execute("UPDATE blocks SET data = zeroblob(length(data)) WHERE name = 'B1'")
        site.feed(1)
        one_round(site, live, lambda *_: None)
        with Store.open(site.plant) as store:
            assert store.work.mark("B2") == site.fed_until
        for on_outcome in (lambda *_: None, insist):
            site.feed(1)
            one_round(site, live, on_outcome)
    site.comes_right()
    assert "Traceback" not in caplog.text
