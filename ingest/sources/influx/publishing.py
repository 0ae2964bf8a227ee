"""Results written back for Grafana, with no old figure left looking valid."""

import logging
import re
from http import HTTPStatus

import numpy as np

from config.channel import Channel
from engine.errors import InputError
from engine.messages import msg
from engine.series import Millis, Series
from ingest.columns import Columns, take
from ingest.sources.influx.errors import RequestFailed, TooMuchAsked
from ingest.sources.influx.influxql import condition, name
from ingest.sources.influx.lines import encode, figure_columns, series_key
from ingest.sources.influx.reading import read
from ingest.sources.influx.replies import ask
from ingest.sources.influx.transport import Transport

WITHDRAWN = -9999.0  # overwrites a figure that can't be deleted; no result can be mistaken for it
_BATCH_ROWS = 5000  # the size that InfluxDB's manuals advise
_TOO_OLD = re.compile(r"partial write.*(beyond|outside)( of)?( the)? retention")
_PASSING = (
    HTTPStatus.TOO_MANY_REQUESTS,
    HTTPStatus.BAD_GATEWAY,
    HTTPStatus.SERVICE_UNAVAILABLE,
    HTTPStatus.GATEWAY_TIMEOUT,
)

log = logging.getLogger(__name__)


def publish(
    transport: Transport,
    measurement: str,
    boiler: str,
    rows: Columns,
    replacing: tuple[Millis, Millis] | None,
) -> None:
    if measurement == transport.connection.measurement:
        raise InputError(
            "source.results_measurement",
            msg("Results would overwrite the readings in “{measurement}”", measurement=measurement),
            msg("Publish the results to a measurement that nothing else writes to"),
        )
    key = series_key(measurement, boiler)
    if replacing and not _delete(transport, measurement, boiler, replacing):
        rows = _withdrawing_old_figures(transport, measurement, boiler, rows, replacing)
    for first in range(0, len(rows["time"]), _BATCH_ROWS):
        _write(transport, key, take(rows, slice(first, first + _BATCH_ROWS)))


def _write(transport: Transport, key: str, rows: Columns) -> None:
    try:
        transport.write(encode(key, rows))
    except TooMuchAsked:
        if (count := len(rows["time"])) == 1:
            raise
        _write(transport, key, take(rows, slice(0, count // 2)))
        _write(transport, key, take(rows, slice(count // 2, count)))
    except RequestFailed as error:
        # The server kept the rest, and would refuse these for ever.
        if not _TOO_OLD.search(error.said):
            raise
        log.info("InfluxDB dropped results that are older than it keeps: %s", error.said)


def _delete(transport: Transport, measurement: str, boiler: str, span: tuple[Millis, Millis]) -> bool:
    """Whether the span is gone."""
    if transport.connection.retention_policy:
        return False  # DELETE can't name a policy: 1.x would empty all of them, 2.x the default one
    statement = f"DELETE FROM {name(measurement)} WHERE {condition((('boiler', boiler),), *span, cast='')}"
    try:
        ask(transport, statement, changes_data=True)
    except RequestFailed as error:
        if error.status is None or error.status in _PASSING:
            raise
        return False
    return True


def _withdrawing_old_figures(
    transport: Transport, measurement: str, boiler: str, rows: Columns, span: tuple[Millis, Millis]
) -> Columns:
    """The rows, with WITHDRAWN wherever the server holds a figure that is now unknown."""
    figures = figure_columns(rows)
    channels = {field: Channel(field, measurement, (("boiler", boiler),)) for field in ["status", *figures]}
    found = read(transport, list(channels.values()), *span)
    held = {field: found.get(channel, Series.empty()).times for field, channel in channels.items()}
    gone = np.setdiff1d(held["status"], rows["time"])
    blank = dict.fromkeys(figures, np.nan) | {"time": gone, "status": "no_data", "notes": "withdrawn"}
    table = {
        column: np.append(values, np.full(len(gone), blank.get(column), values.dtype))
        for column, values in rows.items()
    }
    for field in figures:
        table[field][np.isin(table["time"], held[field]) & ~np.isfinite(table[field])] = WITHDRAWN
    return table
