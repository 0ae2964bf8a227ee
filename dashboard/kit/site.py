"""What all visitors share: the plant file as it now stands, and who has signed in."""

import threading
from functools import lru_cache
from pathlib import Path

from config.access import Access
from config.load import load_plant
from config.plant import Plant
from dashboard.access.sign_ins import SignIns
from engine.errors import InputError
from engine.messages import msg


class Site:
    def __init__(self, path: Path) -> None:
        self.sign_ins = SignIns()
        self.mistake: InputError | None = None  # why the file as it now stands is not in use
        self.path, self._lock = path, threading.Lock()
        self._seen = self._stamp()
        self._plant = load_plant(path, keep_going=True) if self._seen else None

    @property
    def is_set_up(self) -> bool:
        """Once it has been, it stays so, whatever becomes of the file."""
        return self._plant is not None or self.path.exists()

    def access(self) -> Access | None:
        return self.plant().file.access if self.is_set_up else None

    def plant(self) -> Plant:
        """Read again when the file changes. The last sound version stays in use while it has a mistake."""
        with self._lock:
            stamp = self._stamp()
            if self._plant is None:
                self._seen, self._plant = stamp, load_plant(self.path, keep_going=True)
            elif stamp != self._seen:
                self._seen = stamp
                try:
                    self._plant, self.mistake = self._reloaded(self._plant), None
                except InputError as error:
                    self.mistake = error
            return self._plant

    def _reloaded(self, former: Plant) -> Plant:
        plant = load_plant(self.path, keep_going=True)
        if plant.file.access is None and former.file.access is not None:
            raise InputError(
                f"{self.path}: access", msg("it has been removed"), msg("Put it back, or restart the service")
            )
        return plant

    def _stamp(self) -> tuple[int, int] | None:
        try:
            found = self.path.stat()
        except OSError:
            return None
        return found.st_mtime_ns, found.st_size


@lru_cache(maxsize=8)
def site_at(path: Path) -> Site:
    return Site(path)
