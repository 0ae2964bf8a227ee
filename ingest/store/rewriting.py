"""Writing a store anew from all that is sound in it. That is both the migration and the repair.

SQLite can't delete a row from a damaged page, so the rows go to a draft. The draft is then copied over the store in
one transaction: other processes keep their connections, and a kill leaves the old store as it was.
"""

from contextlib import closing
from pathlib import Path

from engine.messages import msg
from ingest.store import schema
from ingest.store.database import Database, StoreError, explained
from ingest.store.survey import Survey
from ingest.store.tables import COUNTERS, LAYOUTS, Table

_TRIES = 5
_LAST_SERIAL = "SELECT max(n) FROM (SELECT serial AS n FROM records UNION ALL SELECT id FROM work)"


class _Overtaken(Exception):
    """Another process wrote between the draft and its copying."""


def rewrite(database: Database, only_if_older: bool = False) -> None:
    path = database.path
    draft_path = path.with_name(f"{path.name}-draft")
    from filelock import FileLock  # slow to load, and seldom needed

    with explained(path), FileLock(path.with_name("rewriting.lock")):
        if only_if_older and schema.version_of(database) == schema.VERSION:
            return
        database.query("PRAGMA journal_mode = WAL")  # a backup put in place by hand would lock the reader out
        try:
            for _ in range(_TRIES):
                if _replaced(database, draft_path):
                    return
        finally:
            draft_path.unlink(missing_ok=True)
    cause = msg("The store can't be used: {error}", error="database is locked")
    raise StoreError(str(path), cause, msg("Close the other program that is writing to it, and try again"))


def _replaced(database: Database, draft_path: Path) -> bool:
    draft_path.unlink(missing_ok=True)
    with closing(Database(draft_path)) as draft, closing(Database(database.path, read_only=True)) as reader:
        draft.query(f"PRAGMA page_size = {reader.scalar('PRAGMA page_size')}")
        draft.query("PRAGMA journal_mode = OFF")
        draft.query("PRAGMA synchronous = OFF")
        with database.transaction(), reader.at_once():  # the first keeps writers out
            seen = reader.scalar("PRAGMA data_version")
            _fill(draft, reader)

        def check_unchanged() -> None:
            if reader.scalar("PRAGMA data_version") != seen:
                raise _Overtaken

        try:
            draft.copy_to(database.path, check_unchanged)
        except _Overtaken:
            return False
    return True


def _fill(draft: Database, source: Database) -> None:
    version, tables = schema.version_of(source), {layout.name: Table(draft, layout) for layout in LAYOUTS}
    with draft.transaction():
        schema.create(draft)
        survey = Survey(source, version, lambda layout, row, payload: tables[layout.name].insert(row, payload)).run()
        if survey.beyond_repair:
            cause = msg("The store is damaged beyond repair: {detail}", detail=", ".join(set(survey.beyond_repair)))
            raise StoreError(str(source.path), cause, msg("Restore it from a backup"))
        if version == 1:
            tables[COUNTERS.name].put(("serial", draft.scalar(_LAST_SERIAL) or 0))
