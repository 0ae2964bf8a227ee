"""What all visitors share: the plant file as it now stands, and who has signed in."""

import threading
from functools import lru_cache
from pathlib import Path

from config.load import load_plant
from config.plant import Plant
from dashboard.access.sign_ins import SignIns
from engine.errors import InputError


class Site:
    def __init__(self, path: Path) -> None:
        self.sign_ins = SignIns()
        self.mistake: InputError | None = None  # why the file as it now stands is not in use
        self._path, self._lock = path, threading.Lock()
        self._seen = self._stamp()
        self._plant = load_plant(path, keep_going=True)

    def plant(self) -> Plant:
        """Read again when the file changes. The last sound version stays in use while it has a mistake."""
        with self._lock:
            if (stamp := self._stamp()) != self._seen:
                self._seen = stamp
                try:
                    self._plant, self.mistake = self._reloaded(), None
                except InputError as error:
                    self.mistake = error
            return self._plant

    def _reloaded(self) -> Plant:
        plant = load_plant(self._path, keep_going=True)
        if plant.file.access is None and self._plant.file.access is not None:
            raise InputError(f"{self._path}: access", "it has been removed", "Put it back, or restart the service")
        return plant

    def _stamp(self) -> tuple[int, int] | None:
        try:
            found = self._path.stat()
        except OSError:
            return None
        return found.st_mtime_ns, found.st_size


@lru_cache(maxsize=8)
def site_at(path: Path) -> Site:
    return Site(path)
