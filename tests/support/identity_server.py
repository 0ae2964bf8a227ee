"""A stand-in OpenID Connect provider on loopback, which signs in one address without asking."""

import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import RSAKey


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, address = self.server, urlsplit(self.path)
        if address.path == "/authorize":
            server.asked = dict(parse_qsl(address.query))
            answer = urlencode({"code": "granted", "state": server.asked["state"]})
            self.send_response(302)
            self.send_header("Location", f"{server.asked['redirect_uri']}?{answer}")
            self.end_headers()
        elif address.path == "/keys":
            self._send({"keys": [server.key.as_dict(private=False)]})
        else:
            ends = {
                "authorization_endpoint": "/authorize",
                "token_endpoint": "/token",
                "jwks_uri": "/keys",
                "issuer": "",
            }
            self._send({name: server.url + path for name, path in ends.items()})

    def do_POST(self):
        server, now = self.server, int(time.time())
        self.rfile.read(int(self.headers["Content-Length"]))
        claims = {"iss": server.url, "sub": "1", "email": server.email, "iat": now, "exp": now + 600}
        claims |= {"aud": server.asked["client_id"], "nonce": server.asked["nonce"]}
        token = jwt.encode({"alg": "RS256", "kid": server.key.kid}, claims, server.key)
        self._send({"access_token": "unused", "token_type": "Bearer", "id_token": token})

    def _send(self, body):
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_):
        pass


@contextmanager
def identity_server(email):
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.url, server.email = f"http://127.0.0.1:{server.server_port}", email
        server.key = RSAKey.generate_key(2048, auto_kid=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
