"""The job that keeps dated backups."""

import logging
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from boilerhouse.jobs.rounds import Turn, explained
from boilerhouse.jobs.status import WHOLE_JOB
from engine.errors import BoilerhouseError
from engine.series import HOUR, SECOND, Millis
from ingest.store.backup import back_up, holdings

_NAME = "boilerhouse-%Y-%m-%dT%H%M%SZ.db"

log = logging.getLogger(__name__)


class DatedBackups:
    """It remembers a failure for an hour, so that a damaged store or a full disk is not copied to every minute."""

    def __init__(self) -> None:
        self._failed: dict[Path, tuple[Millis, BoilerhouseError]] = {}

    def __call__(self, turn: Turn) -> None:
        if (table := turn.plant.file.backups) is None:
            return
        folder = turn.plant.path.parent / table.folder
        if any(0 <= turn.now - time < table.every for time in _dated(folder).values()):
            return
        if folder not in self._failed or not 0 <= turn.now - self._failed[folder][0] < HOUR:
            try:
                _prune(folder, _write(turn, folder), table.keep)
                self._failed.pop(folder, None)
                return
            except (BoilerhouseError, OSError) as error:  # a StoreError here need not stop the other jobs
                self._failed[folder] = turn.now, explained(error, str(folder))
        turn.errors[WHOLE_JOB] = self._failed[folder][1]


def _dated(folder: Path) -> dict[Path, Millis]:
    """Oldest first. Files of any other name are not ours."""
    found = {}
    for path in sorted(folder.glob("boilerhouse-*Z.db")):
        with suppress(ValueError):
            found[path] = int(datetime.strptime(path.name, _NAME).replace(tzinfo=UTC).timestamp()) * SECOND
    return found


def _write(turn: Turn, folder: Path) -> Path:
    folder.mkdir(exist_ok=True)  # not its parents: they may be a disk that is not mounted
    for draft in folder.glob(".boilerhouse-*Z.db.*.part*"):  # of a service that was killed
        draft.unlink()
    target = folder / datetime.fromtimestamp(turn.now // SECOND, UTC).strftime(_NAME)
    back_up(turn.store, target)
    log.info("Wrote and checked %s", target)
    return target


def _prune(folder: Path, newest: Path, keep: int) -> None:
    """Only after `newest` has been checked, and never one with history that it lacks."""
    held, earlier = holdings(newest), [path for path in _dated(folder) if path != newest]
    superseded = [path for path in earlier if held.supersedes(holdings(path))]
    for path in superseded[: max(len(superseded) - (keep - 1), 0)]:
        path.unlink()
    if spared := len(earlier) - len(superseded):
        log.warning("%d earlier backups in %s hold history that the store has lost, and are kept", spared, folder)
