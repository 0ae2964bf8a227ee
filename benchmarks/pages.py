"""The dashboard in a real browser, on a year of minutes for six boilers."""

import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import psutil

from benchmarks.common import Row, simulated_store, timed
from boilerhouse.alarms import update_history
from boilerhouse.caller import now as clock
from boilerhouse.service.launch import command
from engine.series import DAY
from ingest.store import Store
from tests.support.browser import choose, chromium, go, new_tab, open_page, running
from tests.support.needs import free_port

_BOILERS, _REPEATS, _REFRESHES, _WARM_UP = 6, 5, 1000, 100
_FLAT = 10  # MB
_ALL_TILES = f"document.querySelectorAll('.tile.ok').length == {_BOILERS}"
_YEAR_DRAWN = "document.querySelector('.chart')?.data?.some(trace => trace.fill && trace.x[0] < '{before}')"


def measure(folder: Path) -> list[Row]:
    plant, _ = simulated_store(folder, _BOILERS, 365)
    with Store.open(plant) as store:
        update_history(plant, store)
    plant, now = simulated_store(folder, _BOILERS, 365)  # up to the present again
    port, everyone = free_port(), "&".join(f"boiler={name}" for name in plant.boilers)
    year_drawn = _YEAR_DRAWN.format(before=plant.calendar.text(now - 300 * DAY))
    with running(command(plant, "127.0.0.1", port), port) as (url, server), chromium(whole=True) as browser:
        tab = go(new_tab(browser), url)
        overview = statistics.median(_overview(tab) for _ in range(_REPEATS))
        one = _year(go(tab, f"{url}/trends"), year_drawn)
        six = _year(go(tab, f"{url}/trends?{everyone}"), year_drawn)
        before, after = _memory(go(tab, url), psutil.Process(server.pid), folder)
    demo = _demo(folder)
    return [
        Row("`boilerhouse demo`, until its six boilers are on the page", "30 s", f"{demo:.1f} s", demo < 30),
        Row("Overview of six boilers, from the click until it is drawn", "1 s", f"{overview:.2f} s", overview < 1),
        Row("A year's trend of four quantities, one boiler", "2 s", f"{one:.2f} s", one < 2),
        Row("A year's trend of four quantities, six boilers", "2 s", f"{six:.2f} s", six < 2),
        Row(
            f"Dashboard's memory over {_REFRESHES:,} refreshes of the overview",
            f"under {_FLAT} MB more",
            f"{before:.0f} to {after:.0f} MB",
            after - before < _FLAT,
        ),
    ]


def _demo(folder: Path) -> float:
    port = free_port()
    argv = [sys.executable, "-m", "boilerhouse", "demo", "--port", str(port), "--dir", str(folder / "demo")]
    with chromium(whole=True) as browser:
        tab, started = new_tab(browser), time.perf_counter()
        with running(argv, port, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as (url, _):
            tab.goto(url)
            tab.locator(".tile:is(.ok, .estimated, .off)").nth(5).wait_for()
            return time.perf_counter() - started


def _click_until(tab: Any, target: Any, drawn: str) -> float:
    target.hover()
    return timed(lambda: (tab.mouse.down(), tab.mouse.up(), tab.wait_for_function(drawn)))


def _overview(tab: Any) -> float:
    return _click_until(tab, open_page(tab, "Shift log").get_by_role("link", name="Overview"), _ALL_TILES)


def _year(tab: Any, drawn: str) -> float:
    year = tab.get_by_role("radio", name="12 months")
    return statistics.median(_click_until(choose(tab, "Last hour"), year, drawn) for _ in range(_REPEATS))


def _memory(tab: Any, server: psutil.Process, folder: Path) -> tuple[float, float]:
    """Each refresh draws the whole page again, which is more than its timer does. New data come meanwhile."""
    sizes = []
    for count in range(_WARM_UP + _REFRESHES):
        if count % 100 == 0:
            simulated_store(folder, _BOILERS, 365)
            sizes.append(server.memory_info().rss / 1e6)
        asked = clock()
        tab.get_by_role("link", name="Overview").dispatch_event("click")
        drawn = f"document.querySelector('.watchdog')?.dataset.drawn >= {asked}"
        tab.wait_for_function(f"{drawn} && document.querySelector('[data-test-script-state=notRunning]')")
    return sizes[_WARM_UP // 100], server.memory_info().rss / 1e6
