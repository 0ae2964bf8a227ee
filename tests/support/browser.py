"""The real dashboard in a real browser.

`python -m tests.support.browser PLANT FOLDER ADDRESS... [--tablet]` saves a picture of each address.
"""

import re
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from boilerhouse.service.launch import command
from config.load import load_plant
from tests.support.needs import free_port, program

WALL, TABLET = {"width": 1920, "height": 1080}, {"width": 820, "height": 1180}
LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 844}
PATIENCE = 90  # s; the machine may be busy with other tests
_QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
_QUIET += ["--disable-component-update", "--disable-sync"]
# Until a busy server answers a click, the page still looks finished.
_NOTE_UNANSWERED = """const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (data) {
    window.unanswered = true;
    for (const event of ['message', 'close'])
        this.addEventListener(event, () => { window.unanswered = false }, { once: true });
    return send.call(this, data);
}"""
_SETTLED = """() => !window.unanswered && document.querySelector('[data-test-script-state="notRunning"] .st-key-bar')
    && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]')
    && [...document.querySelectorAll('.chart')].every(chart => chart.querySelector('.main-svg'))"""


@contextmanager
def running(argv, port, **options):
    """A process that serves the dashboard, from when it answers. Gives its address and the process."""
    url = f"http://127.0.0.1:{port}"
    with subprocess.Popen(argv, **options) as process:
        try:
            _wait_for(url, process)
            yield url, process
        finally:
            process.terminate()
            try:
                process.wait(20)
            except subprocess.TimeoutExpired:
                process.kill()


def _wait_for(url, process):
    direct, deadline = urllib.request.build_opener(urllib.request.ProxyHandler({})), time.monotonic() + PATIENCE
    while process.poll() is None and time.monotonic() < deadline:
        try:
            return direct.open(f"{url}/_stcore/health", timeout=5).close()
        except OSError:
            time.sleep(0.1)
    raise AssertionError(f"the dashboard did not start (exit code {process.poll()})")


@contextmanager
def served(plant_path, port=None, **options):
    """The dashboard alone, without the jobs."""
    port = port or free_port()
    with running(command(load_plant(plant_path), "127.0.0.1", port), port, **options) as (url, _):
        yield url


@contextmanager
def chromium(whole=False):
    """The headless shell draws the same pages for less work. Timings take the `whole` browser, as users have it."""
    with sync_playwright() as playwright:
        path = program(*["chromium-headless-shell"] * (not whole), "chromium", "chromium-browser", "google-chrome")
        browser = playwright.chromium.launch(executable_path=path, args=_QUIET)
        try:
            yield browser
        finally:
            browser.close()


def new_tab(browser, size=WALL):
    """With cookies of its own."""
    tab = browser.new_context(viewport=size).new_page()
    tab.add_init_script(_NOTE_UNANSWERED)
    tab.set_default_timeout(PATIENCE * 1000)
    expect.set_options(timeout=PATIENCE * 1000)
    return tab


@contextmanager
def visit(url, size=WALL):
    with chromium() as browser:
        yield go(new_tab(browser, size), url)


def go(tab, url):
    tab.goto(url)
    return settle(tab)


def open_page(tab, name):
    """By the bar, which is much quicker than loading an address."""
    tab.locator(".st-key-bar").get_by_role("link", name=name, exact=True).click()
    return settle(tab)


def choose(tab, name):
    tab.get_by_role("radio", name=name, exact=True).click()
    return settle(tab)


def settle(tab):
    """Wait until the page is drawn and stays so."""
    for _ in range(2):
        tab.wait_for_timeout(250)
        tab.wait_for_function(_SETTLED)
    return tab


def sign_in(tab, name, password):
    """From the sign-in form."""
    tab.get_by_label("User name").fill(name)
    tab.get_by_label("Password").fill(password)
    with tab.expect_navigation():
        tab.get_by_role("button", name="Sign in").click()
    return settle(tab)


def picture(tab, path):
    """The whole page, however long. Streamlit scrolls inside the window, so the window is stretched."""
    size = tab.viewport_size
    height = tab.evaluate("document.querySelector('[data-testid=stMain]').scrollHeight")
    tab.set_viewport_size(size | {"height": max(height, size["height"])})
    settle(tab).screenshot(path=path)
    tab.set_viewport_size(size)


def _save_pictures(plant, folder, *addresses):
    Path(folder).mkdir(parents=True, exist_ok=True)
    with served(plant) as url, chromium() as browser:
        tab = new_tab(browser, TABLET if "--tablet" in addresses else WALL)
        for address in (one for one in addresses if one != "--tablet"):
            path = Path(folder) / f"{re.sub(r'[^a-zA-Z0-9]+', '-', address).strip('-') or 'overview'}.png"
            picture(go(tab, f"{url}/{address.lstrip('/')}"), path)
            print(path)


if __name__ == "__main__":
    _save_pictures(*sys.argv[1:])
