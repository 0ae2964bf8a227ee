"""Copying the store while it is in use, and putting a copy back."""

import sqlite3
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import NamedTuple

from config.plant import Plant
from engine.errors import BoilerhouseError, InputError
from engine.messages import Message, msg
from engine.series import Millis
from ingest.safe_files import written_whole
from ingest.store import Store, StoreError, verify
from ingest.store.damage import FILE, Damage
from ingest.store.database import explained, is_damage, suspicion_file
from ingest.store.locks import sole_service
from ingest.store.schema import APPLICATION_ID, check_file

_SQLITE_FILES = ("", "-wal", "-shm")
_JOURNAL_AT, _APPLICATION_ID_AT = slice(18, 19), slice(68, 72)  # in SQLite's file header


class Holdings(NamedTuple):
    """Enough of a store to tell whether it continues another."""

    days: frozenset[Millis] = frozenset()  # with sums or imported readings
    changes: frozenset[str] = frozenset()  # the keys of the log of changes, which only ever grows

    def supersedes(self, earlier: "Holdings") -> bool:
        """Days leave a store only by a logged act, such as `forget`. Even so, to lose most of them is to be emptied."""
        lost = len(earlier.days - self.days)
        if not lost:
            return self.changes >= earlier.changes
        return self.changes > earlier.changes and 2 * lost <= len(earlier.days)


def holdings(backup: Path) -> Holdings:
    """Of any format. One that can't be read holds nothing."""
    try:
        with _read_only(backup) as file:
            days = file.execute(
                "SELECT DISTINCT start FROM blocks WHERE kind != 'results' AND first NOT NULL"
            ).fetchall()
            changes = file.execute("SELECT key FROM records WHERE kind = 'audit'").fetchall()
    except sqlite3.Error as error:
        if is_damage(error):
            return Holdings()
        with explained(backup):
            raise
    return Holdings(frozenset(day for (day,) in days), frozenset(key for (key,) in changes))


def back_up(store: Store, target: Path) -> None:
    """One self-contained file. It replaces an earlier backup only if it is sound, and has that one's history."""
    replacing = target.is_file() and target.stat().st_size > 0
    if replacing and not _is_backup(target):
        raise InputError(str(target), "this file exists, and is not an earlier backup", "Choose another --out")
    with written_whole(target) as draft:
        if damage := _damage_in(store.copy_to, draft):
            cause = msg("No backup was written. {damage}", damage=damage)
            raise BoilerhouseError(str(store.path), cause, msg("`boilerhouse health` gives the cure"))
        if replacing and not holdings(draft).supersedes(holdings(target)):
            cure = "Restore it if the store was emptied by mistake; otherwise choose another --out"
            raise BoilerhouseError(str(target), "this backup holds history that the store lacks, so it stays", cure)


def restore(plant: Plant, backup: Path, now: Millis) -> Path | None:
    """Returns where the store that was there has been put, for nothing is deleted."""
    path = Store.path_of(plant)
    if not backup.is_file() or not _is_store(backup) or (path.exists() and path.samefile(backup)):
        raise InputError(str(backup), "this is not a backup", "Give a file that `boilerhouse backup` wrote")
    with sole_service(plant), written_whole(path) as draft:
        if damage := _damage_in(partial(_copy_backup, backup), draft):
            raise InputError(str(backup), f"this backup is damaged. {damage}", "Use an earlier one")
        _set_journal(draft, "WAL")
        suspicion_file(path).unlink(missing_ok=True)
        return _set_aside(path, f"{plant.calendar.local(now):%Y%m%d-%H%M%S}")


def _is_store(path: Path) -> bool:
    with path.open("rb") as file:
        return int.from_bytes(file.read(100)[_APPLICATION_ID_AT]) == APPLICATION_ID


def _is_backup(path: Path) -> bool:
    """A store that is or was in use keeps a write-ahead log, and a backup does not."""
    with path.open("rb") as file:
        return _is_store(path) and file.read(100)[_JOURNAL_AT] == b"\x01"


def _read_only(path: Path) -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True))


def _set_journal(copy: Path, journal: str) -> None:
    with explained(copy), closing(sqlite3.connect(copy)) as connection:
        connection.execute(f"PRAGMA journal_mode = {journal}")


def _damage_in(copy_to: Callable[[Path], None], draft: Path) -> Message | None:
    """Make a copy that stands alone, and verify that: it is what will be kept."""
    try:
        copy_to(draft)
        _set_journal(draft, "DELETE")
    except StoreError as error:
        if not is_damage(error.__cause__):
            raise
        return Damage(FILE, str(error.__cause__)).cause
    return next((damage.cause for damage in verify(draft)), None)


def _copy_backup(backup: Path, draft: Path) -> None:
    check_file(backup)
    with explained(draft), _read_only(backup) as original, closing(sqlite3.connect(draft)) as copy:
        original.backup(copy)


def _set_aside(path: Path, stamp: str) -> Path | None:
    """The write-ahead log goes too: left behind, it would be replayed into the restored store."""
    aside = path.with_name(f"{path.stem}-before-{stamp}{path.suffix}")
    while aside.exists():
        aside = aside.with_stem(aside.stem + "+")
    for ending in _SQLITE_FILES:
        if (file := Path(f"{path}{ending}")).exists():
            file.rename(f"{aside}{ending}")
    return aside if aside.exists() else None
