"""The dashboard as a child process that is started again when it dies, and never outlives the service."""

import ctypes
import logging
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Self

from engine.errors import BoilerhouseError

_LONGEST_PAUSE = 60.0  # s between starts of a dashboard that keeps dying
_PR_SET_PDEATHSIG = 1

log = logging.getLogger(__name__)


class DashboardProcess:
    def __init__(self, command: list[str], host: str, port: int) -> None:
        self._command, self._host, self._port = command, host, port
        self._process: subprocess.Popen[bytes] | None = None
        self._started = self._restart_at = self._pause = 0.0

    @property
    def address(self) -> str:
        host = socket.gethostname() if self._host in ("0.0.0.0", "::") else self._host
        return f"http://[{host}]:{self._port}" if ":" in host else f"http://{host}:{self._port}"

    @property
    def down(self) -> bool:
        return self._process is None

    def __enter__(self) -> Self:
        family = socket.AF_INET6 if ":" in self._host else socket.AF_INET
        try:
            socket.create_server((self._host, self._port), family=family).close()
        except OSError as error:
            cause = f"the dashboard can't listen on port {self._port}: {str(error.strerror).partition(' (')[0]}"
            raise BoilerhouseError(self._host, cause, "Stop what is using it, or choose another --port") from None
        self.keep_alive()
        return self

    def __exit__(self, *_: object) -> None:
        if self._process:
            self._process.terminate()
            try:
                self._process.wait(5)
            except subprocess.TimeoutExpired:
                self._process.kill()
                self._process.wait()

    def keep_alive(self) -> None:
        """Call it often, from the main thread: on Linux a child is tied to the thread that started it."""
        now = time.monotonic()
        if self._process and (code := self._process.poll()) is not None:
            lasted = now - self._started > _LONGEST_PAUSE
            self._pause = 1.0 if lasted else min(max(2 * self._pause, 1.0), _LONGEST_PAUSE)
            self._process, self._restart_at = None, now + self._pause
            log.warning("The dashboard ended with code %d; starting it again in %.0f s", code, self._pause)
        if self._process is None and now >= self._restart_at:
            self._started = now
            try:
                self._process = subprocess.Popen(self._command, stdin=subprocess.DEVNULL, preexec_fn=_tether())
            except OSError as error:
                self._restart_at = now + _LONGEST_PAUSE
                log.warning("The dashboard could not be started: %s", error)


def _tether() -> Callable[[], object] | None:
    """If the service is killed outright, an orphan would hold the port against the next one."""
    if sys.platform != "linux":
        return None
    prctl = ctypes.CDLL(None).prctl
    return lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
