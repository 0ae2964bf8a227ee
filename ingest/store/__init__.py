"""One SQLite file beside the plant file, with readings, results, sums and records."""

from ingest.store.database import StoreError
from ingest.store.store import Store

__all__ = ["Store", "StoreError"]
