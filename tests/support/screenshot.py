"""`python -m tests.support.screenshot [FOLDER]` renews the manual's pictures, from the running demo.

A folder keeps the demo for the next time.
"""

import sys
import tempfile

from PIL import Image

from tests.support.browser import LAPTOP, WALL, go, running, settle, visit
from tests.support.needs import ROOT, free_port

DOCS = ROOT / "docs"
SMALL = {"overview": "advice", "handover": "handover", "savings": "savings"}  # by the page's address
READERS = {"": "lang=en", ".ru": "lang=ru&units=ru"}


def save(tab, path):
    """A page has few colours, and a palette makes its file a third the size."""
    settle(tab).screenshot(path=path)
    with Image.open(path) as image:
        image.convert("RGB").quantize(256, dither=Image.Dither.NONE).save(path, optimize=True)
    print(f"Wrote {path}")


def renew(folder):
    port = free_port()
    argv = [sys.executable, "-m", "boilerhouse", "demo", "--port", str(port), "--dir", folder]
    with running(argv, port) as (url, _), visit(url, WALL) as tab:
        tab.locator(".tile:not(.missing)").nth(5).wait_for()
        tab.locator(".banner[role=alert]").wait_for(state="detached")
        tab.locator("a.alarms.warning").wait_for()
        save(tab, DOCS / "overview.png")
        tab.set_viewport_size(LAPTOP)
        (DOCS / "pictures").mkdir(exist_ok=True)
        for suffix, query in READERS.items():
            for address, name in SMALL.items():
                save(go(tab, f"{url}/{address}?{query}"), DOCS / "pictures" / f"{name}{suffix}.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        renew(sys.argv[1] if sys.argv[1:] else scratch)
