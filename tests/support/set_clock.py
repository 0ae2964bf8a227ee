"""The dashboard with a clock that a test sets, so that weeks pass in a moment."""

import runpy
import sys
from contextlib import contextmanager
from pathlib import Path

from tests.support.browser import running
from tests.support.needs import ROOT, free_port


@contextmanager
def served_at(plant, time):
    """Gives the address, and the function that sets the clock."""
    port, dial = free_port(), plant.path.with_name("clock")

    def set_clock(now):
        draft = dial.with_suffix(".new")
        draft.write_text(str(now))
        draft.replace(dial)

    set_clock(time)
    argv = [sys.executable, "-m", __name__, str(plant.path), "127.0.0.1", str(port)]
    with running(argv, port, cwd=ROOT) as (url, _):
        yield url, set_clock


if __name__ == "__main__":
    import dashboard.kit.page

    dashboard.kit.page.clock = lambda: int(Path(sys.argv[1]).with_name("clock").read_text())
    runpy.run_module("dashboard.app", run_name="__main__")
