"""One SQLite file beside the plant file, with readings, results, sums and records."""

from ingest.store.damage import Damage, Damaged
from ingest.store.database import StoreError
from ingest.store.store import Store
from ingest.store.survey import verify

__all__ = ["Damage", "Damaged", "Store", "StoreError", "verify"]
