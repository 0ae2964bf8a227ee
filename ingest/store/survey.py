"""Going through a whole store, to find all its damage and all that can be saved."""

from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path

from ingest.store import format_1, schema
from ingest.store.block_rows import LENGTHS, NOTHING, Entry, digest
from ingest.store.damage import FILE, Damage
from ingest.store.database import Database, StoreError, is_damage
from ingest.store.tables import BLOCKS, LAYOUTS, Layout, Row

Keeper = Callable[[Layout, Row, Row], None]  # takes each row that can be saved, with its payload


def verify(path: Path) -> list[Damage]:
    """All the damage in a store or backup of any known format. It is only read, and may be in use."""
    try:
        with closing(Database(path, read_only=True)) as database, database.at_once():
            version = schema.version_of(database)
            return Survey(database, version).run().damage if version else [Damage(FILE, "it is empty")]
    except StoreError as error:
        # A plain SQLITE_ERROR here is a table or column that is not as it was made.
        if is_damage(error.__cause__) or getattr(error.__cause__, "sqlite_errorname", "") == "SQLITE_ERROR":
            return [Damage(FILE, str(error.__cause__))]
        raise


class Survey:
    """Run it within one transaction."""

    def __init__(self, database: Database, version: int, keep: Keeper = lambda *_: None) -> None:
        self._database, self._version, self._keep = database, version, keep
        self._losses: list[Damage] = []
        self._faults: list[str] = []
        self.beyond_repair: list[str] = []  # tables with rows that can be neither saved nor marked as lost
        self.needs_rewriting = False

    @property
    def damage(self) -> list[Damage]:
        return sorted(self._losses) + [Damage(FILE, fault) for fault in dict.fromkeys(self._faults)]

    def run(self) -> "Survey":
        for layout in LAYOUTS:
            for row, payload in self._unchecked(layout) if self._version == 1 else self._checked(layout):
                if layout is BLOCKS:
                    self._losses += Entry._make(row).losses
                self._keep(layout, row, payload)
        if (verdict := self._database.salvage("PRAGMA integrity_check(1)")[0]) != [("ok",)]:
            self._faults.append(" ".join(verdict[0][0].split()) if verdict else "database disk image is malformed")
        self._faults += self.beyond_repair
        self.needs_rewriting |= bool(self._faults)
        return self

    def _scan(self, what: str, source: str, order: str) -> tuple[list[Row], bool]:
        """From both ends, if damage lies between."""
        rows, whole = self._database.salvage(f"SELECT {what} FROM {source} ORDER BY {order}")
        if not whole:
            backwards = ", ".join(f"{column} DESC" for column in order.split(", "))
            rows += self._database.salvage(f"SELECT {what} FROM {source} ORDER BY {backwards}")[0]
        return rows, whole

    def _listed(self, layout: Layout, copy: str) -> tuple[list[Row], bool]:
        """Each row's number and key, as the index has them."""
        return self._scan(f"rowid, {layout.key}", copy, layout.key)

    def _by_number(self, what: str, copy: str, number: int) -> Row | None:
        return next(iter(self._database.salvage(f"SELECT {what} FROM {copy} WHERE rowid = ?", [number])[0]), None)

    def _sound_rows(self, layout: Layout, copy: str) -> tuple[dict[Row, tuple[int, Row]], bool]:
        """By key, with each one's number, and whether there were no others."""
        what = f"rowid, {layout.listed}"
        rows, whole = self._scan(what, f"{copy} NOT INDEXED", "rowid")
        if not whole:
            rows += filter(None, (self._by_number(what, copy, one[0]) for one in self._listed(layout, copy)[0]))
        sound = [row for row in rows if layout.is_sound(row[1:])]
        return {row[1 : 1 + layout.key_length]: (row[0], row[1:-1]) for row in sound}, whole and len(sound) == len(rows)

    def _checked(self, layout: Layout) -> Iterator[tuple[Row, Row]]:
        (main, main_whole), (twin, twin_whole) = (self._sound_rows(layout, copy) for copy in layout.copies)
        if not (main_whole and twin_whole and main.keys() == twin.keys()):
            self._faults.append(layout.name)
        for key in main | twin:
            versions = {copy[key][1] for copy in (main, twin) if key in copy}
            if len(versions) > 1:  # a write that the disk dropped. Only a block says which is the later
                (self._faults if layout is BLOCKS else self.beyond_repair).append(layout.name)
            if layout is not BLOCKS:
                yield versions.pop(), ()
                continue
            entry = max(map(Entry._make, versions), key=lambda one: one.revision)
            packed = (self._by_number("header, data", layout.name, main[key][0]) if key in main else None) or NOTHING
            if digest(packed) != entry.digest:
                entry, packed, self.needs_rewriting = entry.destroyed(), NOTHING, True
            yield entry, packed
        if not (main_whole or twin_whole):
            yield from self._missing(layout, layout.copies, {*main, *twin})

    def _unchecked(self, layout: Layout) -> Iterator[tuple[Row, Row]]:
        numbers, whole = self._scan("rowid", f"{layout.name} NOT INDEXED", "rowid")
        listed, saved = self._listed(layout, layout.name)[0], set()
        in_table = {one[0] for one in numbers}
        whole &= len(in_table) == len(numbers)
        for number in sorted(in_table | {one[0] for one in listed if isinstance(one[0], int)}):
            row = self._by_number(format_1.columns(layout), layout.name, number)
            if row and (kept := format_1.converted(layout, row)) and row[: layout.key_length] not in saved:
                saved.add(row[: layout.key_length])
                yield kept
            elif number in in_table:
                whole = False
        if not whole or len(listed) > len(numbers):
            yield from self._missing(layout, (layout.name,), saved)

    def _missing(self, layout: Layout, copies: tuple[str, ...], saved: set[Row]) -> Iterator[tuple[Row, Row]]:
        """Rows that only an index remembers. Such a block is lost from end to end."""
        lists = (self._listed(layout, copy) for copy in copies)
        intact = [rows for rows, whole in lists if whole and all(format_1.well_formed(layout, r[1:]) for r in rows)]
        keys = {row[1:] for rows in intact for row in rows} - saved
        self.needs_rewriting = True
        if not intact or any(layout is not BLOCKS or key[0] not in LENGTHS for key in keys):
            self.beyond_repair.append(layout.name)
            return
        counted = self._database.salvage("SELECT value FROM counters WHERE name = 'revision'")[0]
        newest = max((value for (value,) in counted if isinstance(value, int)), default=1)  # its own is lost with it
        for kind, name, start in keys:
            yield Entry(kind, name, start, start, start + LENGTHS[kind] - 1, newest, "", None).destroyed(), NOTHING
