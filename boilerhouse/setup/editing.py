"""A change to a plant file: checked first, written whole, logged, and never put over somebody else's."""

import copy
import json
import shutil
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Self

from filelock import FileLock

from boilerhouse.setup.renaming import with_new_names
from boilerhouse.setup.rewriting import Tables, is_rows, rewritten
from config.differences import differences
from config.load import decode_plant_file, plant_from
from config.plant import Plant
from engine.errors import InputError
from engine.messages import Message, msg
from engine.series import Millis
from ingest.safe_files import written_whole
from ingest.store import Store
from ingest.store.audit import log_change

_OPEN_SECTIONS = ("boilers", "fuels", "meters")
_OPEN_PLANT_KEYS = ("name", "language", "units", "currency")


class KeyChange(NamedTuple):
    path: tuple[str, ...]
    was: str | Message
    now: str | Message

    @property
    def key(self) -> str:
        return ".".join(self.path)


@dataclass
class Edit:
    """Change `tables` under the names that the file has, and put new names in `renames`."""

    path: Path
    content: bytes  # of the file when it was opened
    original: Tables
    tables: Tables
    renames: dict[tuple[str, str], str] = field(default_factory=dict)

    @classmethod
    def of(cls, path: Path) -> Self:
        try:
            content = path.read_bytes()
            original = tomllib.loads(decode_plant_file(content))
        except (OSError, ValueError) as error:
            cause = msg("The plant file can't be read: {cause}", cause=str(error))
            raise InputError("", cause, msg("Mend it in a text editor")) from None
        return cls(path, content, original, copy.deepcopy(original))

    @property
    def is_outdated(self) -> bool:
        try:
            return self.path.read_bytes() != self.content
        except OSError:
            return True

    def changes(self) -> list[KeyChange]:
        names = [KeyChange((*place, "name"), place[1], new) for place, new in self.renames.items()]
        return [*_changes((), self.original, self.tables), *names]

    def checked(self) -> tuple[Plant, str]:
        """The plant as it would be, and its file's text."""
        for change in self.changes():
            section, key = (*change.path, "")[:2]
            if section not in _OPEN_SECTIONS and not (section == "plant" and key in _OPEN_PLANT_KEYS):
                raise InputError(change.key, msg("This is changed only in the plant file itself"))
        if not self.tables.get("boilers"):
            raise InputError("", msg("A plant needs at least one boiler"))
        tables = with_new_names(self.tables, self.renames, self.original)
        plant = plant_from(copy.deepcopy(tables), self.path)
        return plant, rewritten(decode_plant_file(self.content), tables, self.renames)

    def recalculating(self, before: Plant) -> list[str]:
        """The boilers, by their present names, whose results would differ. Other changes only judge the results."""
        after = plant_from(copy.deepcopy(self.tables), self.path).boilers
        return [name for name, old in before.boilers.items() if name in after and differences(old, after[name])]

    def save(self, store: Store, who: str, now: Millis) -> Plant:
        plant, text = self.checked()
        real = self.path.resolve()
        with FileLock(plant.data_dir / "editing.lock"), store.transaction():
            for change in self.changes():
                what = msg(
                    "Plant file: {key} was {was}, and is now {now}", key=change.key, was=change.was, now=change.now
                )
                log_change(store, now, who, what, self._boiler_of(change))
            with written_whole(real) as draft:
                draft.touch(0o600)  # the file may hold password hashes
                draft.write_bytes(text.encode())
                if self.is_outdated:
                    raise InputError("", changed_meanwhile())
                shutil.copymode(real, draft)
        return plant

    def _boiler_of(self, change: KeyChange) -> str:
        section, name = (*change.path, "")[:2]
        return self.renames.get((section, name), name) if section == "boilers" else ""


def changed_meanwhile() -> Message:
    return msg(
        "Somebody has changed the plant file meanwhile. Discard your changes to see theirs, then make yours again."
    )


def _changes(path: tuple[str, ...], was: Any, now: Any) -> Iterator[KeyChange]:
    if was == now:
        return
    if len(path) < 2 and None in (was, now):  # a section that comes or goes is told table by table
        was, now = was or {}, now or {}
    if is_rows(was) and is_rows(now):
        rows = [{f"#{number}": row for number, row in enumerate(one, 1)} for one in (was, now)]
        if len(was) != len(now):  # those that only moved up are no change
            rows = [
                {n: row for n, row in rows[0].items() if row not in now},
                {n: row for n, row in rows[1].items() if row not in was},
            ]
        was, now = rows
    if isinstance(was, dict) and isinstance(now, dict):
        for key in was | now:
            yield from _changes((*path, key), was.get(key), now.get(key))
    else:
        yield KeyChange(path, _shown(was), _shown(now))


def _shown(value: Any) -> str | Message:
    if isinstance(value, dict):
        return ", ".join(f"{key} = {_shown(one)}" for key, one in value.items())
    if isinstance(value, list):
        return f"[{'; '.join(str(_shown(one)) for one in value)}]"
    return msg("not given") if value is None else json.dumps(value, ensure_ascii=False, default=str)
