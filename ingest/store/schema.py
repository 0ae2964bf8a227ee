"""The store's tables and their version."""

from contextlib import closing
from pathlib import Path

from engine.errors import InputError
from engine.messages import msg
from ingest.store.database import Database
from ingest.store.tables import LAYOUTS

APPLICATION_ID = int.from_bytes(b"Boil")
VERSION = 2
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
    with closing(Database(path, read_only=True)) as database:
        return version_of(database)


def version_of(database: Database) -> int:
    return _version(database.path, *database.query(_IDENTITY)[0])


def create(database: Database) -> None:
    for layout in LAYOUTS:
        for statement in layout.statements():
            database.query(statement)
    database.query(f"PRAGMA application_id = {APPLICATION_ID}")
    database.query(f"PRAGMA user_version = {VERSION}")


def prepare(database: Database) -> int:
    """Make an empty file a store, and return its version. A newer one is refused before anything is written."""
    version = version_of(database)
    database.query("PRAGMA synchronous = FULL")
    if version == VERSION:
        return version
    database.query("PRAGMA journal_mode = WAL")
    with database.transaction():
        if not version_of(database):
            create(database)
    return version_of(database)
