"""Signing in, in a real browser."""

import urllib.error
import urllib.request

from playwright.sync_api import expect

from boilerhouse.service.passwords import hashed
from tests.support.browser import go, open_page, served, settle, sign_in
from tests.support.identity_server import identity_server
from tests.support.invoke import succeed
from tests.support.needs import DATA, free_port
from tests.support.plants import STEAM_TOML


def write_note(tab, text):
    tab.get_by_label("What happened, or what was done").fill(text)
    tab.get_by_role("button", name="Add the note").click()
    return settle(tab)


def download_link(tab):
    """Of a report, which the visitor is seen to get."""
    with open_page(tab, "Reports").expect_download() as started:
        tab.get_by_role("button", name="Download CSV").click()
    assert "B1" in started.value.path().read_text(encoding="utf-8")
    assert tab.request.get(started.value.url).headers["cache-control"] == "private, no-store"
    return started.value.url


def status_for_a_stranger(link):
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(link, timeout=30) as reply:
            return reply.status
    except urllib.error.HTTPError as refusal:
        with refusal:
            return refusal.code


def test_by_password(tmp_path, tab):
    path = tmp_path / "plant.toml"
    lines = f'{STEAM_TOML}\n[access.users.operator]\npassword_hash = "{hashed("long enough")}"\nmay = '
    path.write_text(f'{lines}"change"', encoding="utf-8")
    succeed("import", path, DATA / "inputs" / "clean.csv")
    (tmp_path / "config.py").write_text("raise SystemExit('the working directory was imported')")
    with served(path, cwd=tmp_path) as url:
        expect(go(tab, f"{url}/log").locator(".status")).to_have_count(0)
        expect(sign_in(tab, "operator", "a wrong one").get_by_role("alert")).to_contain_text("password is wrong")
        sign_in(tab, "operator", "long enough")
        write_note(open_page(tab, "Shift log"), "First note")
        expect(tab.get_by_role("row", name="First note")).to_contain_text("operator")
        assert "boilerhouse_sign_in" not in tab.evaluate("document.cookie")

        link = download_link(tab)
        assert status_for_a_stranger(link) == 403
        path.write_text(f'{lines}"look"\n[access]\nanyone_may_look = true', encoding="utf-8")
        assert status_for_a_stranger(link) == 200

        path.write_text(f'{lines}"look"', encoding="utf-8")
        open_page(tab, "operator")
        expect(tab.get_by_text("operator may look only")).to_be_visible()
        tab.get_by_role("button", name="Sign out").click()
        expect(tab.get_by_label("Password")).to_be_visible()
        assert tab.request.get(link).status == 403


def test_through_an_identity_server(tmp_path, tab, monkeypatch):
    monkeypatch.setenv("TEST_OIDC_SECRET", "made up")
    path, port = tmp_path / "plant.toml", free_port()
    with identity_server("foreman@plant.example") as provider:
        path.write_text(
            f"""{STEAM_TOML}
            [access.oidc]
            server_metadata_url = "{provider.url}/.well-known/openid-configuration"
            client_id = "dashboard"
            client_secret_env = "TEST_OIDC_SECRET"
            dashboard_url = "http://127.0.0.1:{port}"
            may_change = ["foreman@plant.example"]
            """,
            encoding="utf-8",
        )
        succeed("import", path, DATA / "inputs" / "clean.csv")
        with served(path, port) as url:
            go(tab, url).get_by_role("button", name="Sign in with your work account").click()
            expect(tab.get_by_role("link", name="Shift log")).to_be_visible()
            write_note(open_page(tab, "Shift log"), "Signed in elsewhere")
            expect(tab.get_by_role("row", name="Signed in elsewhere")).to_contain_text("foreman@plant.example")
            assert status_for_a_stranger(download_link(tab)) == 403
