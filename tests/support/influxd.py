"""A real influxd of a test's own: temporary folders, both ports on loopback, no reporting."""

import base64
import json
import os
import signal
import socket
import subprocess
import time
import urllib.request
import uuid
from contextlib import contextmanager
from urllib.parse import urlencode

from tests.support.needs import free_port, program

CONFIGURATION = """
reporting-enabled = false
bind-address = "127.0.0.1:{rpc_port}"
[meta]
dir = "{folder}/meta"
[data]
dir = "{folder}/data"
wal-dir = "{folder}/wal"
query-log-enabled = false
[monitor]
store-enabled = false
[subscriber]
enabled = false
[continuous_queries]
enabled = false
[http]
bind-address = "127.0.0.1:{port}"
log-enabled = false
pprof-enabled = false
"""
ADMIN = ("admin", "admin-password")
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Influxd:
    """Use as a context manager. Keyword settings go under [http], such as ``auth_enabled=True``.

    Its own `query` and `write` share no code with the product, so they can check it.
    """

    def __init__(self, folder, **http):
        self.program = program("influxd")
        self.folder, self.http = folder, http
        self.process = None

    def __enter__(self):
        self.folder.mkdir(parents=True, exist_ok=True)
        self.port, self.rpc_port = free_port(), free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.start()
        if self.http.get("auth_enabled"):
            self.query(f"CREATE USER {ADMIN[0]} WITH PASSWORD '{ADMIN[1]}' WITH ALL PRIVILEGES")
        return self

    def __exit__(self, *_):
        self.stop(signal.SIGKILL)

    def start(self):
        settings = CONFIGURATION.format(folder=self.folder, port=self.port, rpc_port=self.rpc_port)
        settings += "".join(f"{key.replace('_', '-')} = {json.dumps(v)}\n" for key, v in self.http.items())
        path, log = self.folder / "influxdb.conf", self.folder / "influxd.log"
        path.write_text(settings)
        with log.open("wb") as output:
            self.process = subprocess.Popen([self.program, "-config", path], stdout=output, stderr=output)
        deadline = time.monotonic() + 60
        while self.process.poll() is None and time.monotonic() < deadline:
            if "Listening for signals" in log.read_text() and self._listens():
                return
            time.sleep(0.02)
        self.stop(signal.SIGKILL)
        raise ChildProcessError(f"influxd did not start:\n{log.read_text()[-2000:]}")

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        self.process.wait(60)

    @contextmanager
    def stopped(self, how=signal.SIGTERM):
        """Down inside the block, then up again on the same port with the same data."""
        self.stop(how)
        try:
            yield
        finally:
            self.start()

    @contextmanager
    def paused(self):
        """Hung inside the block: connections are accepted, and nothing answers."""
        self.process.send_signal(signal.SIGSTOP)
        os.waitpid(self.process.pid, os.WUNTRACED)  # its threads go on answering until the last has stopped
        try:
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)
            self.query("SHOW DATABASES")  # returns once it answers again

    def new_database(self):
        name = f"plant_{uuid.uuid4().hex[:8]}"
        self.query(f"CREATE DATABASE {name}")
        return name

    def write(self, database, lines, precision="ms", **options):
        for first in range(0, len(lines), 20_000):
            body = "\n".join(lines[first : first + 20_000]).encode()
            self.post("/write", {"db": database, "precision": precision, **options}, body)

    def query(self, statement, database=""):
        """Rows as dictionaries, with times in milliseconds and without their empty fields."""
        reply = self.post("/query", {"db": database, "q": statement, "epoch": "ms"})
        [result] = json.loads(reply)["results"]
        assert "error" not in result, result
        return [
            {key: value for key, value in zip(series["columns"], row, strict=True) if value is not None}
            for series in result.get("series", [])
            for row in series.get("values", [])
        ]

    def post(self, path, parameters, body=b"", **headers):
        headers["Authorization"] = "Basic " + base64.b64encode(":".join(ADMIN).encode()).decode()
        request = urllib.request.Request(f"{self.url}{path}?{urlencode(parameters)}", body, headers)
        with _DIRECT.open(request, timeout=120) as reply:
            return reply.read()

    def _listens(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0
