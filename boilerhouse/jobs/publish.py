"""The job that sends back to the source the results that the store still owes it."""

import time
from collections.abc import Iterator

from filelock import Timeout

from boilerhouse import caller
from boilerhouse.jobs.rivals import look_for_rivals, warn_of_rivals
from boilerhouse.jobs.rounds import Turn
from config.plant import Plant
from engine.errors import BoilerhouseError, InputError
from engine.series import DAY, HOUR, NEVER, Millis
from ingest.pipeline.columns import published_rows, published_together
from ingest.pipeline.windows import affected_by
from ingest.sources.protocol import LiveSource, SourceUnavailable
from ingest.sources.registry import open_source
from ingest.store import Damaged, Store
from ingest.store.locks import publishing_lock
from ingest.store.work import Span

_TURN = 20.0  # s
_SILENT_FOR_GOOD = DAY  # after so long without readings, a boiler's last results count as settled
_TOGETHER, _SHORT = 100, 50  # so many spans, of up to so many steps, go in one request
_AGAIN = "publish_again"  # the kind of record for a span whose old points could not be deleted


def publish(turn: Turn) -> None:
    if not turn.plant.publishes_to:
        return
    deadline = time.monotonic() + _TURN
    try:
        with publishing_lock(turn.plant).acquire(timeout=0):
            _owe_again(turn.store, turn.now)
            sent = False
            for boiler, error in _send_owed(turn.plant, turn.store, turn.live, turn.now):
                sent |= not error
                if error:
                    turn.errors[boiler] = error
                elif turn.stopping.is_set() or time.monotonic() > deadline:
                    turn.unfinished = True
                    break
            if sent and not turn.stopping.is_set():
                look_for_rivals(turn)
    except Timeout:
        pass  # a command is publishing, and what it leaves is still owed next time
    warn_of_rivals(turn)


def publish_now(plant: Plant, store: Store) -> None:
    """For a command. What fails stays owed."""
    if plant.publishes_to and store.work.unpublished():
        with open_source(plant) as live, publishing_lock(plant):
            if errors := [error for _, error in _send_owed(plant, store, live, caller.now()) if error]:
                raise errors[0]


def _send_owed(
    plant: Plant, store: Store, live: LiveSource | None, now: Millis
) -> Iterator[tuple[str, BoilerhouseError | None]]:
    """Each span's boiler, with any error that concerns that span alone. One that would stop any other is raised.

    Newest first, so that the present does not wait behind a year of history.
    """
    assert live and plant.publishes_to
    pending, owed = store.work.pending(), sorted(store.work.unpublished(), key=lambda span: -span.end)
    short, sent = [one for one in owed if not one.replacing and one.end - one.start <= _SHORT * plant.step], set()
    for first in range(0, len(short) - 1, _TOGETHER):
        if not _send_together(plant.publishes_to, store, live, spans := short[first : first + _TOGETHER]):
            break
        sent.update(spans)
        yield spans[-1].boiler, None
    for span in (one for one in owed if one not in sent):
        try:
            rows = published_rows(store, span.boiler, span.start, span.end)
            settled = _settled_until(plant, store, span, pending, now)
            replacing = (span.start, span.end) if span.replacing else None
            receipt = live.publish(plant.publishes_to, span.boiler, rows, replacing, settled)
        except (Damaged, InputError, SourceUnavailable) as error:
            if isinstance(error, SourceUnavailable) and not error.rejected:
                raise
            yield span.boiler, error
        else:
            with store.transaction():
                store.work.done(span, until=settled if receipt.held_back else None)
                if receipt.again:
                    key = f"{span.boiler} {span.start} {span.end}"
                    store.records.put(_AGAIN, key, {"at": now + HOUR}, span.boiler, span.start, span.end)
            yield span.boiler, None


def _send_together(measurement: str, store: Store, live: LiveSource, spans: list[Span]) -> bool:
    """False leaves them to be sent one by one, which also shows whose fault a refusal is."""
    try:
        if not live.publish_together(measurement, *published_together(store, spans)):
            return False
    except (Damaged, InputError, SourceUnavailable) as error:
        if isinstance(error, SourceUnavailable) and not error.rejected:
            raise
        return False
    with store.transaction():
        for span in spans:
            store.work.done(span)
    return True


def _settled_until(plant: Plant, store: Store, span: Span, pending: list[Span], now: Millis) -> Millis:
    """Earlier results are beyond the look back for late readings, and are not owed another calculation."""
    if span.boiler not in plant.boilers:
        return NEVER
    mark = store.work.mark(span.boiler)
    newest = min(mark, now) if mark is not None and now - mark < _SILENT_FOR_GOOD else now
    late = newest - plant.file.plant.late_readings
    owed = (one.start for one in pending if one.boiler == span.boiler and one.end > span.start)
    return min([affected_by(plant, span.boiler, late, late)[0], *owed])


def _owe_again(store: Store, now: Millis) -> None:
    for record in store.records.all(_AGAIN):
        if record.end is not None and record.body["at"] <= now:
            with store.transaction():
                # Not where retention has since dropped the results, which would only be taken off the server.
                if (first := store.results.first_from(record.boiler, record.start)) is not None:
                    whole = store.results.last_until(record.boiler, record.start) is not None
                    if (start := record.start if whole else first) < record.end:
                        store.work.publish(record.boiler, start, record.end, replacing=True)
                store.records.delete(_AGAIN, record.key)
