"""When a change is made, and by whom."""

import getpass
import time


def now() -> int:
    return time.time_ns() // 1_000_000


def user() -> str:
    """Who to log a change under."""
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "command line"
