"""The command run inside the test's own process, which saves the second that a new one takes to start."""

import contextlib
import io
import sys
from typing import NamedTuple
from unittest import mock

from boilerhouse.cli import main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def invoke(*arguments):
    out, err = io.StringIO(), io.StringIO()
    argv = mock.patch.object(sys, "argv", ["boilerhouse", *map(str, arguments)])
    with argv, contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main()
        except SystemExit as stop:
            return Outcome(stop.code or 0, out.getvalue(), err.getvalue())
    raise AssertionError("the command did not exit")


def succeed(*arguments):
    outcome = invoke(*arguments)
    assert outcome.code == 0, outcome.err
    return outcome.out
