"""Results written back for Grafana, with no old figure left looking valid."""

import logging
import re
from http import HTTPStatus

import numpy as np
import pandas as pd

from config.channel import Channel
from engine.errors import InputError
from engine.messages import msg
from engine.series import Millis
from ingest.influx.errors import SourceUnavailable, TooMuchAsked
from ingest.influx.influxql import condition, name
from ingest.influx.lines import encode, figure_columns, series_key
from ingest.influx.reading import read
from ingest.influx.replies import ask
from ingest.influx.transport import Transport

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
    rows: pd.DataFrame,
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
    for first in range(0, len(rows), _BATCH_ROWS):
        _write(transport, key, rows.iloc[first : first + _BATCH_ROWS])


def _write(transport: Transport, key: str, rows: pd.DataFrame) -> None:
    try:
        transport.write(encode(key, rows))
    except TooMuchAsked:
        if len(rows) == 1:
            raise
        _write(transport, key, rows.iloc[: len(rows) // 2])
        _write(transport, key, rows.iloc[len(rows) // 2 :])
    except SourceUnavailable as error:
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
    except SourceUnavailable as error:
        if error.status is None or error.status in _PASSING:
            raise
        return False
    return True


def _withdrawing_old_figures(
    transport: Transport, measurement: str, boiler: str, rows: pd.DataFrame, span: tuple[Millis, Millis]
) -> pd.DataFrame:
    """The rows, with WITHDRAWN wherever the server holds a figure that is now unknown."""
    figures = figure_columns(rows)
    channels = {field: Channel(field, measurement, (("boiler", boiler),)) for field in ["status", *figures]}
    held = read(transport, list(channels.values()), *span)
    table = rows.astype({"status": object, "notes": object}).set_index("time")
    if channels["status"] in held:
        vanished = np.setdiff1d(held[channels["status"]].times, table.index)
        table = table.reindex(table.index.union(pd.Index(vanished)))
        table.loc[vanished, ["status", "notes"]] = ["no_data", "withdrawn"]
    for field in figures:
        if channels[field] in held:
            stale = table.index.isin(held[channels[field]].times) & ~np.isfinite(table[field].to_numpy(float))
            table[field] = table[field].mask(stale, WITHDRAWN)
    return table.reset_index(names="time")
