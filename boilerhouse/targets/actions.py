"""What has been done to a boiler, as far as the advice needs to know."""

from collections.abc import Collection

from engine.series import Millis
from ingest.store import Store


def times_done(store: Store, boiler: str, kinds: Collection[str]) -> list[Millis]:
    """Oldest first. The kinds are `tuning`, `cleaning`, `probe_check`, `repair` and `other`."""
    return [record.start for record in store.records.all("action", boiler) if record.body["kind"] in kinds]
