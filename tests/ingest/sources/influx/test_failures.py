"""A failure is always named, never passes for "no readings", and never shows a secret."""

import base64
import logging
import socket
import subprocess
import threading
import time
import traceback
from contextlib import suppress
from urllib.parse import quote

import numpy as np
import pytest

from config.channel import Channel
from engine.errors import InputError
from engine.series import MINUTE
from ingest.sources.influx.connection import Connection
from ingest.sources.influx.source import InfluxSource
from ingest.sources.protocol import SourceUnavailable
from ingest.sources.registry import open_source
from tests.support.influxd import ADMIN, Influxd
from tests.support.mock_server import MockServer, Reply
from tests.support.needs import program
from tests.support.plants import STEAM_TOML, plant_of

O2 = Channel("o2")
ROW = {name: np.array([value]) for name, value in {"time": 1, "status": "ok", "notes": "", "load": 50.0}.items()}


def failure_of(url, database="db", **settings):
    with (
        InfluxSource(Connection(url, database, "plant", **settings)) as source,
        pytest.raises(SourceUnavailable) as caught,
    ):
        source.read([O2], 0, MINUTE)
    return caught.value


def test_one_source_outlives_a_stop_and_a_hang(tmp_path):
    with Influxd(tmp_path) as server:
        database = server.new_database()
        server.write(database, ["plant o2=3 1"])
        with InfluxSource(Connection(server.url, database, "plant", timeout=1000)) as source:
            for fault, words in (
                (server.stopped, "No connection"),
                (server.paused, "No answer within 1.0 s"),
            ):
                with fault(), pytest.raises(SourceUnavailable, match=f"{words}.*is running"):
                    source.read([O2], 0, 9)
                assert source.read([O2], 0, 9)[O2].values.tolist() == [3]


def test_credentials_and_rights_on_a_real_server(tmp_path):
    with Influxd(tmp_path, auth_enabled=True) as server:
        database = server.new_database()
        server.write(database, ["plant o2=3 1"])
        server.query("CREATE USER reader WITH PASSWORD 'па:роль &'")
        server.query(f"GRANT READ ON {database} TO reader")
        for wrong in ({}, {"user": ADMIN[0], "password": "wrong"}):
            assert "Check the token, or the user and password" in str(failure_of(server.url, database, **wrong))
        with (
            MockServer(lambda request: request.passed_to(server)) as proxy,
            InfluxSource(Connection(proxy.url, database, "plant", user="reader", password="па:роль &")) as source,
        ):
            source.describe()
            assert source.read([O2], 0, 9)[O2].values.tolist() == [3]
            assert len(proxy.requests) == 3  # the right to read is enough for the types and the closing statement
            with pytest.raises(SourceUnavailable, match="HTTP 403"):
                source.publish("results", "B1", ROW, replacing=(0, 9))


def test_an_error_that_csv_hides_is_found(server, database, source):
    server.query(f"DROP DATABASE {database}")
    for call in (source.describe, lambda: source.read([O2], 0, 9), lambda: source.next_reading([O2], 0)):
        with pytest.raises(SourceUnavailable, match=f"database not found.*Check that the database “{database}”"):
            call()


@pytest.mark.parametrize("honest_length", [True, False], ids=["hung up", "cut by a proxy"])
def test_a_reply_cut_at_any_byte_is_whole_or_an_error(server, database, honest_length):
    server.write(database, [f"plant,host={'ab'[i > 1]} o2=3.25 {i}" for i in range(3)])
    cut, whole = None, {}

    def answer(request):
        key = (request.target, request.headers["Accept"])
        reply = whole[key] = whole.get(key) or request.passed_to(server)
        if honest_length:
            return Reply(reply.body, headers=reply.headers, cut_at=cut)
        return Reply(reply.body[:cut], headers=reply.headers)

    failures = 0
    with MockServer(answer) as proxy, InfluxSource(Connection(proxy.url, database, "plant")) as source:
        source.describe()
        for cut in range(220):  # noqa: B007 - `answer` reads it
            try:
                assert source.read([O2], 0, 9)[O2].values.tolist() == [3.25] * 3
            except SourceUnavailable:
                failures += 1
    assert 90 < failures < 220


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (Reply("<html>Sign in</html>"), "not from InfluxDB"),
        (Reply("{}"), "not from InfluxDB"),
        (Reply('{"results":[{"series":[{"values":[["noon",1]]}]}]}'), "not from InfluxDB"),
        (Reply('{"results":[{"series":[{"values":[[1,1]],"partial":true}]}]}'), "incomplete"),
        (
            Reply('{"results":[{"series":[{"values":[[1,1]]}]}]}\n{"results":[{"error":"timeout"}]}'),
            "timeout",
        ),
        (Reply('{"error":"engine is closed"}'), "engine is closed"),
        (Reply("", 502), "HTTP 502"),
        (Reply("", 302, {"Location": "/login"}), "HTTP 302.*Check the address"),
        (Reply('error\n"no ""such"" thing"\n', 400), 'no "such" thing'),
        (Reply(b"\xff\x1b[2J" + b"x" * 9000, 500), r"HTTP 500\): . \[2Jx{295}\. Look"),
    ],
)
def test_a_bad_reply_is_named(reply, words):
    def to_select_alone(request):
        return Reply('{"results":[{}]}') if request.statement.startswith("SHOW") else reply

    with MockServer(to_select_alone) as mock, pytest.raises(SourceUnavailable, match=words):
        raise failure_of(mock.url)


