"""Commands in real processes that a test can watch, signal and kill."""

import itertools
import multiprocessing
import os
import resource
import signal
import sqlite3
import sys
import time
import uuid
from contextlib import suppress
from types import ModuleType

import pytest

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["tests.support.warm"])


def eventually(check, seconds=60):
    """Repeats a check until it passes, by raising no AssertionError and returning anything but False."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            outcome = check()
            assert outcome is not False, "it never came true"
            return outcome
        except AssertionError:
            if time.monotonic() > deadline:
                raise
        time.sleep(0.1)


class Command:
    """`boilerhouse ARGUMENTS`, started at once. As a context manager it is killed on the way out.

    With `dies_at` it gets a SIGKILL just before its commit of that number, counted from 1.
    """

    def __init__(self, folder, *arguments, environment=None, largest_file=None, lock_wait=None, dies_at=None):
        self._log = folder / f"output-{uuid.uuid4().hex[:8]}.txt"
        self._log.touch()
        settings = ([str(argument) for argument in arguments], self._log, environment or {}, largest_file, lock_wait)
        self._process = _CONTEXT.Process(target=_main, args=(*settings, dies_at))
        # The child would run __main__ again, and Streamlit's AppTest leaves its page there.
        with pytest.MonkeyPatch.context() as patch:
            patch.setitem(sys.modules, "__main__", ModuleType("__main__"))
            self._process.start()
        self.pid = self._process.pid

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        print(self.output)  # pytest shows it if the test failed

    @property
    def output(self):
        """Standard output and standard error together."""
        return self._log.read_text(errors="replace")

    @property
    def running(self):
        return self._process.is_alive()

    def wait(self):
        """The exit code."""
        self._process.join(120)
        if self.running:
            self.kill()
            raise AssertionError(f"it did not end:\n{self.output}")
        return self._process.exitcode

    def stop(self, how=signal.SIGTERM):
        os.kill(self.pid, how)
        return self.wait()

    def kill(self):
        self._process.kill()
        self._process.join()

    def says(self, words, times=1):
        with suppress(AssertionError):
            eventually(lambda: self.output.count(words) >= times or not self.running)
        assert self.output.count(words) >= times, f"{words!r} is not in:\n{self.output}"


def limit_file_size(pid, size):
    """To the process, a write beyond this size fails as it would on a full disk."""
    resource.prlimit(pid, resource.RLIMIT_FSIZE, (size or resource.RLIM_INFINITY, resource.RLIM_INFINITY))


def _die_at_commit(number):
    connect, commits = sqlite3.connect, itertools.count(1)

    def watch(statement):
        if statement == "COMMIT" and next(commits) == number:
            os.kill(os.getpid(), signal.SIGKILL)

    def watched(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.set_trace_callback(watch)
        return connection

    sqlite3.connect = watched


def _main(arguments, log, environment, largest_file, lock_wait, dies_at):
    from boilerhouse.cli import main
    from ingest.store import database

    descriptor = os.open(log, os.O_WRONLY | os.O_APPEND)
    for stream in (1, 2):
        os.dup2(descriptor, stream)
    os.environ.update(environment)
    limit_file_size(0, largest_file)
    database.LOCK_WAIT = lock_wait or database.LOCK_WAIT
    if dies_at:
        _die_at_commit(dies_at)
    sys.argv = ["boilerhouse", *arguments]
    main()
