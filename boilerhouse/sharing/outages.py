"""Boilers taken out of service from the dashboard. Each outage keeps its dates, and each change is logged."""

from engine.messages import msg
from engine.series import Millis
from ingest.store.audit import log_change
from ingest.store.store import Store

_KIND = "outage"


def out_of_service(store: Store) -> dict[str, Millis]:
    """The boilers that are out, and since when."""
    return {outage.boiler: outage.start for outage in store.records.all(_KIND) if outage.end is None}


def take_out(store: Store, boiler: str, who: str, now: Millis) -> None:
    with store.transaction():
        if boiler not in out_of_service(store):
            store.records.put(_KIND, f"{now} {boiler}", {"who": who}, boiler, now)
            log_change(store, now, who, msg("Took {boiler} out of service", boiler=boiler), boiler)


def put_back(store: Store, boiler: str, who: str, now: Millis) -> None:
    with store.transaction():
        for outage in store.records.all(_KIND, boiler):
            if outage.end is None:
                store.records.put(_KIND, outage.key, outage.body, boiler, outage.start, max(now, outage.start))
                log_change(store, now, who, msg("Put {boiler} back in service", boiler=boiler), boiler)
