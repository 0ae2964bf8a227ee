"""Where a running service's store is, even when the plant file no longer says.

The service goes on with the file that it started with, so a typo saved since must not hide it from its supervisor.
"""

import re
import tomllib
from contextlib import suppress
from pathlib import Path

from boilerhouse.jobs.status import not_alive
from config.plant import Plant
from config.plant_table import PlantTable
from engine.errors import BoilerhouseError
from engine.series import Millis
from ingest.safe_files import written_whole
from ingest.store import Store
from ingest.store.store import FILE_NAME


def leave_note(plant: Plant) -> None:
    with suppress(BoilerhouseError, OSError), written_whole(_note_of(plant.path)) as draft:
        draft.write_text(plant.file.plant.data_dir, encoding="utf-8")


def store_in_service(plant_file: Path, now: Millis) -> Path | None:
    """None unless a service that was started on this plant file is alive."""
    plant_file = plant_file / "plant.toml" if plant_file.is_dir() else plant_file
    with suppress(BoilerhouseError, OSError, ValueError):
        path = plant_file.parent / _data_dir(plant_file) / FILE_NAME
        if path.is_file():
            with Store(path) as store:
                return None if not_alive(store, now) else path
    return None


def _note_of(plant_file: Path) -> Path:
    return plant_file.with_name(f".{plant_file.name}.data_dir")


def _data_dir(plant_file: Path) -> str:
    """Where the service may not write beside the plant file, that one line of the file has to be sound."""
    with suppress(OSError):
        return _note_of(plant_file).read_text(encoding="utf-8")
    line = re.search(r"(?m)^\s*data_dir\b.*", plant_file.read_text(encoding="utf-8", errors="replace"))
    return str(tomllib.loads(line[0])["data_dir"] if line else PlantTable.model_fields["data_dir"].default)
