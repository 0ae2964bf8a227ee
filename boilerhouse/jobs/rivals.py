"""A warning when another plant publishes a boiler of the same name to the same measurement."""

import logging
import secrets
import zlib
from typing import Any

from boilerhouse.jobs.rounds import Turn
from engine.errors import BoilerhouseError, InputError
from engine.messages import msg
from engine.series import DAY, HOUR
from ingest.sources.protocol import Signature, SourceUnavailable

_KIND, _KEY = "publishing", "rivals"

log = logging.getLogger(__name__)


def look_for_rivals(turn: Turn) -> None:
    """Hourly, it signs for this plant's boilers and reads who else has signed since the last look."""
    plant, measurement, now = turn.plant, turn.plant.publishes_to, turn.now
    assert turn.live and measurement
    last = turn.store.records.get(_KIND, _KEY)
    if last and last.body["measurement"] == measurement and 0 <= now - last.start < HOUR:
        return
    state: dict[str, Any] = last.body if last else {"id": secrets.token_hex(4), "first": now}
    own = f"{state['id']}{zlib.crc32(bytes(plant.data_dir.resolve())):08x}"  # a copied folder is another plant
    first = state["first"] if state.get("store", own) == own else now
    signed = [Signature(plant.name, own, boiler, now) for boiler in plant.boilers]
    try:
        found = turn.live.sign(measurement, signed, min(last.start, now - 2 * HOUR) if last else now - DAY)
    except (SourceUnavailable, InputError) as error:
        log.warning("Can't tell whether another plant publishes to %s: %s", measurement, error)
        found = []
    # One of our own name that fell silent before we began is this plant, before its store was moved or made anew.
    others = [one for one in found if one.store != own and (one.plant != plant.name or one.time > first)]
    rivals = {one.boiler: one.plant for one in others if one.boiler in plant.boilers}
    body = {"id": state["id"], "store": own, "first": first, "measurement": measurement, "rivals": rivals}
    turn.store.records.put(_KIND, _KEY, body, start=now)


def warn_of_rivals(turn: Turn) -> None:
    last = turn.store.records.get(_KIND, _KEY)
    if last and last.body["measurement"] == turn.plant.publishes_to and (rivals := last.body["rivals"]):
        cause = msg(
            "Another plant, “{plant}”, also publishes {boilers} here, so each overwrites the other's results",
            plant=", ".join(sorted(set(rivals.values()))),
            boilers=", ".join(sorted(rivals)),
        )
        cure = msg("Give each plant its own results_measurement")
        turn.errors["results_measurement"] = BoilerhouseError(last.body["measurement"], cause, cure)
