"""Results written back for Grafana, with no old figure left looking valid and no number standing in for an unknown."""

import logging
import time
from collections.abc import Sequence
from http import HTTPStatus

from engine.errors import InputError
from engine.messages import msg
from engine.series import Millis
from ingest.columns import Columns
from ingest.sources.influx.answers import probe
from ingest.sources.influx.appending import PROVISIONAL, REVISED, Appender
from ingest.sources.influx.errors import RequestFailed, TooMuchAsked
from ingest.sources.influx.influxql import condition, name
from ingest.sources.influx.lines import encode, series_key
from ingest.sources.influx.policies import other_policies, under_policy
from ingest.sources.influx.publishers import PUBLISHERS
from ingest.sources.influx.replies import ask
from ingest.sources.influx.transport import Transport
from ingest.sources.influx.writing import write
from ingest.sources.protocol import Receipt

_BUSY = (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE)
_UNANSWERED = (None, HTTPStatus.BAD_GATEWAY, HTTPStatus.GATEWAY_TIMEOUT)
_PAUSE = 1800.0  # s without deletes, after one has failed

log = logging.getLogger(__name__)


class Publisher:
    def __init__(self, transport: Transport) -> None:
        self._transport = transport
        self._failed_at: float | None = None  # of the last delete, if it failed

    def publish(
        self, measurement: str, boiler: str, rows: Columns, replacing: tuple[Millis, Millis] | None, settled: Millis
    ) -> Receipt:
        transport = self._transport
        self._check_name(measurement)
        key = series_key(measurement, boiler)
        overwrites = self._overwrites()
        deletes = overwrites and self._can_aim_a_delete()
        hung = False
        if deletes and replacing and (self._failed_at is None or time.monotonic() > self._failed_at + _PAUSE):
            hung = self._delete(measurement, boiler, replacing)
        if deletes and self._failed_at is None:
            write(transport, key, rows)
            return Receipt()
        appender = Appender(transport, measurement, boiler, overwrites)
        appender.publish(rows, replacing, settled)
        # A delete that hung may yet go through, and take these rows with it.
        return Receipt(held_back=True, again=hung or (deletes and appender.superseded))

    def publish_together(self, measurement: str, boilers: Sequence[str], rows: Columns) -> bool:
        self._check_name(measurement)
        if self._failed_at is not None or not (self._overwrites() and self._can_aim_a_delete()):
            return False
        keys = {boiler: series_key(measurement, boiler) for boiler in set(boilers)}
        if boilers:
            try:
                self._transport.write(encode([keys[boiler] for boiler in boilers], rows))
            except TooMuchAsked:
                return False
        return True

    def _check_name(self, measurement: str) -> None:
        connection = self._transport.connection
        if connection.measurement in (measurement + suffix for suffix in ("", PROVISIONAL, REVISED, PUBLISHERS)):
            raise InputError(
                f"{connection.key}.results_measurement",
                msg("Results would overwrite the readings in “{measurement}”", measurement=connection.measurement),
                msg("Publish the results to a measurement that nothing else writes to"),
            )

    def _can_aim_a_delete(self) -> bool:
        """DELETE can't name a policy: 1.x empties all of them, 2.x the default one."""
        return not self._transport.connection.retention_policy or self._transport.version.startswith("1.")

    def _overwrites(self) -> bool:
        """Only 1.x and 2.x promise that the last write to a point wins."""
        transport, chosen = self._transport, self._transport.connection.append_only
        if not transport.version and (chosen is None or transport.connection.retention_policy):
            probe(transport)
        return transport.stops_at_an_error if chosen is None else not chosen

    def _delete(self, measurement: str, boiler: str, span: tuple[Millis, Millis]) -> bool:
        """Whether it hung. A second try tells that from an outage that began and ended around the first."""
        where = condition((("boiler", boiler),), *span, cast="")
        both = f"{name(measurement)},{name(measurement + REVISED)}"
        if self._transport.connection.retention_policy:
            for policy in other_policies(self._transport):
                with under_policy(self._transport, policy) as other:
                    shared = ask(other, f"SELECT * FROM {both} WHERE {where} LIMIT 1")
                if shared:
                    self._give_up(f"the retention policy {policy} would lose its results too")
                    return False
        for _ in range(2):
            try:
                ask(self._transport, f"DELETE FROM {both} WHERE {where}", changes_data=True)
            except RequestFailed as error:
                if error.status in _BUSY:
                    raise
                if error.status not in _UNANSWERED:
                    self._give_up(error.said)
                    return False
                probe(self._transport)
            else:
                self._failed_at = None
                return False
        self._give_up("it gives no answer")
        return True

    def _give_up(self, reason: str) -> None:
        log.warning("InfluxDB can't delete old results (%s), so new ones are published once they have settled", reason)
        self._failed_at = time.monotonic()
