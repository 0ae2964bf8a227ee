"""The database's retention policies beside the one in use."""

from contextlib import closing
from dataclasses import replace

from ingest.sources.influx.answers import records
from ingest.sources.influx.transport import Transport


def other_policies(transport: Transport) -> list[str]:
    own = transport.connection.retention_policy
    policies = records(transport, "SHOW RETENTION POLICIES")
    return [one["name"] for one in policies if (one["name"] != own if own else not one.get("default", True))]


def under_policy(transport: Transport, policy: str) -> closing[Transport]:
    return closing(Transport(replace(transport.connection, retention_policy=policy)))
