"""What went wrong at the server, and what the user can do about it."""

import re
from http import HTTPStatus

from engine.messages import Message, msg
from ingest.sources.influx.connection import Connection
from ingest.sources.protocol import SourceUnavailable

_LONGEST_QUOTE = 300
# The wording of 1.x's max-select-point and of 3 Core's query-file-limit.
_OVER_A_LIMIT = re.compile(r"max-select-point|file limit|parquet files", re.IGNORECASE)
_NO_DATABASE = re.compile(r"(database|bucket|retention policy|namespace).* not (found|set)|dbrp", re.IGNORECASE)
CHECK_THE_PROXY = msg("Check proxy, proxy_user and proxy_password_env")


class RequestFailed(SourceUnavailable):
    """With what this package needs to choose another way. Outside it, this is any source's SourceUnavailable."""

    status: int | None = None  # of a whole HTTP reply that was a refusal; 200 if it came inside one
    said: str = ""  # the server's own words, without secrets


class TooMuchAsked(RequestFailed):
    """Half the span, or half the batch, may well succeed."""


def failure(
    connection: Connection, cause: Message, cure: Message, kind: type[RequestFailed] = RequestFailed
) -> RequestFailed:
    return kind(f"InfluxDB {connection.url}", cause, cure)


def quoted(connection: Connection, text: str) -> str:
    """Foreign text as one short line that is safe to show."""
    printable = "".join(c if c.isprintable() else " " for c in connection.without_secrets(text)[:5000])
    return " ".join(printable.split())[:_LONGEST_QUOTE]


def refusal(connection: Connection, status: int, text: str) -> RequestFailed:
    said = quoted(connection, text)
    too_much = status == HTTPStatus.REQUEST_ENTITY_TOO_LARGE or _OVER_A_LIMIT.search(said)
    error = failure(
        connection,
        msg("The server refused the request (HTTP {status}): {said}", status=str(status), said=said or "—")
        if status != HTTPStatus.OK
        else msg("The server reported an error: {said}", said=said),
        _cure(connection, status, said),
        TooMuchAsked if too_much else RequestFailed,
    )
    error.status, error.said = status, said
    error.rejected = status in (HTTPStatus.BAD_REQUEST, HTTPStatus.UNPROCESSABLE_ENTITY)
    return error


def broken_reply(connection: Connection, kind: type[RequestFailed] = RequestFailed) -> RequestFailed:
    return failure(
        connection,
        msg("The reply is incomplete, or is not from InfluxDB"),
        msg("Check the address, the network and any proxy on the way"),
        kind,
    )


def _cure(connection: Connection, status: int, said: str) -> Message:
    if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
        return msg("Check the token, or the user and password, and their rights to this database")
    if status == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
        return CHECK_THE_PROXY
    if _NO_DATABASE.search(said):
        return msg(
            "Check that the database “{database}” and its retention policy exist; "
            "on InfluxDB 2 they must be mapped to a bucket",
            database=connection.database,
        )
    if "type conflict" in said:
        return msg("Publish the results to a measurement that nothing else writes to")
    if status == HTTPStatus.NOT_FOUND or HTTPStatus.MULTIPLE_CHOICES <= status < HTTPStatus.BAD_REQUEST:
        return msg("Check the address, the network and any proxy on the way")
    if status in (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE):
        return msg("The server is busy or over its quota; try again later")
    return msg("Look in the server's log")
