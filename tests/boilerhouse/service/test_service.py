"""Starting and stopping the service, and its dashboard."""

import signal
import socket
import subprocess
import sys

import psutil
import pytest

from tests.boilerhouse.service.site import answers
from tests.support.needs import free_port
from tests.support.processes import eventually


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def dashboard_of(pid):
    def find():
        children = [child for child in psutil.Process(pid).children() if not gone(child)]
        assert children
        return children[0]

    return eventually(find)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM], ids=lambda how: how.name)
def test_a_signal_stops_the_jobs_and_the_dashboard_cleanly(site, how):
    port = free_port()
    with site.command("run", "--port", port) as service:
        dashboard = dashboard_of(service.pid)
        site.comes_right()
        assert service.stop(how) == 0
        assert f"http://127.0.0.1:{port}" in service.output
        assert service.output.endswith("INFO Stopped\n")
        assert "Traceback" not in service.output
    assert gone(dashboard)
    code, output = site.outcome("health")
    assert (code, output[:23]) == (1, "The service was stopped")


def test_a_dead_dashboard_is_restarted_and_never_outlives_the_service(site):
    port = free_port()
    argv = [sys.executable, "-m", "boilerhouse", "run", site.path, "--port", str(port)]
    with subprocess.Popen(argv, stderr=subprocess.PIPE, text=True) as service:
        try:
            first = dashboard_of(service.pid)
            first.kill()
            eventually(lambda: answers(port))
            second = dashboard_of(service.pid)
            site.comes_right()
        finally:
            service.kill()
        eventually(lambda: gone(second))
        assert "The dashboard ended with code -9; starting it again" in service.stderr.read()
    assert second.pid != first.pid


def test_a_second_run_on_one_store_is_refused(site):
    with site.service() as first:
        first.says("Started")
        for option in ("--once", "--no-dashboard"):
            code, output = site.outcome("run", option)
            assert code == 1
            assert "already running on this store" in output
        site.comes_right()
        assert site.outcome("health") == (0, "Healthy\n")


def test_a_port_in_use_is_one_clear_error(site):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code, output = site.outcome("run", "--port", taken.getsockname()[1])
    assert code == 1
    assert output.endswith("choose another --port.\n")
    assert output.count("\n") == 1


def test_a_plant_file_broken_during_a_restart_harms_nothing(site):
    sound = site.path.read_text()
    with site.service():
        site.comes_right()
        site.path.write_text(sound + "\n[edited")
        eventually(lambda: "The plant file has changed" in site.outcome("health")[1])
    before = {file: file.read_bytes() for file in site.plant.data_dir.glob("*.db*")}
    site.path.write_text(sound[: sound.index("timezone") + 15])
    site.feed()
    code, output = site.outcome("run", "--no-dashboard")
    assert code == 2
    assert "not valid TOML" in output
    assert {file: file.read_bytes() for file in site.plant.data_dir.glob("*.db*")} == before
    site.path.write_text(sound)
    with site.service():
        site.comes_right()
