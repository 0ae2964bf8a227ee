"""The service rides out whatever InfluxDB does, says so, and ends with the results of an unbroken run."""

import base64
import signal
import time
from dataclasses import replace

import pytest

from boilerhouse.jobs.status import job_runs
from ingest.store import Store
from tests.boilerhouse.service.site import Site
from tests.support.influxd import Influxd
from tests.support.mock_server import MockServer, Reply
from tests.support.processes import eventually

PASSWORD = "hunter2-пароль"


def unhealthy(site, words):
    def check():
        code, output = site.outcome("health")
        assert code == 1
        assert words in output

    eventually(check)


def test_a_stop_a_crash_and_a_hang(tmp_path, influxd):
    site = Site(tmp_path, influxd, source='timeout = "1 s"')
    site.feed()
    with influxd.stopped():
        service = site.service()
        service.says("No connection")
    with service:
        site.comes_right()
        with influxd.stopped(signal.SIGKILL):
            unhealthy(site, "No connection")
            assert site.outcome("health", "--alive")[0] == 0
        site.feed()
        site.comes_right()
        with influxd.paused():
            service.says("No answer within 1.0 s")
        site.feed()
        site.comes_right()
        service.says("calculate: working again", times=3)
        assert service.stop() == 0


def test_refused_credentials_and_a_refused_write_show_no_secret(tmp_path):
    with Influxd(tmp_path / "influxd", auth_enabled=True) as influxd:
        site = Site(tmp_path, influxd, source='user = "plant"\npassword_env = "PLANT_PASSWORD"')
        site.feed()
        code, output = site.outcome("run", "--once")
        assert code == 2
        assert "PLANT_PASSWORD is not set" in output
        site.environment["PLANT_PASSWORD"] = PASSWORD
        with site.service() as service:
            service.says("HTTP 401")
            influxd.query(f"CREATE USER plant WITH PASSWORD '{PASSWORD}'")
            influxd.query(f"GRANT READ ON {site.database} TO plant")
            site.comes_right(publishes=False)
            service.says("publish: InfluxDB")
            assert site.published("B1") == []
            influxd.query(f"GRANT ALL ON {site.database} TO plant")
            site.comes_right()
        assert "hunter2" not in service.output


def halved(reply):
    return replace(reply, cut_at=len(reply.body) // 2)


FAULTS = {
    "error": ("/query", lambda _: Reply('{"error":"engine is closed"}', 500), "engine is closed"),
    "half a reply": ("/query", halved, "incomplete"),
    "half passed off as whole": ("/query", lambda r: replace(r, body=r.body[: len(r.body) // 2]), "incomplete"),
    "write that lands but seems to fail": ("/write", lambda _: Reply("", 504), "HTTP 504"),
}


@pytest.mark.parametrize(("path", "spoil", "words"), FAULTS.values(), ids=FAULTS)
def test_a_spoilt_reply(tmp_path, influxd, path, spoil, words):
    def faulty(request):
        reply = request.passed_to(influxd)
        return spoil(reply) if request.path == path else reply

    with MockServer(lambda request: request.passed_to(influxd)) as proxy:
        site = Site(tmp_path, influxd, url=proxy.url)
        site.feed()
        assert site.outcome("run", "--once")[0] == 0
        sound, proxy.answer = proxy.answer, faulty
        site.feed()
        with site.service() as service:
            service.says(words)
            proxy.answer = sound
            site.comes_right()


def test_retry_after_is_waited_out_and_an_echoed_token_is_kept_nowhere(tmp_path, influxd):
    token, asked_at = "t0ken-" + base64.b64encode(b"of the plant").decode(), []

    def busy_at_first(request):
        asked_at.append(time.monotonic())
        if len(asked_at) > 1:
            return request.passed_to(influxd)
        return Reply(f"too many requests from {request.headers['Authorization']}", 429, {"Retry-After": "3"})

    with MockServer(busy_at_first) as proxy:
        site = Site(tmp_path, influxd, url=proxy.url, source='token_env = "PLANT_TOKEN"')
        site.environment["PLANT_TOKEN"] = token
        site.feed()
        with site.service() as service:
            service.says("too many requests from Token ***")
            assert not any(b"t0ken" in file.read_bytes() for file in site.plant.data_dir.glob("*.db"))
            with Store.open(site.plant) as store:
                assert "t0ken" not in str(job_runs(store))
            site.comes_right()
    assert asked_at[1] - asked_at[0] >= 3
    assert "t0ken" not in service.output


def test_one_boilers_rejected_results_hold_up_no_others_and_go_out_later(tmp_path, influxd):
    def rejecting(request):
        if b"boiler=B1" in request.body:
            return Reply('{"error":"partial write: max-values-per-tag limit exceeded"}', 400)
        return request.passed_to(influxd)

    with MockServer(rejecting) as proxy:
        site = Site(tmp_path, influxd, url=proxy.url)
        site.feed()
        code, output = site.outcome("run", "--once")
        assert code == 1
        assert "max-values-per-tag" in output
        site.comes_right(["B2"])
        proxy.answer = lambda request: request.passed_to(influxd)
        assert site.outcome("run", "--once")[0] == 0
        site.comes_right()


def test_odd_names_stay_names(tmp_path, influxd):
    site = Site(tmp_path, influxd, boilers=['Котёл "ДКВР", №1', "a\\b=c\\ 'd'"])
    site.feed()
    assert site.outcome("run", "--once")[0] == 0
    site.comes_right()
