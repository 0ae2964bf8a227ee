import hashlib
import subprocess
import sys
import tomllib

import pytest

from boilerhouse.service.launch import command as dashboard_command
from boilerhouse.service.passwords import hashed
from config.access import Access
from dashboard.access.identity import identify
from dashboard.access.sign_ins import Refused, SignIns
from dashboard.kit.site import Site
from engine.errors import InputError
from engine.series import HOUR, MINUTE, SECOND
from tests.support.plants import STEAM_TOML, command, plant_of

PASSWORD = "котёл номер один"
HASH = hashed(PASSWORD)
HERE = "127.0.0.1"
OIDC = {
    "server_metadata_url": "http://127.0.0.1:9/metadata",
    "client_id": "dashboard",
    "client_secret_env": "TEST_OIDC_SECRET",
    "dashboard_url": "http://127.0.0.1:8501",
    "may_look": ["*@plant.example"],
    "may_change": ["Foreman@plant.example"],
}


def access(password_hash=HASH, **more):
    return Access.model_validate({"users": {"operator": {"may": "change", "password_hash": password_hash}}} | more)


def wait_after(keeper, now, name="operator", password="wrong"):
    with pytest.raises(Refused) as refusal:
        keeper.sign_in(access(), name, password, HERE, now)
    return refusal.value.wait


def test_the_command_prints_lines_that_let_the_user_in(tmp_path):
    done = command("password", "старший машинист", "--may", "look", input=f"{PASSWORD}\n", encoding="utf-8")
    assert PASSWORD not in done.stdout + done.stderr
    given = plant_of(STEAM_TOML + done.stdout, tmp_path).file.access
    keeper = SignIns()
    name = keeper.name_of(given, keeper.sign_in(given, "старший машинист", PASSWORD, HERE, 0), 0)
    assert identify(given, name, {}, 0) == ("старший машинист", "look")
    _, salt, digest = tomllib.loads(done.stdout)["access"]["users"][name]["password_hash"].split(":")
    assert salt not in HASH
    cost = {"n": 32768, "r": 8, "p": 3, "maxmem": 2**26, "dklen": 32}
    assert hashlib.scrypt(PASSWORD.encode(), salt=bytes.fromhex(salt), **cost).hex() == digest


def test_a_short_password_is_refused():
    done = command("password", "operator", input="short\n")
    assert (done.returncode, done.stdout) == (2, "")
    assert "at least 8" in done.stderr


def test_wrong_passwords_are_slowed_more_and_more():
    keeper = SignIns()
    assert [wait_after(keeper, 0) for _ in range(3)] == [0, 0, 0]
    assert wait_after(keeper, SECOND, password=PASSWORD) == 4 * SECOND
    assert wait_after(keeper, 5 * SECOND) == 0
    assert wait_after(keeper, 5 * SECOND) == 10 * SECOND
    assert keeper.sign_in(access(), "operator", PASSWORD, HERE, MINUTE)


def test_wrong_names_from_one_computer_are_slowed_too(monkeypatch):
    monkeypatch.setattr("dashboard.access.sign_ins.matches", lambda *_: False)
    keeper = SignIns()
    assert [wait_after(keeper, 0, f"name {number}") for number in range(11)] == [0] * 10 + [5 * SECOND]


def test_what_ends_a_sign_in():
    keeper = SignIns()
    token = keeper.sign_in(access(), "operator", PASSWORD, HERE, 0)
    assert keeper.name_of(access(), token, 12 * HOUR) == "operator"
    assert keeper.name_of(access(), token, 13 * HOUR) is None
    assert keeper.name_of(access(hashed("another password")), token, 0) is None
    assert keeper.name_of(access(users={}, anyone_may_look=True), token, 0) is None
    keeper.sign_out(token)
    assert keeper.name_of(access(), token, 0) is None


