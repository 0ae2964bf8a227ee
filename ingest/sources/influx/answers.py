"""Small questions about the server and what it holds."""

from typing import Any

from ingest.sources.influx.influxql import condition, name
from ingest.sources.influx.replies import ask
from ingest.sources.influx.transport import Transport


def probe(transport: Transport) -> None:
    """Proves the database and the credentials. Not a SHOW statement: 1.x answers those for any database."""
    ask(transport, f"SELECT * FROM {name(transport.connection.measurement)} WHERE {condition((), 0, 1)}")


def records(transport: Transport, statement: str) -> list[dict[str, Any]]:
    """Each row of the answer by its columns' names, with its series' tags."""
    return [
        series.get("tags", {}) | dict(zip(series["columns"], row, strict=True))
        for series in ask(transport, statement)
        for row in series.get("values", [])
    ]
