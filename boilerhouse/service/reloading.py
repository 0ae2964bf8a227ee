"""Noticing that the plant file has changed, and whether the service can go on with it."""

import logging
import time

from config.load import load_plant
from config.plant import Plant
from engine.errors import BoilerhouseError, InputError
from engine.messages import msg
from ingest.sources.registry import open_source

_SETTLES_IN = 1.0  # s; a text editor may be caught halfway through saving

log = logging.getLogger(__name__)


class PlantFileWatch:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.refused = False  # the file as it stands is not the one in use
        self._judged = self._seen = self._content()
        self._looked = time.monotonic()

    def took_a_change(self) -> bool:
        """Call it often. When it says so, `plant` is the new one."""
        if time.monotonic() - self._looked < _SETTLES_IN:
            return False
        earlier, self._seen, self._looked = self._seen, self._content(), time.monotonic()
        if self._seen != earlier or self._seen == self._judged:
            return False
        self._judged = self._seen
        try:
            self.plant, self.refused = self._reloaded(), False
        except BoilerhouseError as error:
            self.refused = True
            log.warning("The changed plant file is not taken up, and the last sound one stays in use. %s", error)
        return not self.refused

    def _reloaded(self) -> Plant:
        plant = load_plant(self.plant.path, keep_going=True)
        for name, error in plant.broken.items():
            if name not in self.plant.broken:  # a typo must not stop a boiler that is being watched
                raise error
        if plant.data_dir != self.plant.data_dir:
            raise InputError(f"{plant.path}: plant.data_dir", msg("it has changed"), msg("Restart the service"))
        with open_source(plant):  # it connects on first use, but asks for its secrets now
            return plant

    def _content(self) -> bytes | None:
        try:
            return self.plant.path.read_bytes()
        except OSError:
            return None