@pytest.mark.parametrize(
    ("claims", "right"),
    [
        ({"email": "foreman@plant.example"}, "change"),
        ({"email": "operator@plant.example"}, "look"),
        ({"email": "foreman@plant.example", "email_verified": False}, None),
        ({"email": "foreman@plant.example", "iat": -14 * 3600}, None),
        ({"email": "foreman@other-plant.example"}, None),
        ({"sub": "plant.example"}, None),
    ],
)
def test_rights_from_an_identity_server(claims, right):
    assert identify(access(oidc=OIDC), None, {"is_logged_in": True, "iat": 0} | claims, 0).right == right


@pytest.mark.parametrize(
    ("claim", "claims", "visitor"),
    [
        (None, {"sub": "aB-7"}, ("sub:aB-7", "change")),
        (None, {"sub": "ab-7"}, ("sub:ab-7", None)),
        (None, {"sub": "1", "upn": "operator@plant.example"}, ("sub:1", None)),
        ("upn", {"sub": "1", "upn": "operator@plant.example"}, ("operator@plant.example", "look")),
        ("upn", {"upn": "operator@plant.example", "email_verified": False}, ("operator@plant.example", "look")),
        ("upn", {"upn": "operator@plant.example", "email": "a@other.example"}, ("a@other.example", None)),
    ],
)
def test_an_identity_with_no_email(claim, claims, visitor):
    given = access(oidc=OIDC | {"may_change": ["sub:aB-7"], "address_claim": claim})
    assert identify(given, None, {"is_logged_in": True, "iat": 0} | claims, 0) == visitor


def test_without_signing_in():
    assert identify(None, None, {}, 0).right == "change"
    assert identify(access(), None, {}, 0).right is None
    assert identify(access(anyone_may_look=True), None, {}, 0).right == "look"


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "boilers.example"])
def test_another_address_is_refused_until_access_is_set(tmp_path, host):
    """Only the arguments are made: nothing is started."""
    with pytest.raises(InputError, match="who may look and who may change"):
        dashboard_command(plant_of(STEAM_TOML, tmp_path), host, 8501)
    assert host in dashboard_command(plant_of(f"{STEAM_TOML}\n[access]\nanyone_may_look = true", tmp_path), host, 8501)


@pytest.mark.parametrize(
    ("lines", "told"),
    [
        ("[access]", "access: it lets nobody in"),
        ('[access.users.a]\nmay = "change"\npassword_hash = "my secret"', "users.a.password_hash: this is not a"),
        (f'[access.users.a]\nmay = "all"\npassword_hash = "{HASH}"', "users.a.may"),
    ],
    ids=["empty", "plain password", "unknown right"],
)
def test_mistakes_in_the_table(tmp_path, lines, told):
    with pytest.raises(InputError, match=told) as error:
        plant_of(f"{STEAM_TOML}\n{lines}", tmp_path)
    assert "my secret" not in str(error.value)


def test_an_edit_of_the_plant_file_never_opens_the_dashboard_up(tmp_path):
    path = tmp_path / "plant.toml"
    guarded = f"{STEAM_TOML}\n[access]\nanyone_may_look = true\n"
    path.write_text(guarded, encoding="utf-8")
    site = Site(path)
    for spoilt in (STEAM_TOML, "not toml"):
        path.write_text(spoilt, encoding="utf-8")
        assert site.plant().file.access.anyone_may_look
        assert site.mistake
    path.write_text(f'{guarded}sign_in_lasts = "1 h"', encoding="utf-8")
    assert (site.plant().file.access.sign_in_lasts, site.mistake) == (HOUR, None)


def test_a_page_of_another_origin_is_refused_without_asking_the_internet():
    """In a process of its own, which can't open a socket."""
    code = """
import socket, sys
from dashboard.app.server import forbid_address_lookups
from streamlit.web.server.server_util import is_url_from_allowed_origins

def no_network(*_, **__):
    sys.exit("it reached for the network")

socket.socket = socket.getaddrinfo = no_network
forbid_address_lookups()
sys.exit(is_url_from_allowed_origins("https://elsewhere.example"))
"""
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
