"""How the service starts the dashboard's process."""

import ipaddress
import sys
from pathlib import Path

from config.plant import Plant
from engine.errors import InputError

LOOPBACK = "127.0.0.1"
SETTING_UP = "setup"  # the last argument of a dashboard that may start with no plant file


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def check_access(plant: Plant, host: str) -> None:
    access = plant.file.access
    if access is None and not is_loopback(host):
        raise InputError(
            f"{plant.path}: access",
            f'the dashboard is not served on "{host}" until the plant file says who may look and who may change',
            "Add users with `boilerhouse password NAME`, or leave out --host",
        )
    if access and access.oidc:
        plant.secret("access.oidc.client_secret_env", access.oidc.client_secret_env)


def command(plant: Plant, host: str = LOOPBACK, port: int = 8501) -> list[str]:
    check_access(plant, host)
    return _command(plant.path, host, port)


def setup_command(path: Path, port: int) -> list[str]:
    return [*_command(path, LOOPBACK, port), SETTING_UP]


def _command(path: Path, host: str, port: int) -> list[str]:
    # -P: a config.py or engine.py in the working directory must not stand in for ours.
    return [sys.executable, "-P", "-m", "dashboard.app", str(path.resolve()), host, str(port)]
