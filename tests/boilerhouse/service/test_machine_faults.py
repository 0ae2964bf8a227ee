"""A full disk, a locked store, a wrong clock, and everyone at the store at once."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

from engine.series import DAY, EVER, HOUR, NEVER
from ingest.store import Store
from tests.boilerhouse.service.site import Site, answers, made_up, now
from tests.support.browser import chromium, go, new_tab
from tests.support.needs import free_port, lacking
from tests.support.processes import eventually, limit_file_size


def test_the_disk_fills_under_a_running_service(site):
    with site.service() as service:
        site.comes_right()
        limit_file_size(service.pid, 4096)
        site.feed()
        service.says("Check the disk's free space")
        limit_file_size(service.pid, None)
        site.comes_right()
        service.says("store: working again")
        assert service.stop() == 0


def test_the_disk_fills_in_the_middle_of_a_save(tmp_path, influxd):
    site = Site(tmp_path, influxd, step="1 h")
    site.fed_until -= 60 * DAY
    site.feed(60 * 24)
    for size in (10_000, 150_000, 900_000):
        code, output = site.outcome("run", "--once", largest_file=size)
        assert code == 1
        assert output.endswith("Check the disk's free space and the folder's permissions.\n")
    assert site.outcome("run", "--once")[0] == 0
    site.comes_right()


def test_the_store_is_locked_for_longer_than_the_service_waits(site):
    with site.command("run", "--no-dashboard", lock_wait=0.3) as service:
        site.comes_right()
        with closing(sqlite3.connect(Store.path_of(site.plant), isolation_level=None)) as other:
            other.execute("BEGIN IMMEDIATE")
            site.feed()
            service.says("database is locked. Close the other program")
        site.comes_right()


def test_the_clock_jumps_a_year_ahead_and_an_hour_back(tmp_path, influxd):
    library = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"), None) or lacking("faketime is missing")
    site = Site(tmp_path, influxd, settings='keep_detail = "7 d"')
    site.fed_until -= DAY
    site.feed()
    clock, log = tmp_path / "clock", tmp_path / "log"
    clock.write_text("+0")
    faked = {
        "LD_PRELOAD": str(library),
        "FAKETIME_TIMESTAMP_FILE": str(clock),
        "FAKETIME_CACHE_DURATION": "1",
        "FAKETIME_DONT_FAKE_MONOTONIC": "1",
    }
    argv = [sys.executable, "-m", "boilerhouse", "run", site.path, "--no-dashboard"]
    with log.open("w") as output, subprocess.Popen(argv, env=os.environ | faked, stderr=output) as service:
        try:
            site.comes_right()
            for offset, words in (("+365d", "jumped ahead by 365 days"), ("-1h", "jumped back by 365 days, 1:00")):
                (tmp_path / "next").write_text(offset)
                (tmp_path / "next").replace(clock)
                eventually(lambda words=words: words in log.read_text() or service.poll() is not None)
                site.feed()
                site.comes_right()
            assert service.poll() is None
        finally:
            service.kill()
            print(log.read_text())


def test_readings_from_the_future_wait_for_their_time(site):
    site.write("B1", made_up(now() // HOUR * HOUR + np.array([2 * HOUR, 400 * DAY]), 9))
    for _ in range(2):
        assert site.outcome("run", "--once")[0] == 0
        site.comes_right()
        with Store.open(site.plant) as store:
            assert store.results.frame("B1", EVER, NEVER).query("logged == 1")["time"].max() == site.fed_until - 1000
        site.feed()


def test_dashboard_jobs_and_import_share_the_store_and_the_page_tells_of_an_outage(site, tmp_path):
    earlier, file, port = made_up(site.fed_until - 3 * DAY + 1000 * np.arange(600), 5), tmp_path / "x.csv", free_port()
    export = pd.concat([earlier.assign(boiler=name) for name in site.readings])
    export.set_index(pd.to_datetime(export.index, unit="ms", utc=True).rename("time")).to_csv(file)
    for frames in site.readings.values():
        frames.append(earlier)
    with site.command("run", "--port", port) as service, chromium() as browser:
        eventually(lambda: answers(port))
        tab = go(new_tab(browser), f"http://127.0.0.1:{port}")
        with site.command("import", file) as importing:
            site.feed()
            go(tab, tab.url)
            assert importing.wait() == 0
        assert "B2" in tab.inner_text("body")
        assert tab.get_by_test_id("stException").count() == 0
        site.comes_right()
        assert "WARNING" not in service.output
        site.influxd.stop()
        service.says("No connection")
        go(tab, tab.url).get_by_text("Check that InfluxDB is running").wait_for()
    assert "Traceback" not in service.output
