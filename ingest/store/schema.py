"""The store's tables and their version."""

import sqlite3
from contextlib import closing
from pathlib import Path

from engine.errors import InputError
from engine.messages import msg
from ingest.store.database import LOCK_WAIT, Database, explained

APPLICATION_ID = int.from_bytes(b"Boil")

# Entry n takes a store from version n to n + 1. A released entry is never edited: add another.
MIGRATIONS = (
    (
        """CREATE TABLE blocks (
            kind TEXT NOT NULL, name TEXT NOT NULL, start INTEGER NOT NULL,
            first INTEGER NOT NULL, last INTEGER NOT NULL, revision INTEGER NOT NULL,
            header TEXT NOT NULL, data BLOB NOT NULL, UNIQUE (kind, name, start))""",
        "CREATE INDEX blocks_by_time ON blocks (kind, start, revision)",
        "CREATE INDEX blocks_by_revision ON blocks (kind, name, revision, start)",
        """CREATE TABLE records (
            kind TEXT NOT NULL, key TEXT NOT NULL, boiler TEXT NOT NULL,
            start INTEGER NOT NULL, end INTEGER, body TEXT NOT NULL, UNIQUE (kind, key))""",
        "CREATE INDEX records_by_time ON records (kind, start)",
        "CREATE TABLE marks (boiler TEXT PRIMARY KEY, time INTEGER NOT NULL)",
        """CREATE TABLE work (
            id INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, boiler TEXT NOT NULL,
            start INTEGER NOT NULL, end INTEGER NOT NULL, replacing INTEGER NOT NULL)""",
        "CREATE TABLE counters (name TEXT PRIMARY KEY, value INTEGER NOT NULL)",
    ),
)
VERSION = len(MIGRATIONS)
_IDENTITY = "SELECT *, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version"


def _version(path: Path, application: int, version: int, tables: int) -> int:
    if application != APPLICATION_ID and (application or tables):
        raise InputError(str(path), msg("This is not a Boilerhouse store"), msg("Check data_dir in the plant file"))
    if version > VERSION:
        cause = msg(
            "This store is of format {found}, and this program knows up to {known}", found=version, known=VERSION
        )
        raise InputError(str(path), cause, msg("Install the newer Boilerhouse that wrote it"))
    return version


def check_file(path: Path) -> int:
    """The version of a store that this program can open, found without writing to it."""
    address = f"{path.resolve().as_uri()}?mode=ro"
    with explained(path), closing(sqlite3.connect(address, uri=True, timeout=LOCK_WAIT)) as connection:
        return _version(path, *connection.execute(_IDENTITY).fetchone())


def prepare(database: Database) -> None:
    """Bring a store to this version. One from a newer version is refused before anything is written."""
    version = _version(database.path, *database.query(_IDENTITY)[0])
    database.query("PRAGMA synchronous = FULL")
    if version == VERSION:
        return
    database.query("PRAGMA journal_mode = WAL")
    with database.transaction():
        for migration in MIGRATIONS[database.scalar("PRAGMA user_version") :]:
            for statement in migration:
                database.query(statement)
        database.query(f"PRAGMA application_id = {APPLICATION_ID}")
        database.query(f"PRAGMA user_version = {VERSION}")
