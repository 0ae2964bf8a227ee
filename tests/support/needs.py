"""Parts that a machine may lack. Outside CI a test without them is skipped; in CI it fails.

The real records are the exception: they are no part of the project, so their tests are skipped in CI too.
"""

import os
import random
import shutil
import socket
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests" / "data"
EXAMPLES = DATA / "examples"  # the plant files of the real records
_PORTS = range(20_000, 32_000)  # below those that the system gives to outgoing connections
_reservations = []


def lacking(reason):
    if os.environ.get("CI"):
        pytest.fail(f"{reason}, and CI must have it")
    pytest.skip(reason)


def program(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    return found or lacking(f"{names[0]} is not installed")


def real_record(name):
    path = ROOT.parent / "shared" / "data" / name
    return path if path.exists() else pytest.skip(f"the real record ../shared/data/{name} is missing")


def free_port():
    """A port that stays free until its server binds it, and while that server is down.

    The UDP port of the same number is held until this process ends, which keeps other test processes off it.
    """
    for port in random.SystemRandom().sample(_PORTS, 100):
        reservation = socket.socket(type=socket.SOCK_DGRAM)
        try:
            reservation.bind(("127.0.0.1", port))
            with socket.socket() as probe:
                probe.bind(("127.0.0.1", port))
        except OSError:
            reservation.close()
        else:
            _reservations.append(reservation)
            return port
    raise OSError("no free port")
