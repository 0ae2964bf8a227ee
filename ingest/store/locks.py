"""Locks between processes. The system frees one when its holder dies, so none is ever left stale."""

from filelock import AcquireReturnProxy, BaseFileLock, FileLock, Timeout

from config.plant import Plant
from engine.errors import BoilerhouseError


def sole_service(plant: Plant) -> AcquireReturnProxy:
    """Takes the lock at once. Use it in a `with`, which frees it."""
    try:
        return FileLock(plant.data_dir / "service.lock").acquire(timeout=0)
    except Timeout:
        cause = "another `boilerhouse run` is already running on this store"
        raise BoilerhouseError(str(plant.data_dir), cause, "Stop that one first") from None


def publishing_lock(plant: Plant) -> BaseFileLock:
    """With two publishers at once, the slower could write an older result over a newer one."""
    return FileLock(plant.data_dir / "publishing.lock")
