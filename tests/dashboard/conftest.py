import pytest

from tests.support.browser import chromium, new_tab
from tests.support.plants import NOW


@pytest.fixture
def set_clock(monkeypatch):
    def set_to(now):
        monkeypatch.setattr("dashboard.kit.page.clock", lambda: now)

    set_to(NOW)
    return set_to


@pytest.fixture(scope="package")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def tab(browser):
    """A test fails if its pages asked any other server for anything."""
    opened, asked = new_tab(browser), []
    opened.on("request", lambda request: asked.append(request.url))
    yield opened
    opened.context.close()
    assert [url for url in asked if not url.startswith(("http://127.0.0.1:", "blob:", "data:"))] == []
