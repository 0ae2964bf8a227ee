"""A plain log: what began, what failed and what mended. A round that goes as usual leaves no line."""

import logging
from datetime import datetime
from time import monotonic
from typing import TextIO
from zoneinfo import ZoneInfo

from boilerhouse.jobs.rounds import OwnFault
from engine.errors import BoilerhouseError

_REMIND_AFTER = 3600.0  # s

log = logging.getLogger(__name__)


def log_to(stream: TextIO, zone: ZoneInfo) -> None:
    class InPlantTime(logging.Formatter):
        def formatTime(self, record: logging.LogRecord, datefmt: str | None = None) -> str:
            return datetime.fromtimestamp(record.created, zone).isoformat(" ", "seconds")

    handler = logging.StreamHandler(stream)
    handler.setFormatter(InPlantTime("%(asctime)s %(levelname)s %(message)s"))
    # Only our own lines: a library's warnings may quote an address or a header with a secret in it.
    logging.basicConfig(handlers=[handler], level=logging.ERROR, force=True)
    for package in ("boilerhouse", "dashboard", "ingest"):
        logging.getLogger(package).setLevel(logging.INFO)
    logging.captureWarnings(True)
    logging.raiseExceptions = False  # the log may be on the disk that has just filled


class FailureLog:
    """Says when a failure begins, once an hour while it lasts, and when it is over."""

    def __init__(self) -> None:
        self._said: dict[str, dict[str, float]] = {}

    def note(self, job: str, errors: list[BoilerhouseError]) -> None:
        earlier, lasting = self._said.get(job, {}), {}
        for text, error in {str(error): error for error in errors}.items():
            lasting[text] = earlier.get(text, -_REMIND_AFTER)
            if monotonic() - lasting[text] >= _REMIND_AFTER:
                lasting[text] = monotonic()
                log.warning("%s: %s", job, text, exc_info=error.__cause__ if isinstance(error, OwnFault) else None)
        if earlier and not lasting:
            log.info("%s: working again", job)
        self._said[job] = lasting
