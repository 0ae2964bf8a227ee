"""One HTTP request at a time: bounded in time and size, and with every failure named."""

import json
import logging
import re
import time
from collections.abc import Mapping
from email.utils import parsedate_to_datetime
from functools import cached_property
from http import HTTPStatus
from typing import Any

import urllib3

from engine.messages import Amount, msg
from engine.series import SECOND, Millis
from ingest.sources.influx.connection import Connection
from ingest.sources.influx.errors import (
    CHECK_THE_PROXY,
    RequestFailed,
    TooMuchAsked,
    broken_reply,
    failure,
    quoted,
    refusal,
)

LARGEST_REPLY = 64 * 2**20  # bytes
_TIMEOUTS_PER_REPLY = 3  # a reply that trickles in never trips the socket's own timeout


class Transport:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.version = ""  # as the latest reply gave it
        self.stops_at_an_error = False  # 1.x and 2.x skip the statements after one that fails
        self.field_types: dict[str, dict[str, set[str]]] = {}  # by measurement and field, as `schema` last learnt them
        self.field_types_until = 0.0

    def close(self) -> None:
        if client := vars(self).pop("_client", None):
            client.close()

    def query(self, text: str, accept: str, *, chunked: bool = True, changes_data: bool = False) -> bytes:
        # A chunked reply is not cut short by the server's max-row-limit.
        parameters = {**self._target, "epoch": "ms", **({"chunked": "true"} if chunked else {})}
        # Early releases of InfluxDB 3 know only GET; elsewhere POST is quicker and has no limit of length.
        if changes_data or self.stops_at_an_error:
            headers = {"Accept": accept, "Content-Type": "application/x-www-form-urlencoded"}
            return self._request("POST", "/query", parameters, headers, post_params=[("q", text)])
        return self._request("GET", "/query", {**parameters, "q": text}, {"Accept": accept})

    def write(self, lines: bytes) -> None:
        headers = {"Accept": "application/json", "Content-Type": "text/plain; charset=utf-8"}
        reply = self._request("POST", "/write", {**self._target, "precision": "ms"}, headers, body=lines)
        if reply.strip():  # success is silent; this is a partial write, or a proxy's login page
            raise refusal(self.connection, HTTPStatus.OK, _explanation(reply))

    def ping(self) -> None:
        self._request("GET", "/ping", {}, {})

    @property
    def _target(self) -> dict[str, str]:
        policy = self.connection.retention_policy
        return {"db": self.connection.database, **({"rp": policy} if policy else {})}

    @cached_property
    def _client(self) -> Any:
        from influxdb_client import InfluxDBClient  # slow to load

        logging.getLogger().addFilter(_is_not_from_the_client)
        connection = self.connection
        return InfluxDBClient(
            connection.url,
            timeout=connection.timeout,
            ssl_ca_cert=connection.ca_file and str(connection.ca_file),
            proxy=connection.proxy,
            proxy_headers=connection.proxy_authorization,
        )

    def _request(
        self, method: str, path: str, parameters: dict[str, str], headers: dict[str, str], **content: Any
    ) -> bytes:
        from influxdb_client.rest import ApiException

        try:
            reply = self._client.api_client.call_api(
                path,
                method,
                query_params=list(parameters.items()),
                header_params=headers | self.connection.authorization,
                _preload_content=False,
                _return_http_data_only=True,
                **content,
            )
            self._note_version(reply.headers)
            return self._body(reply)
        except ApiException as error:
            problem = self._refused(error) if error.status else self._untrusted(error)
        except (urllib3.exceptions.HTTPError, OSError) as error:
            problem = self._unreachable(error)
        raise problem  # outside the handlers, so that it carries no library error with a secret in it

    def _body(self, reply: urllib3.HTTPResponse) -> bytes:
        deadline = time.monotonic() + _TIMEOUTS_PER_REPLY * self.connection.timeout / SECOND
        pieces, size = [], 0
        try:
            while piece := reply.read1(2**20):
                pieces.append(piece)
                size += len(piece)
                if size > LARGEST_REPLY:
                    cause = msg("The reply is too large")
                    raise failure(self.connection, cause, msg("Pick one series with where"), TooMuchAsked)
                if time.monotonic() > deadline:
                    raise TimeoutError
        except BaseException:
            reply.close()
            raise
        finally:
            reply.release_conn()
        return b"".join(pieces)

    def _note_version(self, headers: Mapping[str, str]) -> None:
        self.version = quoted(self.connection, headers.get("X-Influxdb-Version", "")).removeprefix("v")
        # The hosted editions of 3 may give an older version number, for the sake of older clients.
        self_hosted = headers.get("X-Influxdb-Build") in ("OSS", "ENT")
        self.stops_at_an_error = self_hosted and self.version.startswith(("1.", "2."))

    def _refused(self, error: Any) -> RequestFailed:
        problem = refusal(self.connection, error.status, _explanation(error.body or b""))
        problem.retry_after = _retry_after(error.headers or {})
        return problem

    def _untrusted(self, error: Any) -> RequestFailed:
        return failure(
            self.connection,
            msg("No secure connection: {reason}", reason=quoted(self.connection, str(error.reason))),
            msg("Check that the server speaks https, and give the certificate of its authority as ca_file"),
        )

    def _unreachable(self, error: Exception) -> RequestFailed:
        if isinstance(error, urllib3.exceptions.ProxyError):
            inner = error.original_error
            reason = quoted(self.connection, getattr(inner.__cause__, "strerror", None) or str(inner))
            cause = msg("No way through the proxy {proxy}: {reason}", proxy=self.connection.proxy or "", reason=reason)
            return failure(self.connection, cause, CHECK_THE_PROXY)
        if isinstance(error, urllib3.exceptions.NewConnectionError):
            reason = getattr(error.__cause__, "strerror", None) or str(error)
            cause = msg("No connection: {reason}", reason=quoted(self.connection, reason))
        elif isinstance(error, urllib3.exceptions.TimeoutError | TimeoutError):
            cause = msg("No answer within {time}", time=Amount(self.connection.timeout / SECOND, "s"))
        else:
            return broken_reply(self.connection)
        return failure(self.connection, cause, msg("Check that InfluxDB is running at this address"))


def _is_not_from_the_client(record: logging.LogRecord) -> bool:
    """influxdb-client gives the root logger each error reply as it stands, and a reply may echo a secret."""
    return "influxdb_client" not in record.pathname


def _explanation(body: bytes) -> str:
    """1.x and 3 explain themselves under "error", 2.x under "message", and 1.x asked for CSV in CSV."""
    text = body.decode(errors="replace")
    try:
        document = json.loads(text)
        return str(document.get("error") or document["message"])
    except (ValueError, AttributeError, KeyError):
        cell = re.fullmatch(r'error\n"?(.*?)"?\n', text, re.DOTALL)
        return cell[1].replace('""', '"') if cell else text


def _retry_after(headers: Mapping[str, str]) -> Millis | None:
    """Retry-After is whole seconds or a date. A date is measured on the server's clock, not on ours."""
    asked = headers.get("Retry-After", "").strip()
    try:
        if asked.isdecimal():
            return int(asked) * SECOND
        pause = parsedate_to_datetime(asked) - parsedate_to_datetime(headers.get("Date", ""))
    except (ValueError, TypeError):
        return None
    return max(0, round(pause.total_seconds() * SECOND))
