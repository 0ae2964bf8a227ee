"""An HTTP server on loopback that answers as a test tells it: another version of InfluxDB, or a bad proxy."""

import http.client
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit


@dataclass
class Reply:
    body: bytes | str = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    cut_at: int | None = None  # promise the whole body, send this many bytes and hang up


@dataclass
class Request:
    method: str
    target: str
    headers: dict
    body: bytes

    @property
    def path(self):
        return urlsplit(self.target).path

    @property
    def parameters(self):
        form = self.body.decode() if "urlencoded" in self.headers.get("Content-Type", "") else ""
        return dict(parse_qsl(urlsplit(self.target).query) + parse_qsl(form))

    @property
    def statement(self):
        return self.parameters.get("q", "")

    def passed_to(self, influxd):
        """What a test's own influxd answers to this request."""
        link = http.client.HTTPConnection("127.0.0.1", influxd.port, timeout=60)
        try:
            link.request(self.method, self.target, self.body, self.headers)
            reply = link.getresponse()
            kept = {key: reply.headers[key] for key in ("Content-Type", "X-Influxdb-Version", "X-Influxdb-Build")}
            return Reply(reply.read(), reply.status, kept)
        finally:
            link.close()


class MockServer(ThreadingHTTPServer):
    """A context manager. `answer(request)` gives each Reply, and may be swapped while it runs."""

    def __init__(self, answer):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.answer, self.requests = answer, []
        self.url = f"http://127.0.0.1:{self.server_port}"

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def respond(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        request = Request(self.command, self.path, dict(self.headers), body)
        self.server.requests.append(request)
        reply = self.server.answer(request)
        content = reply.body.encode() if isinstance(reply.body, str) else reply.body
        with suppress(ConnectionError):
            self.send_response_only(reply.status)
            for key, value in {**reply.headers, "Content-Length": len(content)}.items():
                self.send_header(key, value)
            self.end_headers()
            self.wfile.write(content[: reply.cut_at])

    do_GET = do_POST = respond