def test_a_named_proxy_carries_the_requests_and_its_password_is_never_shown(server, database, tmp_path, monkeypatch):
    def forwarding(request):
        if (given := request.headers["Proxy-Authorization"]) != "Basic Z2F0ZTpzZXNhbWU=":  # gate:sesame
            return Reply(f"Who is {given}?", 407)
        return request.passed_to(server)

    def read():
        with open_source(plant_of(STEAM_TOML + table, tmp_path)) as source:
            return source.part("north").read([O2], 0, 9)[O2].values.tolist()

    server.write(database, ["plant o2=3 1"])
    with MockServer(forwarding) as proxy:
        table = f"""[sources.north]\nkind = "influxdb"\nurl = "{server.url}"\ndatabase = "{database}"
            measurement = "plant"\nproxy = "{proxy.url}"\nproxy_user = "gate"\nproxy_password_env = "TEST_GATE"\n"""
        with pytest.raises(InputError, match=r"sources\.north\.proxy_password_env"):
            read()
        monkeypatch.setenv("TEST_GATE", "wrong")
        with pytest.raises(SourceUnavailable, match=r"Basic \*\*\*\?.*Check proxy"):
            read()
        monkeypatch.setenv("TEST_GATE", "sesame")
        assert read() == [3]
    assert all(request.target.startswith(server.url) for request in proxy.requests)
    with pytest.raises(SourceUnavailable, match="No way through the proxy"):
        read()
    table = table.replace('proxy = "http://', 'proxy = "http://gate:sesame@')
    with pytest.raises(InputError, match="secrets do not belong") as caught:
        read()
    assert "sesame" not in str(caught.value)


def test_a_write_answered_with_a_page_has_not_succeeded():
    with (
        MockServer(lambda _: Reply("<html>Sign in</html>")) as mock,
        InfluxSource(Connection(mock.url, "db", "plant", append_only=False)) as source,
        pytest.raises(SourceUnavailable, match="Sign in"),
    ):
        source.publish("results", "B1", ROW)


def test_a_reply_that_trickles_for_ever_is_given_up():
    def trickle():
        link, _ = listener.accept()
        with link, suppress(OSError):
            link.sendall(b"HTTP/1.1 200 OK\r\nContent-Length: 9999\r\n\r\n")
            for _ in range(500):
                link.sendall(b" ")
                time.sleep(0.02)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=trickle, daemon=True).start()
        assert "No answer" in str(failure_of(f"http://127.0.0.1:{listener.getsockname()[1]}", timeout=200))


@pytest.mark.parametrize(
    ("headers", "pause"),
    [
        ({"Retry-After": "30"}, 30_000),
        ({"Retry-After": "Mon, 02 Mar 2026 10:02:00 GMT", "Date": "Mon, 02 Mar 2026 10:00:00 GMT"}, 120_000),
        ({"Retry-After": "soon"}, None),
        ({}, None),
    ],
)
def test_retry_after_is_passed_on(headers, pause):
    with MockServer(lambda _: Reply("", 429, headers)) as mock:
        assert failure_of(mock.url).retry_after == pause
        assert len(mock.requests) == 1


@pytest.mark.parametrize("status", [200, 401])
@pytest.mark.parametrize("setting", ["token", "password"])
def test_an_echoed_secret_reaches_no_error_log_or_address(caplog, status, setting):
    secret = "s3cr/et+word=="

    def echo(request):
        return Reply(f'{{"error":"{request.headers["Authorization"]} {secret} {quote(secret, "")}"}}', status)

    caplog.set_level(logging.DEBUG)
    with MockServer(echo) as mock:
        error = failure_of(mock.url, user="u", **{setting: secret})
    shown = [
        *traceback.format_exception(error),
        repr(error),
        caplog.text,
        mock.requests[0].target,
        repr(Connection(mock.url, "db", "plant", **{setting: secret})),
    ]
    assert "***" in str(error)
    for form in ("s3cr", base64.b64encode(f"u:{secret}".encode()).decode()):
        assert form not in "".join(shown)


@pytest.mark.parametrize(
    "settings",
    [
        {"url": "http://u:s3cr@127.0.0.1"},
        {"url": "http://127.0.0.1/?p=s3cr"},
        {"url": "http://127.0.0.1", "token": "s3cr\net"},
    ],
)
def test_a_misplaced_secret_is_refused_without_being_shown(settings):
    with pytest.raises(InputError) as caught:
        Connection(database="db", measurement="plant", **settings)
    assert "s3cr" not in str(caught.value)


@pytest.mark.parametrize("url", ["127.0.0.1:s3cr", "http://127.0.0.1:s3cr", "ftp://127.0.0.1/s3cr"])
def test_what_is_no_address_is_refused_in_the_plant_file_without_being_shown(tmp_path, url):
    with pytest.raises(InputError, match=r"source\.url.*not a server's address") as caught:
        plant_of(f'{STEAM_TOML}\n[source]\nurl = "{url}"\ndatabase = "db"\nmeasurement = "plant"', tmp_path)
    assert "s3cr" not in str(caught.value)


def test_https_trusts_the_plants_own_authority_only_when_told(tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=plant -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(
        [program("openssl"), *request.split(), "-keyout", key, "-out", certificate],
        check=True,
        capture_output=True,
    )
    with Influxd(
        tmp_path, https_enabled=True, https_certificate=str(certificate), https_private_key=str(key)
    ) as server:
        url = server.url.replace("http:", "https:")
        assert "No secure connection" in str(failure_of(url))
        assert "No secure connection" in str(failure_of(url, ca_file=tmp_path / "missing.pem"))
        assert "database not found" in str(failure_of(url, ca_file=certificate))
