"""`python -m tests.support.screenshot` renews the README's picture of the overview, from the running demo."""

import sys
import tempfile

from tests.support.browser import running, settle, visit
from tests.support.needs import ROOT, free_port

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        port, target = free_port(), ROOT / "docs" / "overview.png"
        argv = [sys.executable, "-m", "boilerhouse", "demo", "--port", str(port), "--dir", folder]
        with running(argv, port) as (url, _), visit(url) as tab:
            tab.locator(".tile.ok").nth(5).wait_for()
            tab.locator("a.alarms.warning").wait_for()
            settle(tab).screenshot(path=target)
    print(f"Wrote {target}")
