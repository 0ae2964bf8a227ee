"""Locks between processes. The system frees one when its holder dies, so none is ever left stale."""

from collections.abc import Iterator
from contextlib import contextmanager

from filelock import BaseFileLock, FileLock, Timeout

from config.plant import Plant
from engine.errors import BoilerhouseError


@contextmanager
def sole_service(plant: Plant) -> Iterator[None]:
    lock = FileLock(plant.data_dir / "service.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        cause = "another `boilerhouse run` is already running on this store"
        raise BoilerhouseError(str(plant.data_dir), cause, "Stop that one first") from None
    try:
        yield
    finally:
        lock.release()


def publishing_lock(plant: Plant) -> BaseFileLock:
    """With two publishers at once, the slower could write an older result over a newer one."""
    return FileLock(plant.data_dir / "publishing.lock")
