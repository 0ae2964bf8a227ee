"""A new plant's file and store. They appear only when the import is whole, so a failure leaves nothing to clear up."""

import copy
import os
import tempfile
from collections.abc import Sequence
from pathlib import Path

from filelock import FileLock

from boilerhouse.setup.rewriting import Tables, rewritten
from config.load import plant_from
from config.plant_table import PlantTable
from engine.errors import BoilerhouseError, InputError
from engine.messages import msg
from engine.series import Millis
from ingest.pipeline.batch import Progress, no_progress
from ingest.pipeline.importing import import_readings, preview
from ingest.safe_files import written_whole
from ingest.store import Store
from ingest.store.audit import log_change
from ingest.store.store import FILE_NAME

_OPENING = """\
# A Boilerhouse plant file. Change it on the dashboard's Set-up page, or here.
# A quantity is text with its unit, like "50 t/h"; a percentage is a bare number.
# A fuel that is `like` a textbook one takes from it whatever its own table does not say.
"""
_DATA = str(PlantTable.model_fields["data_dir"].default)


def check_vacant(path: Path) -> None:
    if os.path.lexists(path):
        raise InputError("", msg("A plant has been set up here meanwhile"), msg("Reload the page to see it"))
    if (path.parent / _DATA / FILE_NAME).exists():
        cause = msg("This folder holds a plant's store, but no plant file")
        raise InputError(str(path.parent), cause, msg("Put the plant file back, or choose another folder"))


def found_plant(
    path: Path, tables: Tables, exports: Sequence[Path], who: str, now: Millis, progress: Progress = no_progress
) -> None:
    check_vacant(path)
    text, data = rewritten(_OPENING, tables, {}), path.parent / _DATA
    try:
        with tempfile.TemporaryDirectory(prefix=".setup-", dir=path.parent) as folder:
            plant = plant_from(copy.deepcopy(tables), Path(folder, path.name))
            with preview(plant, exports) as readings, Store.open(plant) as store:
                log_change(store, now, who, msg("Set the plant up"))
                import_readings(plant, store, readings, who, now, progress)
            data.mkdir(exist_ok=True)
            with FileLock(data / "editing.lock"), written_whole(path) as draft:
                draft.write_bytes(text.encode())
                check_vacant(path)
                for file in plant.data_dir.glob(f"{FILE_NAME}*"):
                    file.replace(data / file.name)
    except OSError as error:
        cure = msg("Check the disk's free space and the folder's permissions")
        raise BoilerhouseError(str(path.parent), error.strerror or str(error), cure) from error
