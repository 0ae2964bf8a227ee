import subprocess

import pytest

from tests.ingest.sources.feeding import UNITS, Service, assert_as_from_a_file, poll_through_outages, row, write_plant
from tests.support.devices import PASSWORD, USER
from tests.support.invoke import invoke, succeed
from tests.support.needs import program
from tests.support.servers import Device

READING = {"GetEndpoints", "CreateSession", "ActivateSession", "CloseSession", "CloseSecureChannel", "Read", "Browse"}
STATUSES = {5: "BadSensorFailure", 6: "UncertainLastUsableValue", 7: "GoodLocalOverride"}


def state_of(minute):
    state = {
        name: [value, STATUSES.get(minute, "Good") if name == "o2" else "Good"] for name, value in row(minute).items()
    }
    return state | {"note": ["lit", "Good"]}


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    """Made as the manual says."""
    folder = tmp_path_factory.mktemp("keys")
    for name in ("server", "client", "stranger"):
        argv = [program("openssl"), "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", f"/CN={name}"]
        argv += ["-addext", f"subjectAltName=URI:urn:{name}", "-keyout", f"{name}-key.pem", "-out", f"{name}.pem"]
        subprocess.run(argv, cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture(scope="module")
def running(keys):
    with Device("opcua", state_of(0), keys) as server:
        yield server


@pytest.fixture
def server(running, monkeypatch):
    monkeypatch.setenv("PLC_PASSWORD", PASSWORD)
    running.show(state_of(0))
    running.requests()
    return running


def secure(keys, trusted="server"):
    files = {"certificate": "client", "private_key": "client-key", "server_certificate": trusted}
    return "".join(f'{key} = "{keys / name}.pem"\n' for key, name in files.items())


def plant_file(folder, server, more="", **tags):
    table = f'[sources.plc]\nkind = "opcua"\nurl = "opc.tcp://127.0.0.1:{server.port}"\ntimeout = "2 s"\n'
    table += f'user = "{USER}"\npassword_env = "PLC_PASSWORD"\n{more}'
    return write_plant(folder, table, lambda name: f'tag = "{tags.get(name, f"ns=2;s={name}")}"')


def test_encrypted_and_through_outages_it_gives_the_results_of_a_file(tmp_path, server, keys):
    path = plant_file(tmp_path, server, secure(keys))
    rows = poll_through_outages(path, server, state_of)
    rows[5]["o2"] = rows[6]["o2"] = "Bad"
    assert_as_from_a_file(path, rows)
    services, modes = map(set, zip(*(line.split() for line in server.requests()), strict=True))
    assert "Read" in services and services <= READING
    assert modes == {"SignAndEncrypt"}


def test_signed_only(tmp_path, server, keys):
    out = succeed("check", plant_file(tmp_path, server, secure(keys) + 'security_mode = "sign"'))
    assert "), signed\n" in out
    assert "Read Sign" in server.requests()


def test_a_server_with_another_certificate_is_not_read(tmp_path, server, keys):
    assert invoke("check", plant_file(tmp_path, server, secure(keys, "stranger"))).code == 1
    assert server.requests() == []


def test_a_missing_certificate_is_named(tmp_path, server, keys):
    outcome = invoke("check", plant_file(tmp_path, server, secure(keys, "lost")))
    assert outcome.code == 2 and "lost.pem" in outcome.err


def test_a_wrong_password_is_told_and_not_shown(tmp_path, server, monkeypatch):
    monkeypatch.setenv("PLC_PASSWORD", "mistyped")
    with Service(plant_file(tmp_path, server)) as service:
        (error,) = service.turn(0)
    assert "BadUserAccessDenied" in error and "Check the user" in error and "mistyped" not in error


def test_check_shows_values_statuses_and_wrong_nodes(tmp_path, server):
    server.show(state_of(6))
    tags = {"air_temp": "ns=2;s=absent", "steam_flow": "ns=2;s=note", "feedwater_temp": "B1_TFEED"}
    outcome = invoke("check", plant_file(tmp_path, server, **tags))
    assert "(o2): a bad reading: UncertainLastUsableValue" in outcome.out
    assert f"(flue_temp): {row(6)['flue_temp']} degC" in outcome.out
    assert outcome.err.count("no such variable") == 2 and "not a number" in outcome.err


def test_check_lists_the_nodes(tmp_path, server):
    lines = succeed("check", plant_file(tmp_path, server), "--nodes").splitlines()[1:]
    assert [line.split()[:2] for line in lines] == [[f"ns=2;s={name}", f"B1/{name}"] for name in [*UNITS, "note"]]
    assert {line.split()[0] for line in server.requests()} <= READING
